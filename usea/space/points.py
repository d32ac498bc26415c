"""Points as users hand them in: arrays or dicts, and often rounded on the way."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from usea.shared.checks import unknown
from usea.shared.text import last_digit
from usea.shared.types import Array

from .box import Space
from .variables import Choice

FINE_ROUNDING = 1e-5  # relative: what float32 or six digits of text can do to a number
COARSEST_ROUNDING = 0.01  # as a share of a variable's range: anything coarser is another point


def check_points(space: Space, X: Any) -> Array:
    """Return `X` as a new (k, n) array of points of the space. A dict may leave out the variables that are held."""
    return within(space, read_points(space, X, held=True))


def within(space: Space, points: Array) -> Array:
    """Return the points, with any that only rounding put outside the space moved back. Others are an error."""
    allowed = space.nearest(points)
    if not (allowed == points).all():
        for row in np.flatnonzero(~belongs(space, points))[:1]:
            raise ValueError(objection(space, points[row]) + (f" in X[{row}]" if len(points) > 1 else ""))
    return allowed


def read_points(space: Space, X: Any, held: bool = False) -> Array:
    """Return `X` as a new (k, n) array, whether or not its points lie in the space. An unknown option is NaN.

    With `held`, a dict may leave out the variables that are held.
    """
    if isinstance(X, Mapping):
        X = [X]
    elif hasattr(X, "iloc") and (set(X.keys()) == set(space.names) or (space.by_name and X.ndim == 2)):  # pandas
        X = X.to_dict("records") if X.ndim == 2 else [X.to_dict()]
    named = isinstance(X, Sequence) and len(X) > 0 and isinstance(X[0], Mapping)
    if space.by_name or named:
        X = [_numbers(space, point, held) for point in _as_rows(X)]
    elif hasattr(X, "detach"):  # a tensor, which numpy may not be able to read
        X = X.tolist()
    try:
        points = np.array(X, dtype=float, ndmin=2) + 0.0
    except (TypeError, ValueError) as error:
        raise ValueError(f"X must hold numbers, one row a point: {error}") from None
    if points.ndim != 2 or points.shape[1] != len(space.names):
        raise ValueError(f"X must have shape (k, {len(space.names)}), one column a variable, got {np.shape(X)}")
    return space.at_rest(points)


def read_point(space: Space, read: Callable[..., float]) -> Array:
    """Read a point from a table's row. `read` gives the variable of an index, and is not asked for an inactive one."""
    x = space.lower.copy()
    children = space.conditions
    for i in [*(i for i in range(len(x)) if i not in children), *children]:
        if i not in children or space.active(x)[i]:
            x[i] = read(i)
    return x + 0.0


def belongs(space: Space, points: Array) -> Array:
    """Mark the rows that are points of the space but for fine rounding."""
    return np.asarray(_fits(space, points).all(axis=-1))


def tidied(space: Space, points: Array) -> Array:
    """Undo fine rounding. A value that is truly off its steps or bounds stays as it was measured."""
    return space.at_rest(np.where(_fits(space, points), space.nearest(points), points))


def objection(space: Space, point: Array) -> str:
    """Say why a point does not belong to the space."""
    i = int(_fits(space, point).argmin())
    got = "" if isinstance(space.variables[i], Choice) else f", got {point[i]:.15g}"
    return f"variable {space.names[i]} must be {space.variables[i]}{got}"


def original(space: Space, point: Array, asked: Array) -> int | None:
    """Find the row of `asked` of which `point` is a rounding, by text or by a narrower type.

    Of several, take the nearest.
    """
    if not len(asked):
        return None
    digit = np.array([last_digit(repr(value).removesuffix(".0")) for value in point.tolist()])
    with np.errstate(over="ignore"):
        half_precision = asked.astype(np.float16) == point
    distance = np.abs(asked - point)
    coarse = (distance <= 0.5 * digit) | half_precision
    extent = space.upper - space.lower
    same = (distance <= FINE_ROUNDING * np.abs(asked)) | (coarse & (distance <= COARSEST_ROUNDING * extent))
    same &= distance < np.where(space.spacing > 0, 0.5 * space.spacing, np.inf)
    rows = np.flatnonzero(same.all(axis=1))
    if not len(rows):
        return None
    return int(rows[(distance[rows] / np.where(extent > 0, extent, 1)).sum(axis=1).argmin()])


def restored(space: Space, point: Array, asked: Array) -> Array:
    """Return what to record for a rounded point: the digits that text lost, or else what the user evaluated."""
    if np.allclose(point, asked, rtol=1e-12, atol=0):
        return asked.copy()
    return tidied(space, point)


def _fits(space: Space, points: Array) -> Array:
    points = space.at_rest(points)
    allowed = space.nearest(points)
    slack = np.where(space.spacing > 0, space.spacing, space.upper - space.lower)
    slack = np.minimum(FINE_ROUNDING * np.abs(allowed), np.where(slack > 0, COARSEST_ROUNDING * slack, np.inf))
    with np.errstate(invalid="ignore"):
        return np.abs(points - allowed) <= slack


def _as_rows(X: Any) -> list[Any]:
    if not np.iterable(X) or isinstance(X, str):
        raise ValueError(f"a point must be a dict with a value for each variable, got {X!r}")
    rows = list(X)
    one_point = bool(rows) and not isinstance(rows[0], Mapping | list | tuple | np.ndarray)
    return [rows] if one_point else rows


def _active(space: Space, numbers: list[Any]) -> Array:
    parents = {parent for condition in space.conditions.values() for parent in condition.parents}
    return space.active(np.array([number if i in parents else 0 for i, number in enumerate(numbers)], float))


def _numbers(space: Space, point: Any, held: bool = False) -> list[Any]:
    if isinstance(point, Mapping):
        for name in point.keys() - set(space.names):
            raise ValueError(unknown("variable", name, space.names))
        point = {space.names[i]: space.variables[i].value(value) for i, value in space.held.items() if held} | {**point}
        given = np.array([name in point for name in space.names])
        numbers = _numbers(space, [point.get(name) for name in space.names])
        if (missing := ~given & _active(space, numbers)).any():
            raise ValueError(f"a point has no value for {space.names[missing.argmax()]}")
        return numbers
    if len(point) != len(space.names):
        raise ValueError(f"a point needs {len(space.names)} values, one a variable, got {point!r}")
    pairs = zip(space.variables, point, strict=True)
    return [variable.index(value) if isinstance(variable, Choice) else value for variable, value in pairs]
