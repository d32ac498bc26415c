"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002) for three costs in the unit cube, as HEBO sets pymoo up.

Parents are paired at random, with no tournament. All numbers are float32, as HEBO's are.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from usea.numerics.compiled import compiled
from usea.shared.types import Array

CROSSOVER_RATE = 0.9  # of a pair
MUTATION_RATE = 0.9  # of a child
MUTATION_INDEX = 20
SPARE_PAIRS = 8  # bred beyond the need, to replace children that are copies of a parent
real: Any = np.float32
kernel = compiled(error_model="numpy", fastmath=True)


def pareto_set(cost: Callable[[Array], Array], start: Array, generations: int, rng: np.random.Generator) -> Array:
    """The last population's non-dominated points. `cost` takes rows of points and gives an array of shape (3, k)."""
    X = start.astype(real)
    F = cost(X)
    size, dim = X.shape
    pairs = size // 2 + SPARE_PAIRS
    rounds = generations - 1
    # Everything random is drawn at once: a generation is too short to call the generator in it.
    mates = rng.permuted(np.tile(np.arange(size), (rounds, 2, 1)), axis=2).reshape(rounds, -1)
    bits = rng.bit_generator.random_raw((rounds, (pairs * dim + 1) // 2)).view(np.uint32)
    seeds = rng.integers(2**53, size=rounds)
    front = size
    for generation in range(rounds):
        children = breed(X, mates[generation, : 2 * pairs], bits[generation], seeds[generation])
        X, F, front = survive(X, F, children, cost(children))
    return X[:front].astype(float)


@kernel
def breed(X: Array, mates: Array, bits: Array, seed: int) -> Array:
    """As many children as there are parents, or fewer if too many of them were copies."""
    size, dim = X.shape
    pairs = len(mates) // 2
    children = np.empty((2, pairs, dim), real)
    for i in range(2 * pairs):
        for j in range(dim):
            children[i % 2, i // 2, j] = X[mates[i], j]
    _cross(children[0].ravel(), children[1].ravel(), bits)

    kept = np.empty((size, dim), real)
    count = 0
    state = np.array([seed], np.uint64)
    for pair in range(pairs):
        crossed = _uniform(state) < CROSSOVER_RATE
        for side in range(2):
            own, other = mates[2 * pair + side], mates[2 * pair + 1 - side]
            for j in range(dim):
                kept[count, j] = children[side, pair, j] if crossed else X[own, j]
            if _uniform(state) < MUTATION_RATE:
                _mutate(kept, count, state)
            unlike_own = unlike_other = False
            for j in range(dim):
                unlike_own |= kept[count, j] != X[own, j]
                unlike_other |= kept[count, j] != X[other, j]
            if unlike_own and unlike_other:
                count += 1
            if count == size:
                return kept
    return kept[:count]


@kernel
def _cross(first: Array, second: Array, bits: Array) -> None:
    """Bounded simulated binary crossover of index 15, in place. Each variable takes 26 of its 32 random bits."""
    for i in range(len(first)):
        low, high = min(first[i], second[i]), max(first[i], second[i])
        gap = max(high - low, real(1e-14))
        u = real(np.int32(bits[i] >> 8)) * real(2.0**-24)
        below = real(0.5) * (low + high - gap * _spread(gap / (gap + real(2) * low), u))
        above = real(0.5) * (low + high + gap * _spread(gap / (gap + real(2) * (real(1) - high)), u))
        below, above = max(below, real(0)), min(above, real(1))
        crosses = (bits[i] & 1 == 1) & (high > low)
        swaps = bits[i] & 2 == 2
        one, other = (above, below) if swaps else (below, above)
        first[i] = one if crosses else first[i]
        second[i] = other if crosses else second[i]


@compiled(error_model="numpy", fastmath=True, forceinline=True)
def _spread(closeness: float, u: float) -> float:
    """The children's distance over the parents'. At index 15 the powers are four squarings and four roots."""
    closeness = max(closeness, real(0.01))  # smaller powers vanish beside 2, and would be subnormal
    for _ in range(4):
        closeness *= closeness
    scaled = u * (real(2) - closeness)
    spread = scaled if scaled <= 1 else real(1) / (real(2) - scaled)
    for _ in range(4):
        spread = np.sqrt(spread)
    return spread


@compiled(error_model="numpy", fastmath=True, forceinline=True)
def _mutate(X: Array, row: int, state: Array) -> None:
    """Polynomial mutation of each variable with probability 1/n, found by drawing the gaps between them."""
    dim = X.shape[1]
    power = MUTATION_INDEX + 1
    log_miss = np.log(1 - min(0.5, 1 / dim))
    j = int(np.log(_uniform(state)) / log_miss)
    while j < dim:
        x = np.float64(X[row, j])
        u = _uniform(state)
        if u <= 0.5:
            x += (2 * u + (1 - 2 * u) * (1 - x) ** power) ** (1 / power) - 1
        else:
            x += 1 - (2 * (1 - u) + (2 * u - 1) * x**power) ** (1 / power)
        X[row, j] = min(max(x, 0.0), 1.0)
        j += 1 + int(np.log(_uniform(state)) / log_miss)


@compiled(forceinline=True)
def _uniform(state: Array) -> float:
    """A number between 0 and 1, from the top bits of Knuth's 64-bit linear congruential generator."""
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return (np.int64(state[0] >> np.uint64(24)) + 0.5) * 2.0**-40


@kernel
def survive(X: Array, F: Array, children: Array, children_F: Array) -> tuple[Array, Array, int]:
    """The next population, front by front, with its costs and the size of its first front."""
    size = len(X)
    costs = np.concatenate((F, children_F), axis=1)
    a, b, c = costs[0], costs[1], costs[2]
    dominators = np.zeros(len(a), np.int32)
    for i in range(len(a)):
        _count_dominated(a, b, c, i, dominators, np.int32(1))

    new_X, new_F = np.empty_like(X), np.empty_like(F)
    count = first_front = 0
    while count < size:
        front = np.flatnonzero(dominators == 0)
        if count + len(front) > size:
            front = front[_sorted(-_crowding(costs, front))[: size - count]]
        for member in front:
            i = int(member)
            for j in range(X.shape[1]):
                new_X[count, j] = X[i, j] if i < size else children[i - size, j]
            for k in range(3):
                new_F[k, count] = costs[k, i]
            count += 1
            dominators[i] = -1
            _count_dominated(a, b, c, i, dominators, np.int32(-1))
        first_front = first_front or count
    return new_X, new_F, first_front


@compiled(error_model="numpy", fastmath=True, forceinline=True)
def _count_dominated(a: Array, b: Array, c: Array, i: int, counts: Array, change: int) -> None:
    own_a, own_b, own_c = a[i], b[i], c[i]
    for j in range(len(a)):
        no_worse = (own_a <= a[j]) & (own_b <= b[j]) & (own_c <= c[j])
        better = (own_a < a[j]) | (own_b < b[j]) | (own_c < c[j])
        counts[j] += change if no_worse & better else np.int32(0)


@kernel
def _crowding(costs: Array, front: Array) -> Array:
    """For each member, the gaps between its neighbours in each cost. The extremes get more than any other can."""
    distance = np.zeros(len(front), real)
    for k in range(3):
        values = costs[k][front]
        order = _sorted(values)
        extent = values[order[-1]] - values[order[0]]
        if extent > 0:
            for place in range(1, len(order) - 1):
                distance[order[place]] += (values[order[place + 1]] - values[order[place - 1]]) / extent
            distance[order[0]] = distance[order[-1]] = 10
    return distance


@kernel
def _sorted(values: Array) -> Array:
    """A stable argsort by counting smaller values, which for a hundred of them beats a sort with its branches."""
    order = np.full(len(values), -1)
    for i in range(len(values)):
        place: Any = np.int32(0)
        own = values[i]
        for j in range(len(values)):
            place = np.int32(place + np.int32(values[j] < own))
        while order[place] >= 0:
            place = np.int32(place + 1)
        order[place] = i
    return order
