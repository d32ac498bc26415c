"""Building blocks of the operators, each on a whole population in the unit cube. The baselines use them too."""

from collections.abc import Callable

import numpy as np

from usea.shared.types import Array

REPAIRS = ("clip", "reflect", "midpoint")
# Equations 4-8: the mutant from the target x, the best point, five random points r and the scale F.
VARIANTS: dict[str, Callable[[Array, Array, Array, float | Array], Array]] = {
    "rand/1": lambda x, best, r, F: r[0] + F * (r[1] - r[2]),
    "rand/2": lambda x, best, r, F: r[0] + F * (r[1] - r[2] + r[3] - r[4]),
    "best/1": lambda x, best, r, F: best + F * (r[0] - r[1]),
    "best/2": lambda x, best, r, F: best + F * (r[0] - r[1] + r[2] - r[3]),
    "current-to-best/1": lambda x, best, r, F: x + F * (best - x + r[0] - r[1]),
}


def repair(X: Array, parents: Array, how: str) -> Array:
    """Bring stray coordinates back: to the bound, mirrored in it, or halfway between the parent and the bound."""
    clipped = np.minimum(np.maximum(X, 0.0), 1.0)
    if how == "clip":
        return clipped
    if how == "reflect":
        return np.clip(2 * clipped - X, 0.0, 1.0)
    return np.where(clipped == X, X, 0.5 * (parents + clipped))


def distinct_others(own: Array, size: int, count: int, rng: np.random.Generator) -> Array:
    """Draw `count` other indices below `size` for each one in `own`. They repeat only if `size` is too small."""
    keys = rng.random((len(own), size))
    keys[np.arange(len(own)), own] = 2.0
    rows = np.arange(len(own))
    picks = np.empty((count, len(own)), dtype=np.intp)
    for pick in picks[: size - 1]:
        pick[:] = keys.argmin(axis=1)
        keys[rows, pick] = 2.0
    return picks[np.arange(count) % (size - 1)]


def binomial_crossover(targets: Array, mutants: Array, rate: float | Array, rng: np.random.Generator) -> Array:
    """Cross each target with its mutant, variable by variable (equation 9)."""
    count, dim = targets.shape
    crossed = rng.random((count, dim)) <= rate
    crossed[np.arange(count), rng.integers(dim, size=count)] = True
    return np.where(crossed, mutants, targets)


def simulated_binary_crossover(A: Array, B: Array, index: float, rng: np.random.Generator) -> Array:
    """Breed two children from each pair.

    Each variable crosses with probability 0.5, and its two children swap at random.
    """
    u, choice = rng.random((2, *A.shape))
    spread = np.where(u <= 0.5, 2 * u, 0.5 / (1 - u)) ** (1 / (index + 1))
    middle = 0.5 * (A + B)
    step = 0.5 * (A - B) * np.where(choice < 0.25, -spread, spread)
    crossed = choice < 0.5
    return np.clip(np.concatenate([np.where(crossed, middle + step, A), np.where(crossed, middle - step, B)]), 0, 1)


def polynomial_mutation(X: Array, index: float, rng: np.random.Generator) -> Array:
    """Apply Deb's bounded mutation at the rate 1/n."""
    X = X.copy()
    mutated = rng.random(X.shape) < 1 / X.shape[1]
    x = X[mutated]
    u = rng.random(len(x))
    power = index + 1
    down = (2 * u + (1 - 2 * u) * (1 - x) ** power) ** (1 / power) - 1
    up = 1 - (2 * (1 - u) + (2 * u - 1) * x**power) ** (1 / power)
    X[mutated] = np.clip(x + np.where(u <= 0.5, down, up), 0, 1)
    return X
