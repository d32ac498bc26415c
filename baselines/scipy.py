"""Run any of scipy's bounded methods on the unit cube, and restart it at random whenever it stops."""

from typing import Any

import numpy as np
from scipy import optimize

from usea.shared.checks import check_choice
from usea.shared.types import Array, Objective

from ._common import Budgeted, with_restarts

LOCAL = ["powell", "nelder-mead", "l-bfgs-b", "tnc", "slsqp", "trust-constr", "cobyla", "cobyqa"]
SEEDED = ["differential_evolution", "dual_annealing"]
DETERMINISTIC = ["direct", "shgo"]


def solve(
    fun: Objective,
    bounds: Array,
    budget: int,
    seed: int,
    method: str = "powell",
    options: dict[str, Any] | None = None,
    x0: Array | None = None,
) -> None:
    """`options` go to the method. Points that a method tries outside the box are evaluated on its surface."""
    name = str(method).lower()
    options = options or {}
    check_choice("method", name, LOCAL + SEEDED + DETERMINISTIC)
    objective = Budgeted(fun, bounds, budget)
    rng = np.random.default_rng(seed)
    starts = objective.starts(x0, rng)
    cube = [(0.0, 1.0)] * objective.dim

    def attempt() -> None:
        if name in LOCAL:
            optimize.minimize(objective.unit, next(starts), method=name, bounds=cube, options=options)
        elif name in SEEDED:
            given = {"x0": next(starts)} if x0 is not None and objective.left == budget else {}
            getattr(optimize, name)(objective.unit, cube, rng=rng, **given | options)
        else:  # these always start at the centre: warp the cube so that its centre is a random point
            power = np.log2(1 / rng.uniform(0.1, 0.9, objective.dim))
            try:
                getattr(optimize, name)(lambda u: objective.unit(np.clip(u, 0, 1) ** power), cube, **options)
            except SystemError as error:  # in which scipy 1.15's `direct` wraps whatever the objective raised
                raise error.__cause__ or error from None

    with_restarts(objective, attempt)
