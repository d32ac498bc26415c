"""EDA/LS (Zhou, Sun and Zhang, 2015): a histogram EDA with a cheap and an expensive local search."""

import contextlib

import numpy as np
from scipy.optimize import minimize

from usea.operators import EDA, Population
from usea.shared.checks import check_choice, check_count
from usea.shared.types import Array, Objective
from usea.shared.values import scaled
from usea.space.designs import latin_hypercube

from ._common import Budgeted, Spent, finite

STALL = 0.1  # a relative change below this counts as converged


def solve(
    fun: Objective,
    bounds: Array,
    budget: int,
    seed: int,
    population: int = 30,
    bins: int = 15,
    window: int = 50,
    survival: str = "best",
) -> None:
    """The Powell stage waits at least `window` generations, so at the defaults it needs over 1,500 evaluations.

    `survival` is "best", which keeps the best of parents and offspring, or "one-to-one": offspring i replaces parent i
    of the sorted population if it is better.
    """
    check_choice("survival", survival, ["best", "one-to-one"])
    check_count("population", population, 4)
    check_count("window", window)
    objective = Budgeted(fun, bounds, budget)
    rng = np.random.default_rng(seed)
    operator = EDA(bins=bins)
    with contextlib.suppress(Spent):
        X = latin_hypercube(population, objective.dim, rng)
        f = objective.rows(X)
        history = []  # the best value and the mean coordinate range of each generation since the last Powell stage
        while True:
            survivors = np.argsort(f, kind="stable")[:population]
            X, f = X[survivors], f[survivors]
            history.append(np.array([f[0], np.ptp(X, axis=0).mean()]))
            if len(history) > window and _stalled(history[-1 - window], history[-1]):
                start = rng.integers(max(1, int(operator.local_share * population)))
                X[start], f[start] = _powell(objective, X[start], f[start])
                history = []
                continue
            offspring = operator(Population(X, scaled(finite(f))), Population(X[:0], f[:0]), population, rng)
            values = objective.rows(offspring)
            if survival == "best":
                X, f = np.concatenate([X, offspring]), np.concatenate([f, values])
            else:
                better = values < f
                X[better], f[better] = offspring[better], values[better]


def _stalled(before: Array, now: Array) -> bool:
    return bool((np.abs(now - before) <= STALL * np.maximum(np.abs(before), np.abs(now))).any())


def _powell(objective: Budgeted, x: Array, value: float) -> tuple[Array, float]:
    """The best point that Powell's method sees with at most half of the remaining budget."""
    best = x.copy(), value
    allowance = Budgeted(objective.unit, np.tile([0.0, 1.0], (len(x), 1)), objective.left // 2)

    def tracked(u: Array) -> float:
        nonlocal best
        result = allowance(u)
        if result < best[1]:
            best = np.clip(u, 0, 1), result
        return result

    with contextlib.suppress(Spent):
        minimize(tracked, x, method="Powell", bounds=[(0, 1)] * len(x))
    return best
