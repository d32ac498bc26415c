"""Bayesian adaptive direct search (Acerbi and Ma, 2017), through PyBADS."""

import contextlib

import numpy as np

from usea.shared.checks import require
from usea.shared.types import Array, Objective

from ._common import Budgeted, Spent, global_numpy_seed, with_restarts

PLAUSIBLE = (0.05, 0.95)  # the part of the cube in which BADS starts; it must lie strictly inside the bounds
LEAST_BUDGET = 40  # beyond 2n, that the library is told, so that its start design fits; ours ends the run anyway
REPEATS = 4  # of one point, to measure the noise


def solve(fun: Objective, bounds: Array, budget: int, seed: int, noisy: bool = False) -> Array | None:
    """Under noise it returns the point that it believes best, among all its restarts."""
    pybads = require("pybads", "peers")
    objective, rng = Budgeted(fun, bounds, budget), np.random.default_rng(seed)
    sides = [np.full(objective.dim, side) for side in (0.0, 1.0, *PLAUSIBLE)]
    results = []
    scale = _noise_size(objective, rng.uniform(*PLAUSIBLE, objective.dim)) if noisy else 1.0

    def attempt() -> None:
        options = {
            "max_fun_evals": max(objective.left, LEAST_BUDGET + 2 * objective.dim),
            "uncertainty_handling": noisy,
            "random_seed": int(rng.integers(2**31)),
            "display": "off",
        }
        start = rng.uniform(*PLAUSIBLE, objective.dim)
        search = pybads.BADS(lambda u: objective.finite_unit(np.ravel(u)) / scale, start, *sides, options=options)
        results.append(search.optimize())

    with global_numpy_seed(seed):
        with_restarts(objective, attempt)
    if not (noisy and results):
        return None
    return objective.point(np.ravel(min(results, key=lambda result: result["fval"])["x"]))


def _noise_size(objective: Budgeted, u: Array) -> float:
    """PyBADS expects noise of a size near 1, cannot model one above 148, and advises to rescale the values."""
    values = np.empty(0)
    with contextlib.suppress(Spent):
        values = objective.rows(np.tile(u, (REPEATS, 1)))
    values = values[np.isfinite(values)]
    return float(values.std(ddof=1)) if len(set(values)) > 1 else 1.0
