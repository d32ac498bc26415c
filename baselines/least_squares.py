"""Two solvers that see a fit's residuals, on the unit cube, restarted at random whenever they stop."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize

from usea.shared.checks import FallbackWarning, require
from usea.shared.types import Array
from usea.task.goal import SUM_OF_SQUARES
from usea.task.outcome import RESIDUALS

from ._common import Budgeted, global_numpy_seed, with_restarts


def dfols(
    fun: Callable[[Array], Any],
    bounds: Array,
    budget: int,
    seed: int,
    residuals: bool = False,
    x0: Array | None = None,
    noisy: bool = False,
    options: dict[str, Any] | None = None,
) -> None:
    """DFO-LS (Cartis et al., 2019). On the unit cube it is as with its `scaling_within_bounds`. `options` go to it."""
    library = require("dfols", "peers")
    problem = _Residuals(fun, bounds, budget, residuals)
    starts = problem.objective.starts(x0, np.random.default_rng(seed))
    cube = np.zeros(problem.objective.dim), np.ones(problem.objective.dim)
    settings = {"rhobeg": 0.1, "objfun_has_noise": noisy, "do_logging": False} | (options or {})
    most = budget + problem.objective.dim + 2  # our own count ends the run

    with global_numpy_seed(seed):
        with_restarts(
            problem.objective, lambda: library.solve(problem, next(starts), bounds=cube, maxfun=most, **settings)
        )


def scipy(
    fun: Callable[[Array], Any],
    bounds: Array,
    budget: int,
    seed: int,
    residuals: bool = False,
    x0: Array | None = None,
    options: dict[str, Any] | None = None,
) -> None:
    """scipy's `least_squares`, whose finite differences count as evaluations. `options` go to it."""
    problem = _Residuals(fun, bounds, budget, residuals)
    starts = problem.objective.starts(x0, np.random.default_rng(seed))
    with_restarts(
        problem.objective, lambda: optimize.least_squares(problem, next(starts), bounds=(0, 1), **options or {})
    )


class _Residuals:
    """Neither library takes a failure, so that gets the worst residuals so far."""

    def __init__(self, fun: Callable[[Array], Any], bounds: Array, budget: int, residuals: bool) -> None:
        if not residuals:
            raise ValueError("it needs a problem with residuals, such as those of problem=calibration")
        self.objective = Budgeted(fun, bounds, budget, formula=SUM_OF_SQUARES)
        self._worst: Array | None = None

    def __call__(self, u: Array) -> Array:
        rng = np.random.default_rng(self.objective.left)
        while not np.isfinite(value := self.objective.unit(u)):
            warnings.warn("a library was given the worst residuals so far for a failure", FallbackWarning, stacklevel=2)
            if self._worst is not None:
                return self._worst
            u = rng.random(len(u))
        found = self.objective.last.responses[RESIDUALS]
        if self._worst is None or value > self._worst @ self._worst:
            self._worst = found
        return found
