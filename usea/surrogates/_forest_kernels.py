"""The compiled loops of the random forest, which grow its trees. `_split_kernels` finds their splits."""

from typing import Any, NamedTuple

import numpy as np

from usea.numerics.compiled import compiled
from usea.shared.types import Array

from ._lanes import LANES, lane_of
from ._split_kernels import (
    FEW,
    LEVEL_SHIFT,
    ONE,
    ZERO,
    arrange_few,
    arrange_many,
    best_cuts,
    describe_points,
    kernel,
    parted,
    point_at,
    u64,
)

GOLDEN = np.uint64(0x9E3779B97F4A7C15)
# The columns of a recorded node. A leaf has the feature -1.
FEATURE, THRESHOLD, MEAN, VARIANCE = range(4)


class Data(NamedTuple):
    """These are the training data and the queries. The first three fields have a row for each feature."""

    columns: Array
    order: Array  # the points, from the lowest value up
    facts: Array  # see `describe_points`
    y: Array


class Work(NamedTuple):
    """These are the scratch arrays in which a tree is grown."""

    moments: Array  # each point's bootstrap weight, and that times its value less the node's mean
    points: Array  # the points of the sample. A node is a stretch of them,
    here: Array  # and a stretch of these queries
    tags: Array  # two tables of a node's points with a lane for each feature: the best so far, and a spare one
    words: Array  # an empty bit set
    shuffled: Array  # the features
    swaps: Array  # what the shuffle did to them
    drawn: Array  # a feature for each lane
    stack: Array  # nodes that are still to be grown


@kernel
def _mix(state: Any) -> Any:
    """Apply the output function of the SplitMix64 generator (Steele, Lea and Flood, 2014)."""
    state = (state ^ (state >> u64(30))) * u64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> u64(27))) * u64(0x94D049BB133111EB)
    return state ^ (state >> u64(31))


@kernel
def _below(state: Any, limit: Any) -> Any:
    return ((_mix(state) >> u64(32)) * limit) >> u64(32)


@kernel
def _cut_mask(count: Any) -> Any:
    if count < 0x100:
        return u64(0xFF)
    if count < 0x10000:
        return u64(0xFFFF)
    return u64(0xFFFFFFFF)


@kernel
def _best_split(data: Any, node: Array, members: Any, mass: float, rules: Any, state: Any, work: Any) -> Any:
    """Return the best cut of the features drawn, or 0; its feature; the generator's state.

    It sorts `node` by that feature.
    """
    tries, min_leaf, mask, ignored = rules
    shuffled, swaps = work.shuffled, work.swaps
    dim, size = u64(len(shuffled)), u64(len(node))
    best = feature = best_lane = spare = drawn = ZERO
    varied = False
    # As in scikit-learn, drawing goes on past `tries` while all drawn so far are constant here.
    while drawn < tries or (not varied and drawn < dim):
        last = max(tries, drawn + ONE)
        j = ZERO
        for lane in range(LANES):  # lanes that are left over repeat a feature, which cannot beat itself
            if drawn < last:
                state += GOLDEN
                swaps[drawn] = other = drawn + _below(state, dim - drawn)
                j = shuffled[other]
                shuffled[other] = shuffled[drawn]
                drawn += ONE
            work.drawn[lane] = j
        tags = work.tags[spare]
        if len(data.y) <= FEW:
            arrange_few(data.facts, work.drawn, node, members, tags)
        else:
            arrange_many(data.facts, data.order, work.drawn, node, work.words, tags)
        keys = best_cuts(tags, work.moments, size, mass, min_leaf, mask)
        improved = ZERO
        for lane in range(u64(LANES)):
            key = lane_of(keys, lane)
            better = u64((key | ignored) > (best | ignored))
            best += better * (key - best)
            feature += better * (work.drawn[lane] - feature)
            best_lane += better * (lane - best_lane)
            improved |= better
            varied |= (tags[lane] ^ tags[(size - ONE) * u64(LANES) + lane]) >> LEVEL_SHIFT != ZERO
        spare ^= improved
    for k in range(drawn):  # undo the shuffle, so that no node depends on which others were grown
        shuffled[swaps[k]] = swaps[k]
    if best:
        for k in range(size):
            node[k] = point_at(work.tags[ONE - spare], k, best_lane)
    return best & mask, feature, state


@kernel
def _grow(
    data: Any, queries: Array, features: Any, min_leaf: Any, state: Any, work: Any, total: Array, nodes: Any
) -> None:
    """Grow one tree depth first, as far as the queries reach, and add its predictions to `total`.

    `nodes` is None, or an array that gets a row for each node, in the order in which they are grown.
    """
    y, moments, points, here, stack = data.y, work.moments, work.points, work.here, work.stack
    count = u64(len(y))
    size = low = high = ZERO
    mask = _cut_mask(count)
    for i in range(count):
        points[size] = i
        sampled = u64(moments[i, 0] > 0)
        size += sampled
        low, high = low | (sampled & u64(i < 64)) << (i & u64(63)), high | (sampled & u64(i >= 64)) << (i & u64(63))
    members = low, high  # the node's points as a set, which is used only if there are `FEW`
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

        cut = feature = ZERO
        if size >= min_leaf + min_leaf:
            for i in node:
                moments[i, 1] = moments[i, 0] * (y[i] - mean)
            tries = ONE if nodes is not None and size == 2 else features  # any feature parts two points equally well
            cut, feature, state = _best_split(data, node, members, mass, (tries, min_leaf, mask, ignored), state, work)

        if cut == ZERO:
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
            members = stack[depth, 5], stack[depth, 6]
            continue

        below, above = data.columns[feature, node[cut - ONE]], data.columns[feature, node[cut]]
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
        left_members, right_members = parted(data.facts[feature], members, node[cut])
        if middle == first:
            start = start + cut
            size = size - cut
            state = right_state
            members = right_members
        else:
            stack[depth, 0] = start + cut
            stack[depth, 1] = size - cut
            stack[depth, 2] = middle
            stack[depth, 3] = last
            stack[depth, 4] = right_state
            stack[depth, 5], stack[depth, 6] = right_members
            members = left_members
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
    """Grow a forest, and return its mean at each query.

    `columns` and `queries` have one row a feature, and `order` sorts `columns`.

    `nodes` is None, or an array of shape (trees, 2 × points, 4) in which the trees are recorded.
    """
    dim, count = columns.shape
    data = Data(columns, order, describe_points(columns, order), y)
    moments = np.ones((count, 2))
    work = Work(
        moments=moments,
        points=np.empty(count, np.uint64),
        here=np.arange(queries.shape[1]).view(np.uint64),
        tags=np.empty((2, count * LANES), np.uint64),
        words=np.zeros((count + 63) // 64, np.uint64),
        shuffled=np.arange(dim).view(np.uint64),
        swaps=np.empty(dim, np.uint64),
        drawn=np.empty(LANES, np.uint64),
        stack=np.empty((count + 1, 7), np.uint64),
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
            _grow(data, queries, features, min_leaf, state, work, total, None)
        else:
            _grow(data, queries, features, min_leaf, state, work, total, nodes[tree])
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
    """Call `grow` without recording the trees. This is compiled as soon as the module is imported."""
    return grow(columns, order, y, queries, trees, features, min_leaf, bootstrap, seed, None)
