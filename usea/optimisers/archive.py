"""The archive of evaluations, kept in rank order as it grows."""

import bisect
import math

import numpy as np

from usea.operators import Population
from usea.shared.types import Array
from usea.shared.values import scaled
from usea.space.limits import Limits

START_CAPACITY = 64
FIRST_POINTS = 10
NO_LIMITS = Limits()


class Archive:
    """Points of the unit cube `U`, their values `y` and their constraint values `G`.

    A value that is not finite marks a failed evaluation. Feasible points rank first, by value; then the others, by
    violation (Deb, 2000).
    """

    def __init__(self, dim: int, limits: Limits = NO_LIMITS) -> None:
        self.limits = limits
        self._U = np.empty((START_CAPACITY, dim))
        self._y = np.empty(START_CAPACITY)
        self._G = np.empty((START_CAPACITY, len(limits)))
        self._feasible_values: list[float] = []  # ascending
        self._feasible_rows: list[int] = []  # in that order
        self._infeasible_rows: list[int] = []
        self.succeeded: list[int] = []
        self.failed: list[int] = []

    def __len__(self) -> int:
        return len(self.succeeded) + len(self.failed)

    @property
    def U(self) -> Array:
        return self._U[: len(self)]

    @property
    def y(self) -> Array:
        return self._y[: len(self)]

    @property
    def G(self) -> Array:
        return self._G[: len(self)]

    @property
    def feasible(self) -> list[int]:
        """Their rows, best first."""
        return self._feasible_rows

    def add(self, u: Array, value: float, g: Array) -> None:
        row = len(self)
        if row == len(self._y):
            self._U, self._y, self._G = (np.concatenate([part, part]) for part in (self._U, self._y, self._G))
        self._U[row] = u
        self._y[row] = value
        self._G[row] = g
        if not math.isfinite(value):
            self.failed.append(row)
            return
        self.succeeded.append(row)
        if len(g) and not self.limits.met(g):
            self._infeasible_rows.append(row)
            return
        place = bisect.bisect(self._feasible_values, value)
        self._feasible_values.insert(place, value)
        self._feasible_rows.insert(place, row)

    def first_values(self) -> Array:
        """Those of the first successes, ascending. Their points are spread over the box, so they show what is usual."""
        return np.sort(self._y[self.succeeded[:FIRST_POINTS]])

    def violation(self, rows: Array | list[int]) -> Array:
        """Of some evaluations that succeeded."""
        violation = np.zeros(len(self))
        violation[self.succeeded] = self.limits.violation(self.G[self.succeeded])
        return violation[rows]

    def best_rows(self, count: int) -> Array:
        rows = np.array(self._feasible_rows[:count], dtype=np.intp)
        if len(rows) == count or not self._infeasible_rows:
            return rows
        others = np.array(self._infeasible_rows)
        return np.append(rows, others[np.argsort(self.violation(others), kind="stable")])[:count]

    def best(self, count: int) -> Population:
        """The best points, their values scaled to [0, 1] so that models never meet extreme magnitudes.

        An infeasible point's value has its violation added, as a penalty.
        """
        rows = self.best_rows(count)
        values = scaled(self._y[rows])
        if len(rows) > len(self._feasible_rows):
            values = scaled(values + self.violation(rows))
        return Population(self._U[rows], values)

    def nearest_rows(self, row: int, count: int) -> Array:
        """That row, and then the successes that lie nearest to it."""
        rows = np.array(self.succeeded)
        distances = ((self._U[rows] - self._U[row]) ** 2).sum(axis=1)
        distances[rows == row] = -1
        return rows[np.argsort(distances, kind="stable")[:count]]
