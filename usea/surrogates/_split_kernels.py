"""The forest's split search: put a node's points in the order of four features, and scan all four side by side.

Each feature is sorted once a fit, and no node sorts anything. A point's place in a node is the number of the node's
points below it, which is a population count of two bit sets. The loops avoid branches, whose outcome would be random,
and indices are unsigned because numba checks every signed one for Python's wrap-around.

A point travels as a tag, one word that holds its index and, above that, its level: the number of distinct values of the
feature below its own. Neighbours of one level are ties, and no split can part them.
"""

from typing import Any

import numpy as np
from numba import uint64

from usea.numerics.compiled import compiled
from usea.shared.types import Array

from ._lanes import LANES, bit_patterns, count_ones, differ, gather_pairs, larger, load, spread, trailing_zeros

u64: Any = uint64
ZERO: Any = np.uint64(0)
ONE: Any = np.uint64(1)
FEW = 128  # points, up to which a set of them fits two registers
LEVEL_SHIFT = np.uint64(32)
INDEX_MASK = np.uint64(2**32 - 1)
LEVEL_MASK = ~INDEX_MASK
# What is kept of a point for each feature: its tag, and two words for the set of points before it in the order.
# With more than `FEW` points, the first of those two is its rank.
TAG, LOW, HIGH, FIELDS = map(np.uint64, range(4))
RANK = LOW

# For functions that allocate nothing: without numba's runtime, passing an array costs no reference counting.
kernel = compiled(error_model="numpy", _nrt=False, forceinline=True)


@compiled()
def describe_points(columns: Array, order: Array) -> Array:
    """Return a row for each feature, with the `FIELDS` of one point after another."""
    dim, count = columns.shape
    facts = np.empty((dim, count * int(FIELDS)), np.uint64)
    for j in range(u64(dim)):
        low = high = level = ZERO
        previous = columns[j, order[j, 0]]
        for rank in range(u64(count)):
            i = order[j, rank]
            level += u64(previous < columns[j, i])
            previous = columns[j, i]
            facts[j, i * FIELDS + TAG] = level << LEVEL_SHIFT | i
            facts[j, i * FIELDS + LOW] = low if count <= FEW else rank
            facts[j, i * FIELDS + HIGH] = high
            bit = ONE << (i & u64(63))
            low, high = low | bit * u64(i < 64), high | bit * u64(i >= 64)
    return facts


@kernel
def parted(facts: Array, members: Any, first_right: Any) -> Any:
    """Split a node's set in two: the points before `first_right` in one feature's `facts`, and the rest."""
    low, high = facts[first_right * FIELDS + LOW], facts[first_right * FIELDS + HIGH]
    return (members[0] & low, members[1] & high), (members[0] & ~low, members[1] & ~high)


@kernel
def arrange_few(facts: Array, features: Array, node: Array, members: Any, tags: Array) -> None:
    """Fill each lane of `tags` with the node's points, in the order of that lane's feature."""
    a, b, c, d = facts[features[0]], facts[features[1]], facts[features[2]], facts[features[3]]
    for i in node:
        # All four are read before any is written: a processor may hold reads back until it knows where writes go.
        found = _place(a, i, members), _place(b, i, members), _place(c, i, members), _place(d, i, members)
        for lane in range(LANES):
            place, tag = found[lane]
            tags[place * u64(LANES) + u64(lane)] = tag


@kernel
def _place(facts: Array, i: Any, members: Any) -> Any:
    low, high = facts[i * FIELDS + LOW] & members[0], facts[i * FIELDS + HIGH] & members[1]
    return count_ones(low) + count_ones(high), facts[i * FIELDS + TAG]


@kernel
def arrange_many(facts: Array, order: Array, features: Array, node: Array, words: Array, tags: Array) -> None:
    """Do what `arrange_few` does, for many points: set the node's ranks in `words`, and read them back."""
    for lane in range(u64(LANES)):
        own, by_rank = facts[features[lane]], order[features[lane]]
        for i in node:
            rank = own[i * FIELDS + RANK]
            words[rank >> u64(6)] |= ONE << (rank & u64(63))
        slot = lane
        for w in range(u64(len(words))):
            word = words[w]
            words[w] = ZERO
            while word:
                tags[slot] = own[by_rank[(w << u64(6)) + trailing_zeros(word)] * FIELDS + TAG]
                word &= word - ONE
                slot += u64(LANES)


@kernel
def best_cuts(tags: Array, moments: Array, size: Any, mass: float, min_leaf: Any, cut_mask: Any) -> Any:
    """Return the best split in each lane as one word, or 0 if there is none.

    The word is the gain's bit pattern, which orders as the gain does, with the number of points on the left in its
    lowest bits. Those cost the gain only digits that rounding has spoilt already.
    """
    left_mass = left_sum = spread(0.0)
    for k in range(min_leaf - ONE):
        weights, deviations = gather_pairs(moments, _points(tags, k))
        left_mass, left_sum = left_mass + weights, left_sum + deviations
    best = spread(ZERO)
    for k in range(min_leaf, size - min_leaf + ONE):
        weights, deviations = gather_pairs(moments, _points(tags, k - ONE))
        left_mass, left_sum = left_mass + weights, left_sum + deviations
        gain = left_sum * left_sum / (left_mass * (spread(mass) - left_mass))
        untied = differ(load(tags, k - ONE) & spread(LEVEL_MASK), load(tags, k) & spread(LEVEL_MASK))
        best = larger(best, (bit_patterns(gain) & spread(~cut_mask) | spread(k)) & untied)
    return best


@kernel
def _points(tags: Array, row: Any) -> Any:
    return point_at(tags, row, 0), point_at(tags, row, 1), point_at(tags, row, 2), point_at(tags, row, 3)


@kernel
def point_at(tags: Array, row: Any, lane: Any) -> Any:
    return tags[row * u64(LANES) + u64(lane)] & INDEX_MASK
