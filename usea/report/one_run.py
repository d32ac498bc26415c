"""Read a journal, and work out what the page about its run shows."""

import collections
import dataclasses
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from usea.inference.tracker import BestTracker, Recommendation, outputs_of
from usea.journal import Setup, StoredJournal
from usea.shared.types import Array
from usea.task.admissibility import Judgement
from usea.task.evaluation import Evaluation, Role
from usea.task.goal import Goal

from .effects import Effects

AT_A_BOUND = 0.01  # as a share of the range
BINDING = 0.01  # the most room that a binding constraint has left, as a share of its usual distance from the limit
LEAST_FOR_A_MODEL = 10  # successes, and at least two more than there are variables


@dataclass(frozen=True)
class OneRun:
    name: str
    setup: Setup
    bounds_known: bool  # an old journal does not state them, nor its direction
    evaluations: list[Evaluation]  # of every role

    @classmethod
    def read(cls, path: Path, maximize: bool = False) -> "OneRun":
        """Read a journal, whose run may be going on."""
        stored = StoredJournal.read(path)
        setup = stored.setup or dataclasses.replace(stored.guessed_setup(), goal=Goal(maximize=(maximize,)))
        evaluations = stored.evaluations(setup)
        # The rules are not in a journal, so the run has marked the rows that break them.
        judgement = Judgement.of(
            setup.space, None, np.reshape([item.x for item in evaluations], (-1, len(setup.space.names)))
        )
        for item, x, admissibility in zip(evaluations, judgement.points, judgement.admissibilities, strict=True):
            item.x, item.admissibility = x, min(item.admissibility, admissibility)
        return cls(path.name, setup, stored.setup is not None, evaluations)

    @cached_property
    def counted(self) -> list[Evaluation]:
        """Return the evaluations that are charged to the budget, in the order of their results."""
        return sorted((item for item in self.evaluations if item.counts), key=lambda item: item.told or np.inf)

    @cached_property
    def usable(self) -> list[Evaluation]:
        """Return the successes within today's bounds and rules, the best of a warm start first."""
        return [item for item in [*self.setup.initial_best, *self.counted] if item.outcome.ok and item.is_admissible]

    @cached_property
    def X(self) -> Array:
        return np.array([item.x for item in self.usable])

    @cached_property
    def y(self) -> Array:
        return np.array([item.outcome.f for item in self.usable])

    @cached_property
    def G(self) -> Array:
        return self.setup.goal.constraints(outputs_of(self.usable, self.setup.goal))

    @cached_property
    def tracker(self) -> BestTracker:
        tracker = BestTracker(self.setup.space, self.setup.goal, self.setup.noisy)
        tracker.add([*self.setup.initial_best, *self.counted])
        return tracker

    @cached_property
    def recommendation(self) -> Recommendation:
        """Return the best usable evaluation. Without a feasible one it is the nearest."""
        recommendation = self.tracker.best()
        assert recommendation is not None, "there is no usable evaluation"
        return recommendation

    @cached_property
    def best(self) -> int:
        """Return the best evaluation's index among the usable ones."""
        return self.usable.index(self.recommendation.evaluation)

    @property
    def best_constraints(self) -> Array:
        return self.setup.goal.constraints(self.recommendation.best.outputs)

    @cached_property
    def effects(self) -> Effects | None:
        space = self.setup.space
        if len(self.y) < max(LEAST_FOR_A_MODEL, len(space.free) + 2) or not np.ptp(self.y) or not space.dim:
            return None
        return Effects(space, self.X, self.y, self.best)

    def result(self) -> tuple[float, float]:
        """Return the best point's value and, under noise, its standard error. That is NaN where it is not known."""
        return float(self.recommendation.best.outputs[0]), self.recommendation.best.error

    def bounds_touched(self) -> dict[int, str]:
        """Return the number variables whose best value lies at their "lower" or "upper" bound."""
        space, x = self.setup.space, self.X[self.best]
        touched = {}
        for i, position in zip(space.ordered.tolist(), space.to_unit(x), strict=False):
            if not space.active(x)[i]:
                continue
            if self.bounds_known and (x[i] == space.lower[i] or position < AT_A_BOUND):
                touched[i] = "lower"
            elif self.bounds_known and (x[i] == space.upper[i] or position > 1 - AT_A_BOUND):
                touched[i] = "upper"
        return touched

    def constraint_states(self) -> list[str]:
        """Say of each constraint whether it "is not met", "binds" or "has room" at the best point."""
        limits, g = self.setup.limits, self.best_constraints
        slack = np.minimum(g - limits.lower, limits.upper - g)
        first_ones = self.G[: max(LEAST_FOR_A_MODEL, len(self.G) // 4)]  # later ones crowd at a limit that binds
        usual = np.median(np.abs(first_ones - limits.reference), axis=0)
        return np.select([slack < 0, slack <= BINDING * usual], ["is not met", "binds"], "has room").tolist()

    def failures(self) -> list[list[Evaluation]]:
        """Group the failures by their notes, the largest group first.

        Notes that differ only in numbers are one cause.
        """
        groups = collections.defaultdict(list)
        for item in self.evaluations:
            if not item.outcome.ok and item.role not in (Role.PENDING, Role.CANCELLED):
                pattern = re.sub(
                    r"(?<!exit code )(?<!signal )(?<![\d.])[-+]?\d[\d.]*(?:[eE][-+]?\d+)?", "#", item.outcome.note
                )
                groups[item.counts, pattern].append(item)
        return sorted(groups.values(), key=len, reverse=True)
