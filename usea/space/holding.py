"""Read `fixed`: the variables that are held at given values."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from usea.shared.checks import check_number, unknown

from .box import Space
from .points import belongs
from .variables import Choice, Fidelity


def with_fixed(space: Space, fixed: Any) -> Space:
    """Return the space that holds these variables and no others, but for a `Fidelity` at its true level."""
    levels = [i for i, variable in enumerate(space.variables) if isinstance(variable, Fidelity)]
    if len(levels) > 1:
        raise ValueError(
            f"{space.names[levels[0]]} and {space.names[levels[1]]} are both a Fidelity; combine them in one"
        )
    for child, condition in space.conditions.items():
        if condition.parents & set(levels):
            raise ValueError(f"variable {space.names[child]} cannot depend on a Fidelity: all levels share one design")
    held = read_values(space, "fixed", fixed)
    for i, value in held.items():
        if i in levels:
            raise ValueError(f"fixed: {space.names[i]} is a Fidelity, whose levels the search picks")
        alone, x = space.holding({i: value}).held_space, np.array([value])
        if not belongs(alone, x):
            raise ValueError(f"fixed: variable {space.names[i]} must be {space.variables[i]}, got {value:.15g}")
        held[i] = float((space.formats[i].round if i in space.formats else float)(alone.nearest(x)[0]))
    return space.holding(held | {i: float(space.upper[i]) for i in levels})


def read_values(space: Space, keyword: str, values: Any) -> dict[int, float]:
    """Read a dict from names to values, as the number that a point has for each of those variables."""
    if values is not None and not isinstance(values, Mapping):
        raise ValueError(f'{keyword} takes names with their values, as in {{"load": 70}}, got {values!r}')
    numbers = {}
    for name, value in (values or {}).items():
        if name not in space.names:
            raise ValueError(f"{keyword}: {unknown('variable', name, space.names)}")
        variable = space.variables[i := space.names.index(name)]
        if not isinstance(variable, Choice):
            check_number(f"{keyword}: {name}", value)
        elif (value := variable.index(given := value)) is None:
            raise ValueError(f"{keyword}: variable {name} must be {variable}, got {given!r}")
        numbers[i] = float(value)
    return numbers
