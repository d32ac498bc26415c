"""The archive of evaluations, kept in rank order as it grows."""

import bisect
import math
from collections.abc import Sequence

import numpy as np

from usea.operators import Population
from usea.shared.types import Array
from usea.shared.values import scaled

from .goal import Goal
from .outcome import RESIDUALS, Outcome, Responses

START_CAPACITY = 64
USUAL_POINTS = 10
MOST_MODEL_ONLY = 100  # that are added to a model's points
APART = 0.1  # the root mean square distance, as a share of the box, from which two points tell of different places
ONE_VALUE = Goal()


class Archive:
    """An archive holds points `U` of the unit cube, their outputs `Y`, and the objective `y` that the goal makes of
    those.

    Feasible points rank first, by their objective; then the others, by violation (Deb, 2000). Several objectives have
    no order of their own, so an optimiser gives them one with `rank_by` before each step. A *model-only* row was
    measured outside the bounds or the rules, or at other values of the held variables. Models learn from it, but it
    has no rank.
    """

    def __init__(self, dim: int, goal: Goal = ONE_VALUE) -> None:
        self.goal = goal
        self._U = np.empty((START_CAPACITY, dim))
        self._Y = np.empty((START_CAPACITY, goal.n_outputs))
        self._y = np.empty(START_CAPACITY)
        self.responses: list[Responses] = []  # for each row
        self._feasible_values: list[float] = []  # ascending
        self._usual: list[int] = []  # the first successes that lie apart from each other
        self._usual_among = 0  # successes that have been looked at for those
        self.feasible: list[int] = []  # rows, best first
        self.infeasible: list[int] = []  # rows, in the order of their coming, as are the next three
        self.model_only: list[int] = []
        self.succeeded: list[int] = []
        self.failed: list[int] = []

    def __len__(self) -> int:
        return len(self.succeeded) + len(self.failed)

    @property
    def U(self) -> Array:
        return self._U[: len(self)]

    @property
    def Y(self) -> Array:
        return self._Y[: len(self)]

    @property
    def y(self) -> Array:
        return self._y[: len(self)]

    def check(self, outcomes: Sequence[Outcome]) -> None:
        """Refuse residuals of another length. A simulation that stopped early would else look like a better fit."""
        if self.goal.is_fit:
            known = next(([own] for own in self.responses if RESIDUALS in own), [])
            every = [*known, *(outcome.responses for outcome in outcomes)]
            if len(lengths := list(dict.fromkeys(len(own[RESIDUALS]) for own in every if RESIDUALS in own))) > 1:
                raise ValueError(
                    f"an evaluation gave {lengths[1]} residuals, and an earlier one {lengths[0]}; "
                    "each must give the same ones, or None if it failed"
                )

    def add(self, u: Array, outcome: Outcome, admissible: bool = True) -> None:
        row, outputs = len(self), self.goal.outputs(outcome)
        self.responses.append(outcome.responses)
        if row == len(self._y):
            self._U, self._Y, self._y = (np.concatenate([part, part]) for part in (self._U, self._Y, self._y))
        self._U[row] = u
        self._Y[row] = outputs
        self._y[row] = value = float(self.goal.objective(outputs))
        if not math.isfinite(value):
            self.failed.append(row)
            return
        self.succeeded.append(row)
        if not admissible:
            self.model_only.append(row)
            return
        if self.goal.limits.each and not self.goal.feasible(outputs):
            self.infeasible.append(row)
            return
        place = bisect.bisect(self._feasible_values, value)
        self._feasible_values.insert(place, value)
        self.feasible.insert(place, row)

    @property
    def ranked(self) -> int:
        """Return how many rows have a rank."""
        return len(self.feasible) + len(self.infeasible)

    def is_admissible(self, rows: Array) -> Array:
        return ~np.isin(rows, self.model_only) if self.model_only else np.ones(len(rows), bool)

    def is_eligible(self, rows: Array) -> Array:
        """Return, for each row, whether it is feasible and admissible, and so could be the result."""
        return self.goal.feasible(self._Y[rows]) & self.is_admissible(rows)

    def with_model_only(self, rows: Array, below: float = math.inf) -> Array:
        """Return those rows, and then the latest model-only rows whose objective is `below` that."""
        if not self.model_only:
            return rows
        others = np.array(self.model_only[-MOST_MODEL_ONLY:])
        return np.append(rows, others[self._y[others] < below])

    def rank_by(self, values: Array) -> None:
        """Take these for the objective of the rows that have succeeded."""
        self._y[self.succeeded] = values
        rows = np.sort(self.feasible).astype(np.intp)
        rows = rows[np.argsort(self._y[rows], kind="stable")]
        self.feasible, self._feasible_values = rows.tolist(), self._y[rows].tolist()

    @property
    def usual_rows(self) -> list[int]:
        """Return the first successes that are spread over the box. Their values show what is usual for the function."""
        for row in self.succeeded[self._usual_among :]:
            if len(self._usual) < USUAL_POINTS and lies_apart(self._U[row], self._U[self._usual]):
                self._usual.append(row)
        self._usual_among = len(self.succeeded)
        return self._usual

    def violation(self, rows: Array | list[int]) -> Array:
        """Return the scaled constraint violation of each of these rows, which must have succeeded."""
        violation = np.zeros(len(self))
        violation[self.succeeded] = self.goal.violation(self.Y[self.succeeded])
        return violation[rows]

    def best_rows(self, count: int, below: float = math.inf) -> Array:
        """Return the best `count` rows in order, among those whose objective is `below` that."""
        rows = np.array(self.feasible[: min(count, bisect.bisect_left(self._feasible_values, below))], dtype=np.intp)
        if len(rows) == count or not self.infeasible:
            return rows
        others = np.array(self.infeasible)
        others = others[self._y[others] < below]
        return np.append(rows, others[np.argsort(self.violation(others), kind="stable")])[:count]

    def best_model_only(self, count: int, below: float = math.inf) -> Array:
        """Return the best `count` model-only rows in order, among those whose objective is `below` that."""
        rows = np.array(self.model_only, np.intp)
        rows = rows[self._y[rows] < below]
        return rows[np.lexsort((self._y[rows], self.violation(rows)))][:count] if len(rows) else rows

    def population(self, rows: Array) -> Population:
        """Return these rows as a population, with values scaled to [0, 1] so that models meet no extreme sizes.

        An infeasible point's value has its violation added, as a penalty.
        """
        values = scaled(self._y[rows])
        if self.infeasible and not self.goal.feasible(self._Y[rows]).all():
            values = scaled(values + self.violation(rows))
        return Population(self._U[rows], values, len(self) - 1 - rows)

    def nearest_rows(self, row: int, count: int, below: float = math.inf) -> Array:
        """Return that row, and then the successes that lie nearest to it and whose objective is `below` that."""
        distances = ((self.U - self._U[row]) ** 2).sum(axis=1)
        distances[row] = -1
        rows = np.flatnonzero((np.isfinite(self.y) & (self.y < below)) | (distances < 0))
        if len(rows) > count:
            rows = rows[distances[rows] <= np.partition(distances[rows], count - 1)[count - 1]]
        return rows[np.argsort(distances[rows], kind="stable")[:count]]

    def lengths(self, row: int, names: Sequence[str]) -> tuple[int, ...]:
        """Return the lengths of these responses in that row, with 0 for any that it lacks."""
        return tuple(len(self.responses[row].get(name, ())) for name in names)

    def stacked(self, rows: Array, name: str) -> Array:
        """Return one response, which all these rows must have at one length."""
        return np.array([self.responses[row][name] for row in rows.tolist()])

    def replicated(self, rows: Array) -> Array:
        """Return, for each of these rows, the mean outputs of all among them that share its point."""
        _, group, counts = np.unique(self._U[rows], axis=0, return_inverse=True, return_counts=True)
        group = group.ravel()
        means = np.zeros((len(counts), self.goal.n_outputs))
        np.add.at(means, group, self._Y[rows] / counts[group, None])
        return means[group]


def lies_apart(u: Array, others: Array, distance: float = APART) -> bool:
    return bool((((others - u) ** 2).sum(axis=1) >= distance**2 * len(u)).all())
