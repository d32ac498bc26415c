"""Uniform random search."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from usea.shared.types import Array
from usea.space.box import Space
from usea.space.cheap.region import Region
from usea.space.parsing import parse_space
from usea.space.variables import Variable


def solve(
    fun: Callable[[Array], Any],
    bounds: Array,
    budget: int,
    seed: int,
    variables: Sequence[Variable] | None = None,
    constraints: Any = None,
    n_constraints: int = 0,
    n_equalities: int = 0,
    n_objectives: int = 1,
) -> None:
    """It takes every kind of problem, and learns nothing from simulated constraints."""
    space, rng = parse_space(bounds), np.random.default_rng(seed)
    if variables is not None:
        space = Space(tuple(variables), space.names)
    region = Region.parse(space, constraints)
    U = rng.random((budget, space.dim)) if region is None else region.sample(budget, rng)
    for x in space.from_unit(U):
        fun(x)
