"""Conditions on a point's options and integers. They say when a variable is active, or which points are forbidden."""

import graphlib
import operator
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from usea.shared.checks import unknown
from usea.shared.text import parse_number
from usea.shared.types import Array

from .variables import MAX_WHEN, Choice, Integer, Variable

COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "≤": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "≥": operator.ge,
}
SIGN = r"!=|≠|<=|>=|==|[=<>≤≥]"
FORM = "write a condition as NAME=ONE,OTHER or NAME>1, with any of = != < <= > >=, and join several by 'and' or 'or'"


class Condition(NamedTuple):
    """A condition holds if any of its clauses does. A clause gives the values that some variables must have."""

    clauses: list[dict[int, Array]]

    @property
    def parents(self) -> set[int]:
        return {parent for clause in self.clauses for parent in clause}

    def holds(self, X: Array, active: Array) -> Array:
        """Mark the points that meet it. A variable that is not `active` has none of its values."""
        met = np.zeros(X.shape[:-1], bool)
        for clause in self.clauses:
            tests = [active[..., i] & (np.rint(X[..., i, None]) == values).any(axis=-1) for i, values in clause.items()]
            met |= np.all(tests, axis=0)
        return met

    def described(self, names: Sequence[str], values: Sequence[Any]) -> Any:
        """Return it as a `when`. `values` has a function for each variable, which turns a number into its value."""
        found = [{names[i]: list(map(values[i], own.tolist())) for i, own in clause.items()} for clause in self.clauses]
        return found if found[1:] else found[0]


def resolve(variables: Sequence[Variable], names: Sequence[str]) -> dict[int, Condition]:
    """Return the condition of each variable that has one, parents before their children."""
    conditions = {}
    for child, variable in enumerate(variables):
        try:
            if variable.when:
                conditions[child] = parse_condition(variable.when, variables, names)
        except ValueError as error:
            raise ValueError(f"variable {names[child]}: in its condition: {error}") from None
    try:
        order = list(graphlib.TopologicalSorter({i: own.parents for i, own in conditions.items()}).static_order())
    except graphlib.CycleError as error:
        raise ValueError(f"the conditions go in a circle: {', '.join(names[i] for i in error.args[1])}") from None
    return {child: conditions[child] for child in order if child in conditions}


def parse_condition(when: Any, variables: Sequence[Variable], names: Sequence[str]) -> Condition:
    """Parse a dict of names with their values, a list of such dicts, or a text such as "layers>1 or kind!=oak"."""
    if isinstance(when, str):
        tests = [list(map(_test, _split("and", part))) for part in _split("or", when)]
    else:
        dicts = [when] if isinstance(when, Mapping) else when
        tests = [[(name, "=", values) for name, values in own.items()] for own in dicts]
    clauses = []
    for own in tests:
        clause: dict[int, Array] = {}
        for name, sign, values in own:
            if name not in names:
                raise ValueError(unknown("variable", name, names))
            allowed = _allowed(name, variables[parent := names.index(name)], sign, values)
            clause[parent] = np.intersect1d(clause[parent], allowed) if parent in clause else allowed
            if not len(clause[parent]):
                raise ValueError(f"that leaves {name} no value, so it never holds")
        clauses.append(clause)
    return Condition(clauses)


def _split(word: str, text: str) -> list[str]:
    """Split at that word wherever a comparison follows, since an option may be called "salt and pepper"."""
    return re.split(rf"\s+{word}\s+(?=(?:(?!\s(?:and|or)\s).)+?(?:{SIGN}))", text)


def _test(text: str) -> tuple[str, str, list[str]]:
    parts = re.split(f"({SIGN})", text, maxsplit=1)
    if len(parts) < 3 or not (parts[0].strip() and parts[2].strip()):
        raise ValueError(f"{FORM}; got {text[:40]!r}")
    return parts[0].strip(), parts[1], [value.strip() for value in re.split("[,;|]", parts[2])]


def _allowed(name: str, parent: Variable, sign: str, values: Sequence[Any]) -> Array:
    """Return the numbers of the variable that pass one test."""
    if not isinstance(parent, Choice | Integer):
        raise ValueError(f"{name} must be a choice or an integer")
    if sign in ("=", "=="):
        return _numbers(name, parent, values)
    if parent.upper - parent.lower >= MAX_WHEN:
        raise ValueError(f"{name} has more than {MAX_WHEN:,} values, so list those that count with =")
    every = np.arange(parent.lower, parent.upper + 1)
    if sign not in COMPARISONS:
        return np.setdiff1d(every, _numbers(name, parent, values))
    if len(values) > 1:
        raise ValueError(f"{name}{sign} takes one value")
    try:
        sizes = every if isinstance(parent, Integer) else np.array(list(map(parse_number, parent.labels)))
    except ValueError:
        if not (isinstance(parent, Choice) and parent.ordered):
            raise ValueError(f"the options of {name} have no order, so compare it with = or !=") from None
        return every[COMPARISONS[sign](every, _numbers(name, parent, values)[0])]
    return every[COMPARISONS[sign](sizes, parse_number(values[0]))]


def _numbers(name: str, parent: Choice | Integer, values: Sequence[Any]) -> Array:
    found: list[Any] = []
    for value in values:
        number: Any = parent.index(value) if isinstance(parent, Choice) else None
        if number is None and isinstance(value, str) and " or " in value:  # as in "kind=oak or ash"
            found += _numbers(name, parent, [part.strip() for part in value.split(" or ")]).tolist()
            continue
        number = number if isinstance(parent, Choice) else parse_number(str(value))
        if number is None or not (parent.lower <= number <= parent.upper and number % 1 == 0):
            raise ValueError(f"{name} is {parent}, and never {value!r}")
        found.append(number)
    return np.array(found, int)
