"""DYCORS (Regis and Shoemaker, 2013): an RBF with dynamic coordinate search, through `soogo`."""

import numpy as np

from usea._checks import require
from usea._types import Array, Objective

from ._common import Budgeted, global_numpy_seed, with_restarts


def solve(fun: Objective, bounds: Array, budget: int, seed: int) -> None:
    soogo = require("soogo", "peers")
    objective, rng = Budgeted(fun, bounds, budget), np.random.default_rng(seed)

    def attempt() -> None:
        # The library's schedule needs room for its start design; the budget ends the run in any case.
        evaluations = max(objective.left, 2 * objective.dim + 4)
        soogo.dycors(objective.rows, [[0.0, 1.0]] * objective.dim, evaluations, seed=int(rng.integers(2**31)))

    with global_numpy_seed(seed):
        with_restarts(objective, attempt)
