"""Uniform random search."""

import numpy as np

from usea.shared.types import Array, Objective

from ._common import Budgeted


def solve(fun: Objective, bounds: Array, budget: int, seed: int) -> None:
    objective = Budgeted(fun, bounds, budget)
    objective.rows(np.random.default_rng(seed).random((budget, objective.dim)))
