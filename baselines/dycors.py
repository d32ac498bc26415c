"""DYCORS (Regis and Shoemaker, 2013): an RBF with dynamic coordinate search, through `soogo`."""

import contextlib
import math
from typing import Any

import numpy as np

from usea.shared.checks import check_flag, require
from usea.shared.types import Array, Objective

from ._common import Budgeted, global_numpy_seed, with_restarts


def solve(fun: Objective, bounds: Array, budget: int, seed: int, shortcuts: bool = True) -> None:
    """`shortcuts` saves time. It changes only the rounding of the scores by which a candidate is picked."""
    check_flag("shortcuts", shortcuts)
    soogo = require("soogo", "peers")
    objective = Budgeted(fun, bounds, budget)
    rng = np.random.default_rng(seed)

    def evaluate(U: Array) -> Array:
        return np.array([objective.finite_unit(u) for u in U])

    def attempt() -> None:
        # The library's schedule needs room for its start design; the budget ends the run in any case.
        evaluations = max(objective.left, 2 * objective.dim + 4)
        cube = [[0.0, 1.0]] * objective.dim
        attempt_seed = int(rng.integers(2**31))
        acquisition = _acquisition(objective.dim, evaluations, int(rng.integers(2**31)))
        soogo.dycors(evaluate, cube, evaluations, acquisitionFunc=acquisition, seed=attempt_seed)

    from . import _dycors  # which loads numba

    with global_numpy_seed(seed), _dycors.shortcuts() if shortcuts else contextlib.nullcontext():
        with_restarts(objective, attempt)


def move_probability(dim: int, step: int, steps: int) -> float:
    """Each coordinate's chance to move, after `step` of the `steps` evaluations that follow the start design."""
    return min(20 / dim, 1) * max(1 - math.log(step + 1) / math.log(max(steps, 2)), 0)


def _acquisition(dim: int, evaluations: int, seed: int) -> Any:
    """soogo's default acquisition, with the schedule of the DYCORS paper.

    soogo 2.1.0 takes the dimension for the budget in its own schedule, so that every step moves all coordinates.
    """
    module = require("soogo.acquisition.coordinate_perturbation", "peers")
    acquisition = module.CoordinatePerturbation(
        pool_size=min(100 * dim, 5000),
        weightpattern=(0.3, 0.5, 0.8, 0.95),
        sigma=module.BoundedParameter(0.2, 0.2 * 0.5**6, 0.2),
        perturbation_strategy="fixed",
        seed=seed,
    )
    optimize = acquisition.optimize
    start_size = 0

    def scheduled(model: Any, *args: Any, **options: Any) -> Array:
        nonlocal start_size
        start_size = start_size or model.ntrain
        acquisition._perturbation_probability = move_probability(
            dim, model.ntrain - start_size, evaluations - start_size
        )
        return optimize(model, *args, **options)

    acquisition.optimize = scheduled
    return acquisition
