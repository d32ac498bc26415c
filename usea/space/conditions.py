"""Which variables of a point are active, where some exist only for certain values of others."""

import graphlib
import numbers
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from usea.shared.checks import unknown
from usea.shared.text import parse_number
from usea.shared.types import Array

from .variables import Choice, Integer, Variable


class Condition(NamedTuple):
    child: int
    parent: int
    values: Array  # of the parent, as a point has them


def resolve(variables: Sequence[Variable], names: Sequence[str]) -> list[Condition]:
    """Return every `when`, those of a parent before those of its children."""
    places = {name: i for i, name in enumerate(names)}
    conditions = []
    for child, variable in enumerate(variables):
        for name, values in (variable.when or {}).items():
            try:
                if name not in places:
                    raise ValueError(unknown("variable", name, names))
                conditions.append(Condition(child, places[name], _numbers(name, variables[places[name]], values)))
            except ValueError as error:
                raise ValueError(f"variable {names[child]}: in its condition: {error}") from None
    sorter: graphlib.TopologicalSorter[int] = graphlib.TopologicalSorter()
    for condition in conditions:
        sorter.add(condition.child, condition.parent)
    try:
        order = {variable: place for place, variable in enumerate(sorter.static_order())}
    except graphlib.CycleError as error:
        raise ValueError(f"the conditions go in a circle: {', '.join(names[i] for i in error.args[1])}") from None
    return sorted(conditions, key=lambda condition: order[condition.child])


def _numbers(name: str, parent: Variable, values: Sequence[Any]) -> Array:
    if not isinstance(parent, Choice | Integer):
        raise ValueError(f"{name} must be a choice or an integer")
    if not values:
        raise ValueError(f"{name} has no value, so this variable would never be active")
    found: list[Any] = []
    for value in values:
        number = parent.index(value) if isinstance(parent, Choice) else parse_number(str(value))
        if not isinstance(number, numbers.Real) or not (parent.lower <= number <= parent.upper and number % 1 == 0):
            raise ValueError(f"{name} is {parent}, and never {value!r}")
        found.append(number)
    return np.array(found, float)
