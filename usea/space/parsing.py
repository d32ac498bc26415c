"""Turn what a user passes as `bounds` into a `Space`."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from usea.shared.types import Array

from .box import Space
from .variables import Choice, Integer, Real, Variable

MAX_VARIABLES = 5_000


def parse_space(bounds: Any, integrality: Any = None, names: Sequence[str] | None = None) -> Space:
    """Build a space from a list of (lower, upper) pairs, a `scipy.optimize.Bounds`, or a dict of variables."""
    if isinstance(bounds, Space):
        return bounds
    by_name = isinstance(bounds, Mapping)
    if by_name:
        if names is not None or integrality is not None:
            raise ValueError("a dict of variables has its own names and kinds, so leave out names and integrality")
        if not all(isinstance(name, str) and name == name.strip() for name in bounds):
            raise ValueError(f"the keys of a dict of variables must be names, got {list(bounds)[:8]}")
        names = list(bounds)
        bounds = list(bounds.values())
    entries = _entries(bounds)
    labels = _parse_names(names, len(entries))
    integer = _parse_integrality(integrality, len(entries))
    variables = []
    for i, entry in enumerate(entries):
        try:
            variables.append(_parse_variable(entry, integer[i], by_name))
        except ValueError as error:
            title = f"{i} (x[{i}])" if names is None else labels[i]
            raise ValueError(f"variable {title}: {error}") from None
    space = Space(tuple(variables), labels, by_name)
    if space.conditions and not by_name:
        raise ValueError("a variable with `when` can be absent, so give all variables as a dict")
    if space.dim > MAX_VARIABLES:
        raise ValueError(f"the variables and their options are {space.dim:,} together; the limit is {MAX_VARIABLES:,}")
    return space


def _entries(bounds: Any) -> list[Any]:
    if hasattr(bounds, "lb"):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    entries = []
    if np.iterable(bounds) and not isinstance(bounds, str):
        entries = list(itertools.islice(bounds, MAX_VARIABLES + 1))
    if not entries:
        raise ValueError(f"bounds must be a list of (lower, upper) pairs, or a dict of variables, got {bounds!r}")
    if len(entries) > MAX_VARIABLES:
        raise ValueError(f"there are more than {MAX_VARIABLES:,} variables, the limit; USEA is made for up to 100")
    return entries


def _parse_names(names: Sequence[str] | None, count: int) -> tuple[str, ...]:
    if names is None:
        return tuple(f"x{i}" for i in range(count))
    labels = tuple(str(name).strip() for name in names)
    if len(labels) != count:
        raise ValueError(f"names has {len(labels)} entries for {count} variables")
    seen = set()
    for i, label in enumerate(labels):
        if not label or not label.isprintable():
            raise ValueError(f"variable {i} needs a printable name, got {label!r}")
        if label in seen:
            raise ValueError(f"variable {label} is named twice")
        seen.add(label)
    return labels


def _parse_integrality(integrality: Any, count: int) -> Array:
    marks = np.asarray(False if integrality is None else integrality)
    if marks.dtype.kind not in "biuf" or marks.shape not in [(), (1,), (count,)]:
        raise ValueError(f"integrality must be true or false for each of the {count} variables, got {integrality!r}")
    return np.broadcast_to(marks.astype(bool), count)


def _parse_variable(entry: Any, integer: bool, by_name: bool) -> Variable:
    if isinstance(entry, Choice) and not by_name:
        raise ValueError("a Choice needs a name, so give all variables as a dict")
    if isinstance(entry, Real) and integer:
        raise ValueError("it is a Real, but integrality marks it as an integer")
    if isinstance(entry, Variable):
        return entry
    try:
        lower, upper = map(float, entry)
    except (TypeError, ValueError, OverflowError):
        hint = "; for categories write usea.Choice([...])" if by_name else ""
        raise ValueError(f"bounds must be a (lower, upper) pair of numbers, got {entry!r}{hint}") from None
    kind: Any = Integer if integer else Real
    return kind(lower, upper)
