"""COBYQA (Ragonneau and Zhang), a trust-region method on quadratic models, through scipy."""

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
    x0: Array | None = None,
) -> None:
    """`radius` is the first trust region as a share of the box. The default of 1 would move the start to the centre."""
    check_range("radius", radius, 1e-5, 0.5)
    limits = Limits.parse(n_constraints, n_equalities)
    objective = Budgeted(fun, bounds, budget, limits)
    starts = objective.starts(x0, np.random.default_rng(seed))
    cube = [(0.0, 1.0)] * objective.dim
    options = {"initial_tr_radius": radius, "final_tr_radius": FINAL_RADIUS}
    outputs: dict[bytes, Array] = {}  # by point: the library asks for its value and its constraints apart

    def evaluate(u: Array) -> Array:
        if u.tobytes() not in outputs:
            value = objective.unit(u)
            outputs[u.tobytes()] = np.append(value, objective.last_constraints)
        return outputs[u.tobytes()]

    def search(start: Array, scales: Array, **limit: int) -> None:
        equal = np.isfinite(limits.lower)
        sides = np.where(equal, 0, -np.inf), np.where(equal, 0, -MARGIN)
        constraint = optimize.NonlinearConstraint(lambda u: evaluate(u)[1:] / scales[1:], *sides)
        settings = {"method": "cobyqa", "bounds": cube, "constraints": constraint, "options": options | limit}
        optimize.minimize(lambda u: evaluate(u)[0] / scales[0], start, **settings)

    def attempt() -> None:
        start = next(starts)
        if not n_constraints:
            optimize.minimize(objective.unit, start, method="cobyqa", bounds=cube, options=options)
            return
        left = objective.left
        if not outputs:  # its first 2n + 1 points do not depend on the scales, so measuring those costs nothing
            search(start, np.ones(1 + n_constraints), maxfev=2 * objective.dim + 1)
        search(start, _spreads(np.array(list(outputs.values())[: 2 * objective.dim + 1])))
        if objective.left == left:  # the library moves a start near a corner onto it, and so may retrace a known path
            objective.unit(start)

    with_restarts(objective, attempt)


def _spreads(outputs: Array) -> Array:
    """How far each column varies. COBYQA adds value and violations in one merit function, so they need one size."""
    spreads = np.ma.masked_invalid(outputs).ptp(axis=0).filled(0)
    return np.where(spreads > 0, spreads, 1.0)
