"""The goal: what an evaluation's outputs mean.

It alone says which points are feasible and which are best, for the search, the result, the report and the harness.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from usea.shared.types import Array
from usea.shared.values import parse_values
from usea.space.limits import Limits


@dataclass(frozen=True)
class Goal:
    """One value to minimise or maximise, and limits on further outputs.

    The outputs are that value, in the user's own sign, and then the limited ones. `Y` is the outputs of one evaluation,
    or a row of them for each of several. An evaluation has failed if its value is not finite.
    """

    limits: Limits = field(default_factory=Limits)
    maximize: bool = False

    @property
    def n_outputs(self) -> int:
        return 1 + len(self.limits)

    @property
    def sign(self) -> float:
        """The factor between the user's value and the objective, either way."""
        return -1.0 if self.maximize else 1.0

    def objective(self, Y: Array) -> Any:
        """What is minimised."""
        return self.sign * Y[..., 0]

    def constraints(self, Y: Array) -> Array:
        """What the limits apply to."""
        return Y[..., 1:]

    def succeeded(self, Y: Array) -> Any:
        return np.isfinite(Y[..., 0])

    def feasible(self, Y: Array) -> Any:
        return self.succeeded(Y) & self.limits.met(self.constraints(Y))

    def violation(self, Y: Array) -> Array:
        """For rows that succeeded: 0 if feasible, and else how far from it, in the usual sizes among these rows."""
        return self.limits.violation(self.constraints(Y))

    def reaches(self, Y: Array, target: float) -> bool:
        """Whether one evaluation is feasible, with a value as good as the `target`."""
        return bool(self.feasible(Y) and self.objective(Y) <= self.sign * target)

    def best_so_far(self, Y: Array) -> Array:
        """After each row, the best feasible value in the user's sign, or NaN while there is none."""
        return self.sign * np.fmin.accumulate(np.where(self.feasible(Y), self.objective(Y), np.nan))

    def read(self, y: Any, constraints: Any, count: int) -> Array:
        """The outputs of `count` points, as a user tells them. A constraint without a finite value fails its point."""
        values = parse_values(y, count)
        Y = np.full((count, self.n_outputs), np.nan)
        Y[:, 0] = values
        if constraints is not None:
            Y[:, 1:] = self.limits.read(constraints, count)
            Y[np.isfinite(values) & ~np.isfinite(Y[:, 1:]).all(axis=1), 0] = np.nan
        elif len(self.limits) and np.isfinite(values).any():
            raise ValueError(f"n_constraints is {len(self.limits)}, so each value needs its constraint values")
        return Y
