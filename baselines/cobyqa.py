"""COBYQA (Ragonneau and Zhang), a trust-region method on quadratic models, through scipy."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize

from usea.shared.checks import check_range
from usea.shared.types import Array
from usea.space.limits import Limits

from ._common import Budgeted, with_restarts

FINAL_RADIUS = 1e-8
# COBYQA nears a constraint from either side, and a benchmark counts only feasible points. So it aims this far inside.
MARGIN = 1e-8


def solve(
    fun: Callable[[Array], Any],
    bounds: Array,
    budget: int,
    seed: int,
    radius: float = 0.2,
    n_constraints: int = 0,
    n_equalities: int = 0,
) -> None:
    """`radius` is the first trust region as a share of the box. The default of 1 would move the start to the centre."""
    check_range("radius", radius, 1e-5, 0.5)
    limits = Limits.parse(n_constraints, n_equalities)
    objective, rng = Budgeted(fun, bounds, budget, limits), np.random.default_rng(seed)
    cube = [(0.0, 1.0)] * objective.dim
    options = {"initial_tr_radius": radius, "final_tr_radius": FINAL_RADIUS}

    @functools.cache  # the library asks for a point's value and its constraints apart
    def evaluate(*u: float) -> tuple[float, Array]:
        return objective.unit(np.array(u)), objective.last_constraints

    def attempt() -> None:
        start = rng.random(objective.dim)
        if not n_constraints:
            optimize.minimize(objective.unit, start, method="cobyqa", bounds=cube, options=options)
            return
        equal = np.isfinite(limits.lower)
        sides = np.where(equal, 0, -np.inf), np.where(equal, 0, -MARGIN)
        constraint = optimize.NonlinearConstraint(lambda u: evaluate(*u)[1], *sides)
        left = objective.left
        optimize.minimize(
            lambda u: evaluate(*u)[0], start, method="cobyqa", bounds=cube, constraints=constraint, options=options
        )
        if objective.left == left:  # the library moves a start near a corner onto it, and so may retrace a known path
            objective.unit(start)

    with_restarts(objective, attempt)
