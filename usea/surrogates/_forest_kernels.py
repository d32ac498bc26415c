"""The compiled loops of the random forest.

Each feature is sorted once a fit. To order a node's points by a feature, their ranks are set in a bit set and read
back in turn, which is linear and free of comparisons. The inner loops avoid branches, whose outcome would be random,
and indices are unsigned because numba checks every signed one for Python's wrap-around.
"""

from typing import Any

import numpy as np
from numba import boolean, uint64
from numba.extending import intrinsic

from usea.shared.compiled import compiled
from usea.shared.types import Array

u64: Any = uint64
ZERO: Any = np.uint64(0)
ONE: Any = np.uint64(1)
GOLDEN = np.uint64(0x9E3779B97F4A7C15)

# For functions that allocate nothing: without numba's runtime, passing an array costs no reference counting.
kernel = compiled(error_model="numpy", _nrt=False, forceinline=True)
# The columns of a recorded node. A leaf has the feature -1.
FEATURE, THRESHOLD, MEAN, VARIANCE = range(4)


def _count_trailing_zeros(typing_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], context.get_constant(boolean, False))

    return u64(u64), generate


_trailing_zeros: Any = intrinsic(_count_trailing_zeros)


@kernel
def _mix(state: Any) -> Any:
    """The output function of the SplitMix64 generator (Steele, Lea and Flood, 2014)."""
    state = (state ^ (state >> u64(30))) * u64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> u64(27))) * u64(0x94D049BB133111EB)
    return state ^ (state >> u64(31))


@kernel
def _below(state: Any, limit: Any) -> Any:
    return ((_mix(state) >> u64(32)) * limit) >> u64(32)


@kernel
def _sort_ranks(rank: Array, points: Array, words: Array, out: Array) -> None:
    """Write the ranks of a node's points to `out`, ascending."""
    size = u64(len(points))
    if len(words) <= 2:  # up to 128 points the set fits two registers, and every loop has the same known length
        low = high = ZERO
        for k in range(size):
            r = u64(rank[points[k]])
            bit = ONE << (r & u64(63))
            upper = ZERO - (r >> u64(6))
            low |= bit & ~upper
            high |= bit & upper
        for k in range(size):
            spent = ZERO - u64(low == ZERO)
            out[k] = _trailing_zeros(low) + (_trailing_zeros(high) & spent)
            low &= low - ONE
            high &= high + spent
        return
    for k in range(size):
        r = u64(rank[points[k]])
        words[r >> u64(6)] |= ONE << (r & u64(63))
    k = ZERO
    for w in range(u64(len(words))):
        word = words[w]
        words[w] = ZERO
        while word:
            out[k] = (w << u64(6)) + _trailing_zeros(word)
            word &= word - ONE
            k += ONE


@kernel
def _best_cut(ranks: Array, size: Any, order: Array, value: Array, moments: Array, mass: float, min_leaf: Any) -> Any:
    """The best split of sorted points as one integer, or 0 if there is none.

    The integer is the gain's bit pattern, which orders as the gain does, with the number of points on the left in its
    lowest bits. Those cost the gain only digits that rounding has spoilt already.
    """
    left_mass = left_sum = 0.0
    for k in range(min_leaf - ONE):
        i = order[ranks[k]]
        left_mass, left_sum = left_mass + moments[i, 0], left_sum + moments[i, 1]
    best = ZERO
    keep = ~_cut_mask(u64(len(order)))
    for k in range(min_leaf, size - min_leaf + ONE):
        r = ranks[k - ONE]
        i = order[r]
        left_mass, left_sum = left_mass + moments[i, 0], left_sum + moments[i, 1]
        gain = np.float64(left_sum * left_sum / (left_mass * (mass - left_mass)))
        key = (gain.view(np.uint64) & keep | k) * u64(value[r] < value[ranks[k]])
        best = max(best, key)
    return best


@kernel
def _cut_mask(count: Any) -> Any:
    if count < 0x100:
        return u64(0xFF)
    if count < 0x10000:
        return u64(0xFFFF)
    return u64(0xFFFFFFFF)


@kernel
def _grow(
    data: Any, queries: Array, features: Any, min_leaf: Any, state: Any, work: Any, total: Array, nodes: Any
) -> None:
    """Grow one tree depth first, as far as the queries reach, and add its predictions to `total`.

    `nodes` is None, or an array that gets a row for each node, in the order in which they are grown.
    """
    rank, order, value, y = data
    moments, points, here, ranks, shuffled, swaps, words, stack = work
    dim = u64(len(rank))
    count = u64(len(y))
    size = ZERO
    mask = _cut_mask(count)
    for i in range(count):
        points[size] = i
        size += u64(moments[i, 0] > 0)
    # A node is points[start : start + size] with the queries here[first:last].
    start, first, last, depth = ZERO, ZERO, u64(len(here)), ZERO
    # With many features, small nodes often tie. A recorded tree takes the first feature drawn, as scikit-learn does.
    ignored = ZERO if nodes is None else mask
    grown = ZERO
    while True:
        node = points[start : start + size]
        mass = mean = 0.0
        for i in node:
            mass = mass + moments[i, 0]
            mean = mean + moments[i, 0] * y[i]
        mean /= mass

        best = feature = spare = drawn = ZERO
        if size >= min_leaf + min_leaf:
            for i in node:
                moments[i, 1] = moments[i, 0] * (y[i] - mean)
            varied = False
            tries = ONE if nodes is not None and size == 2 else features  # any feature parts two points equally well
            # As in scikit-learn, drawing goes on past `features` while all drawn so far are constant here.
            while drawn < tries or (not varied and drawn < dim):
                state += GOLDEN
                swaps[drawn] = other = drawn + _below(state, dim - drawn)
                j = shuffled[other]
                shuffled[other] = shuffled[drawn]
                drawn += ONE
                _sort_ranks(rank[j], node, words, ranks[spare])
                varied |= value[j, ranks[spare, ZERO]] < value[j, ranks[spare, size - ONE]]
                key = _best_cut(ranks[spare], size, order[j], value[j], moments, mass, min_leaf)
                better = u64((key | ignored) > (best | ignored))
                best += better * (key - best)
                feature += better * (j - feature)
                spare ^= better
            for k in range(drawn):  # undo the shuffle, so that no node depends on which others were grown
                shuffled[swaps[k]] = swaps[k]

        if best == ZERO:
            if nodes is not None:
                squares = 0.0
                for i in node:
                    squares += moments[i, 0] * (y[i] - mean) ** 2
                nodes[grown, FEATURE] = -1
                nodes[grown, MEAN] = mean
                nodes[grown, VARIANCE] = squares / mass
                grown += ONE
            for k in range(first, last):
                total[here[k]] += mean
            if depth == ZERO:
                return
            depth -= ONE
            start = stack[depth, 0]
            size = stack[depth, 1]
            first = stack[depth, 2]
            last = stack[depth, 3]
            state = stack[depth, 4]
            continue

        cut = best & mask
        chosen = ranks[ONE - spare]
        for k in range(size):
            node[k] = order[feature, chosen[k]]
        below, above = value[feature, chosen[cut - ONE]], value[feature, chosen[cut]]
        threshold = 0.5 * below + 0.5 * above
        threshold = threshold if threshold < above else below
        if nodes is not None:
            nodes[grown, FEATURE] = feature
            nodes[grown, THRESHOLD] = threshold
            grown += ONE
        middle = first
        for k in range(first, last):
            query = here[k]
            here[k] = here[middle]
            here[middle] = query
            middle += u64(queries[feature, query] <= threshold)
        right_state = _mix(state + ONE)
        if middle == first:
            start = start + cut
            size = size - cut
            state = right_state
        else:
            stack[depth, 0] = start + cut
            stack[depth, 1] = size - cut
            stack[depth, 2] = middle
            stack[depth, 3] = last
            stack[depth, 4] = right_state
            depth += u64(middle < last)
            size = cut
            last = middle


@compiled(error_model="numpy")
def grow(
    columns: Array,
    order: Array,
    y: Array,
    queries: Array,
    trees: Any,
    features: Any,
    min_leaf: Any,
    bootstrap: bool,
    seed: Any,
    nodes: Any,
) -> Array:
    """The forest's mean at each query. `columns` and `queries` have one row a feature; `order` sorts `columns`.

    `nodes` is None, or an array of shape (trees, 2 × points, 4) in which the trees are recorded.
    """
    dim, count = columns.shape
    rank = np.empty((dim, count), np.uint32)
    value = np.empty((dim, count))
    for j in range(dim):
        for r in range(count):
            rank[j, order[j, r]] = r
            value[j, r] = columns[j, order[j, r]]
    moments = np.ones((count, 2))  # each point's bootstrap weight, and that times its value less the node's mean
    work = (
        moments,
        np.empty(count, np.uint64),
        np.arange(queries.shape[1]).view(np.uint64),
        np.empty((2, count), np.uint64),
        np.arange(dim).view(np.uint64),
        np.empty(dim, np.uint64),
        np.zeros((count + 63) // 64, np.uint64),
        np.empty((count + 1, 5), np.uint64),
    )
    total = np.zeros(queries.shape[1])
    for tree in range(trees):
        state = _mix(seed + (tree + ONE) * GOLDEN)
        if bootstrap:
            moments[:, 0] = 0.0
            for _ in range(count):
                state += GOLDEN
                moments[_below(state, u64(count)), 0] += 1.0
        if nodes is None:
            _grow((rank, order, value, y), queries, features, min_leaf, state, work, total, None)
        else:
            _grow((rank, order, value, y), queries, features, min_leaf, state, work, total, nodes[tree])
    return total / trees


@compiled("f8[::1](f8[:,::1], u8[:,::1], f8[::1], f8[:,::1], u8, u8, u8, b1, u8)")
def grow_and_predict(
    columns: Array,
    order: Array,
    y: Array,
    queries: Array,
    trees: Any,
    features: Any,
    min_leaf: Any,
    bootstrap: bool,
    seed: Any,
) -> Array:
    """`grow` without a record, compiled as soon as this module is imported."""
    return grow(columns, order, y, queries, trees, features, min_leaf, bootstrap, seed, None)
