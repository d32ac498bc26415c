"""lq-CMA-ES (Hansen, 2019): CMA-ES with a linear-quadratic surrogate, through `cma`."""

import numpy as np

from usea.shared.checks import check_range, require
from usea.shared.types import Array, Objective

from ._common import Budgeted, global_numpy_seed, with_restarts


def solve(fun: Objective, bounds: Array, budget: int, seed: int, sigma: float = 0.2, x0: Array | None = None) -> Array:
    """The loop of `cma.fmin_lq_surr2`, which itself would write log files into the working folder.

    Each restart doubles the population. It reports the mean of its longest run, which is what counts under noise.
    """
    check_range("sigma", sigma, 1e-9, 1)
    cma = require("cma", "peers")
    models = require("cma.fitness_models", "peers")
    objective = Budgeted(fun, bounds, budget)
    starts = objective.starts(x0, np.random.default_rng(seed))
    # A seed of NaN leaves the global generator alone; the library would take 0 to mean the clock.
    options: dict[str, object] = {
        "bounds": [0, 1],
        "seed": np.nan,
        "verbose": -9,
        "verb_log": 0,
        "signals_filename": "",
    }

    strategies = []

    def attempt() -> None:
        strategy = cma.CMAEvolutionStrategy(next(starts), sigma, dict(options))
        strategies.append(strategy)
        options["popsize"] = 2 * strategy.popsize
        surrogate = models.SurrogatePopulation(objective.finite_unit)
        while not strategy.stop():
            X = strategy.ask()
            strategy.tell(X, surrogate(X))
            strategy.inject([surrogate.model.xopt])

    with global_numpy_seed(seed):
        with_restarts(objective, attempt)
    longest = max(strategies, key=lambda strategy: strategy.countiter)
    return objective.point(longest.result.xfavorite)
