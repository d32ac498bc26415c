"""COBYQA (Ragonneau and Zhang), a trust-region method on quadratic models, through scipy."""

from usea.shared.checks import check_range
from usea.shared.types import Array, Objective

from . import scipy


def solve(fun: Objective, bounds: Array, budget: int, seed: int, radius: float = 0.2) -> None:
    """`radius` is the first trust region as a share of the box. The default of 1 would move the start to the centre."""
    check_range("radius", radius, 1e-5, 0.5)
    scipy.solve(fun, bounds, budget, seed, "cobyqa", {"initial_tr_radius": radius, "final_tr_radius": 1e-8})
