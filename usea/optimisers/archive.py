"""The archive of evaluations, kept in rank order as it grows."""

import bisect
import math

import numpy as np

from usea.operators import Population
from usea.shared.types import Array
from usea.shared.values import scaled


class Archive:
    """Points of the unit cube with their values. A value that is not finite marks a failed evaluation."""

    def __init__(self, dim: int) -> None:
        self._U, self._y = np.empty((64, dim)), np.empty(64)
        self._ranked: list[tuple[float, int]] = []
        self._rows: list[int] = []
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

    def add(self, u: Array, value: float) -> None:
        row = len(self)
        if row == len(self._y):
            self._U, self._y = np.concatenate([self._U, self._U]), np.concatenate([self._y, self._y])
        self._U[row] = u
        self._y[row] = value
        if math.isfinite(value):
            place = bisect.bisect(self._ranked, (value, row))
            self._ranked.insert(place, (value, row))
            self._rows.insert(place, row)
            self.succeeded.append(row)
        else:
            self.failed.append(row)

    def best_rows(self, count: int) -> Array:
        return np.array(self._rows[:count], dtype=np.intp)

    def best(self, count: int) -> Population:
        """The best points, their values scaled to [0, 1] so that models never meet extreme magnitudes."""
        rows = self.best_rows(count)
        return Population(self._U[rows], scaled(self._y[rows]))
