"""The search box, and the map between it and the unit cube in which the optimisers work."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from usea.shared.types import Array


@dataclass(frozen=True, eq=False)
class Space:
    """Bounds of real and integer variables. The unit cube has one axis for each variable that is not fixed."""

    lower: Array
    upper: Array
    integer: Array
    names: tuple[str, ...]

    @classmethod
    def parse(cls, bounds: Any, integrality: Any = None, names: Sequence[str] | None = None) -> "Space":
        """Check what a user passed: (lower, upper) pairs or a `scipy.optimize.Bounds`."""
        if isinstance(bounds, Space):
            return bounds
        if hasattr(bounds, "lb"):
            bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
        if not np.iterable(bounds) or isinstance(bounds, str | dict) or not (pairs := list(bounds)):
            raise ValueError(f"bounds must be a list of (lower, upper) pairs, one a variable, got {bounds!r}")
        labels = _parse_names(names, len(pairs))
        titles = labels if names is not None else [f"{i} (x[{i}])" for i in range(len(pairs))]
        integer = _parse_integrality(integrality, len(pairs))
        lower, upper = np.array([_parse_pair(*row) for row in zip(titles, pairs, integer, strict=True)]).T
        return cls(lower, upper, integer, labels)

    @cached_property
    def free(self) -> Array:
        return np.flatnonzero(self.lower < self.upper)

    @cached_property
    def discrete(self) -> bool:
        return bool(self.integer[self.free].any())

    @cached_property
    def width(self) -> Array:
        """The length of each axis. An integer gets half a step at both ends, so that all values are equally wide."""
        return (self.upper - self.lower + self.integer)[self.free]

    @cached_property
    def step(self) -> Array:
        """For each axis, the distance between two values of an integer variable, or 0."""
        return self.integer[self.free] / self.width

    @cached_property
    def _origin(self) -> Array:
        return (self.lower - 0.5 * self.integer)[self.free]

    def to_unit(self, X: Array) -> Array:
        return (X[..., self.free] - self._origin) / self.width

    def from_unit(self, U: Array) -> Array:
        X = np.empty((*U.shape[:-1], len(self.lower)))
        X[...] = self.lower
        X[..., self.free] = self._origin + U * self.width
        if self.discrete:
            X = np.where(self.integer, np.rint(X), X)
        return np.minimum(np.maximum(X, self.lower), self.upper) + 0.0  # adding 0 turns -0.0 into 0.0

    def snap(self, U: Array) -> Array:
        """Move points of the cube to where they would be evaluated."""
        return self.to_unit(self.from_unit(U)) if self.discrete else U

    def grid(self) -> Iterator[Array]:
        """Every point of an all-integer space in turn, up to a million values a variable; real ones stay put."""
        steps = np.where(self.integer, np.minimum(self.upper - self.lower, 1e6) + 1, 1).astype(int)
        for offset in itertools.product(*map(range, steps)):
            yield self.lower + offset

    def check_points(self, X: Any) -> Array:
        """`X` as a new (k, n) array of points of this space."""
        try:
            points = np.array(X, dtype=float, ndmin=2) + 0.0
        except (TypeError, ValueError) as error:
            raise ValueError(f"X must hold numbers, one row a point: {error}") from None
        if points.ndim != 2 or points.shape[1] != len(self.lower):
            raise ValueError(f"X must have shape (k, {len(self.lower)}), one column a variable, got {np.shape(X)}")
        valid = (points >= self.lower) & (points <= self.upper)
        if self.discrete:
            valid &= ~self.integer | (points == np.rint(points))
        if not valid.all():
            row, i = np.argwhere(~valid)[0]
            kind = "a whole number" if self.integer[i] else "a number"
            raise ValueError(
                f"variable {self.names[i]} must be {kind} from {self.lower[i]:.15g} to {self.upper[i]:.15g}, "
                f"got {points[row, i]:.15g}" + (f" in X[{row}]" if len(points) > 1 else "")
            )
        return points


def _parse_names(names: Sequence[str] | None, count: int) -> tuple[str, ...]:
    if names is None:
        return tuple(f"x{i}" for i in range(count))
    labels = tuple(str(name).strip() for name in names)
    if len(labels) != count:
        raise ValueError(f"names has {len(labels)} entries for {count} variables")
    for i, label in enumerate(labels):
        if not label or not label.isprintable():
            raise ValueError(f"variable {i} needs a printable name, got {label!r}")
        if label in labels[:i]:
            raise ValueError(f"variable {label} is named twice")
    return labels


def _parse_integrality(integrality: Any, count: int) -> Array:
    marks = np.asarray(False if integrality is None else integrality)
    if marks.dtype.kind not in "biuf" or marks.shape not in [(), (1,), (count,)]:
        raise ValueError(f"integrality must be true or false for each of the {count} variables, got {integrality!r}")
    return np.broadcast_to(marks.astype(bool), count)


def _parse_pair(title: str, pair: Any, integer: bool) -> tuple[float, float]:
    try:
        lower, upper = map(float, pair)
    except (TypeError, ValueError):
        raise ValueError(f"variable {title}: bounds must be a (lower, upper) pair of numbers, got {pair!r}") from None
    if not np.isfinite(upper - lower):
        raise ValueError(f"variable {title}: bounds and their distance must be finite, got ({lower}, {upper})")
    if lower > upper:
        raise ValueError(f"variable {title}: the lower bound {lower} is above the upper bound {upper}")
    if not integer:
        return lower, upper
    if np.ceil(lower) > np.floor(upper):
        raise ValueError(f"variable {title}: there is no integer from {lower} to {upper}")
    return np.ceil(lower), np.floor(upper)
