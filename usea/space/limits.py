"""Simulated constraints: limits on further values that an evaluation returns."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from usea.shared.checks import check_count, check_range
from usea.shared.types import Array
from usea.shared.values import parse_numbers

EQUALITY_TOLERANCE = 1e-4
MAX_CONSTRAINTS = 1_000


@dataclass(frozen=True)
class Limit:
    name: str
    lower: float = -np.inf
    upper: float = np.inf

    def __str__(self) -> str:
        if self.lower == -np.inf:
            return f"{self.name} <= {self.upper:.12g}"
        if self.upper == np.inf:
            return f"{self.name} >= {self.lower:.12g}"
        return f"{self.lower:.12g} <= {self.name} <= {self.upper:.12g}"

    def worst(self, values: Array) -> float:
        """Return the value with the least slack, or NaN if any is not finite."""
        if not np.isfinite(values).all():
            return math.nan
        if math.isinf(self.lower) or math.isinf(self.upper):
            return float(values.max() if math.isinf(self.lower) else values.min())
        return float(values[np.maximum(self.lower - values, values - self.upper).argmax()])


@dataclass(frozen=True)
class Limits:
    """These are all the limits of a task. A point, which is a row of `G`, is feasible if it meets each one."""

    each: tuple[Limit, ...] = ()

    @classmethod
    def parse(cls, n_constraints: int, n_equalities: int = 0, tolerance: float = EQUALITY_TOLERANCE) -> "Limits":
        check_count("n_constraints", n_constraints, 0, MAX_CONSTRAINTS)
        check_count("n_equalities, the last ones of n_constraints,", n_equalities, 0, n_constraints)
        check_range("equality_tolerance", tolerance, 1e-300, 1e300)
        inequalities = [Limit(f"g{i}", upper=0.0) for i in range(n_constraints - n_equalities)]
        equalities = [Limit(f"g{i}", -tolerance, tolerance) for i in range(len(inequalities), n_constraints)]
        return cls((*inequalities, *equalities))

    def __len__(self) -> int:
        return len(self.each)

    @cached_property
    def names(self) -> list[str]:
        return [limit.name for limit in self.each]

    @cached_property
    def lower(self) -> Array:
        return np.array([limit.lower for limit in self.each], float)

    @cached_property
    def upper(self) -> Array:
        return np.array([limit.upper for limit in self.each], float)

    @cached_property
    def reference(self) -> Array:
        """Return the value that matters most for each constraint: its limit, or the middle between two."""
        sides = np.array([self.lower, self.upper])
        return sides.mean(axis=0, where=np.isfinite(sides))

    def excess(self, G: Array) -> Array:
        """Return how far each value lies beyond its limit, or 0."""
        return np.maximum(np.maximum(self.lower - G, G - self.upper), 0)

    def met(self, G: Array) -> Any:
        """Return whether one point meets all the limits, or an array of that for rows of points."""
        return ((self.lower <= G) & (self.upper >= G)).all(axis=-1)

    def violation(self, G: Array) -> Array:
        """Return each point's violation, which is 0 if it is feasible.

        Each constraint counts in units of its usual size among `G`.
        """
        sizes = np.abs(G - self.reference)
        usual = np.median(sizes, axis=0)
        usual = np.where(usual > 0, usual, sizes.max(axis=0))
        return np.log1p(self.excess(G) / np.where(usual > 0, usual, 1)).sum(axis=1)

    def read(self, constraints: Any, points: int) -> Array:
        """Read what a user gave into an array of shape (points, constraints). A row that is None is all NaN."""
        if isinstance(constraints, list | tuple) and len(constraints) == points and len(self) > 1:
            constraints = [[None] * len(self) if row is None else row for row in constraints]
        values = parse_numbers(constraints, "a constraint value")
        transposed = getattr(constraints, "shape", None) == (len(self), points) != (points, len(self))
        if len(values) != points * len(self) or (transposed and min(points, len(self)) > 1):
            raise ValueError(
                f"expected {len(self)} constraint value(s) a point, as n_constraints says, and one row a point; "
                f"got {len(values)} values for {points} point(s)"
            )
        return values.reshape(points, len(self))
