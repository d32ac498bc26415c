"""Bayesian adaptive direct search (Acerbi and Ma, 2017), through PyBADS."""

import contextlib
from typing import Any

import numpy as np

from usea.shared.checks import require
from usea.shared.types import Array, Objective

from ._common import Budgeted, Spent, global_numpy_seed, replaced, with_restarts

REPEATS = 4  # of one point, to measure the noise
START_SHARE = 0.25  # of the budget: the most that the start design may take under noise


def solve(
    fun: Objective, bounds: Array, budget: int, seed: int, noisy: bool = False, x0: Array | None = None
) -> Array | None:
    """Run PyBADS within the problem's own bounds, from which it decides where to take logarithms.

    Under noise it returns the point that it believes best, among all its restarts.
    """
    pybads = require("pybads", "peers")
    objective, rng = Budgeted(fun, bounds, budget), np.random.default_rng(seed)
    results: list[Any] = []
    scale = _noise_size(objective, rng.random(objective.dim)) if noisy else 1.0

    def attempt() -> None:
        options = {
            "max_fun_evals": objective.left,
            "uncertainty_handling": noisy,
            "noise_final_samples": 0,  # they would only measure the value of the point that it has already chosen
            "random_seed": int(rng.integers(2**31)),
            "display": "off",
        }
        start = None if x0 is None or results else objective.searched(x0)  # without one it draws its own
        box = objective.lower, objective.upper
        search = pybads.BADS(lambda x: objective.finite(np.ravel(x)) / scale, start, *box, *box, options=options)
        results.append(search.optimize())

    shorter = _start_design_of_at_most(int(START_SHARE * budget)) if noisy else contextlib.nullcontext()
    with global_numpy_seed(seed), shorter:
        with_restarts(objective, attempt)
    if not (noisy and results):
        return None
    return objective.whole(np.ravel(min(results, key=lambda result: result["fval"])["x"]))


def _noise_size(objective: Budgeted, u: Array) -> float:
    """Measure the noise. PyBADS expects a size near 1, cannot model one above 148, and advises to rescale."""
    values = np.empty(0)
    with contextlib.suppress(Spent):
        values = objective.rows(np.tile(u, (REPEATS, 1)))
    values = values[np.isfinite(values)]
    return float(values.std(ddof=1)) if len(set(values)) > 1 else 1.0


def _start_design_of_at_most(count: int) -> contextlib.AbstractContextManager[None]:
    """Cut the library's start design. Under noise that has at least 32 points, whatever its options say."""
    module = require("pybads.bads.bads", "peers")
    sobol = module.init_sobol

    def first_points(*arguments: Any, **options: Any) -> tuple[Array, int]:
        points = sobol(*arguments, **options)[0][: max(count, 1)]
        return points, len(points)

    return replaced(module, "init_sobol", first_points)
