"""A run as a record: its problem and its evaluations, from a journal or from memory."""

import collections
import dataclasses
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from usea.inference.fit import Fit
from usea.inference.tracker import TRUST, BestTracker, Recommendation, outputs_of, trust_in
from usea.journal import Setup, StoredJournal
from usea.shared.types import Array
from usea.space.variables import Choice
from usea.task.admissibility import Admissibility, Judgement
from usea.task.evaluation import Evaluation, Role
from usea.task.goal import Goal
from usea.task.outcome import UNIT

from .model import LEAST_POINTS, Model
from .outlook import Outlook, outlook

AT_A_BOUND = 0.01  # as a share of the range
BINDING = 0.01  # the most room that a binding constraint has left, as a share of its usual distance from the limit
LEAST_FOR_A_MODEL = 10  # successes before a model is shown, and at least two more than there are variables
MOST_LIMITS = 12  # that are modelled for a picture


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
        by_name = setup.space.names != tuple(f"x{i}" for i in range(len(setup.space.names)))
        by_name |= bool(setup.space.conditions) or any(isinstance(own, Choice) for own in setup.space.variables)
        setup = dataclasses.replace(setup, space=dataclasses.replace(setup.space, by_name=by_name))
        evaluations = stored.evaluations(setup)
        every = [*setup.initial, *evaluations]
        # The rules are not in a journal, so the run has marked the rows that break them.
        judgement = Judgement.of(
            setup.space, None, np.reshape([item.x for item in every], (-1, len(setup.space.names)))
        )
        for item, x, admissibility in zip(every, judgement.points, judgement.admissibilities, strict=True):
            item.x, item.admissibility = x, min(item.admissibility, admissibility)
        return cls(path.name, setup, stored.setup is not None, evaluations)

    @cached_property
    def counted(self) -> list[Evaluation]:
        """Return the evaluations that are charged to the budget, in the order of their results."""
        return sorted((item for item in self.evaluations if item.counts), key=lambda item: item.told or np.inf)

    @cached_property
    def initial(self) -> Sequence[Evaluation]:
        """Return the warm start's evaluations of today's problem."""
        return [item for item in self.setup.initial if item.counts]

    @property
    def failures(self) -> int:
        return sum(not item.outcome.ok for item in self.counted)

    @property
    def spent(self) -> float:
        return self.setup.space.total_cost([item.x for item in self.counted])

    @property
    def trust(self) -> dict[str, float]:
        return trust_in(self.evaluations)

    def record(self) -> "OneRun":
        return self

    def is_eligible(self, item: Evaluation) -> bool:
        """Return True if an evaluation is within today's bounds and rules, and at the held values."""
        return item.is_admissible and self.setup.space.holds(item.x)

    @cached_property
    def usable(self) -> list[Evaluation]:
        """Return the successes that may be the result, those of a warm start first."""
        return [item for item in [*self.initial, *self.counted] if item.outcome.ok and self.is_eligible(item)]

    @cached_property
    def X(self) -> Array:
        return np.array([item.x for item in self.usable])

    @cached_property
    def Y(self) -> Array:
        return outputs_of(self.usable, self.setup.goal)

    @property
    def G(self) -> Array:
        return self.setup.goal.constraints(self.Y)

    @cached_property
    def tracker(self) -> BestTracker:
        tracker = BestTracker(self.setup.space, self.setup.goal, self.setup.noisy)
        tracker.add([*self.initial, *self.counted])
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
    def fit(self) -> Fit | None:
        return self.tracker.fit()

    @property
    def objective_names(self) -> list[str]:
        return [name or "f" for name in self.setup.goal.names]

    @cached_property
    def units(self) -> dict[str, str]:
        """Return the unit of each output that was printed with one."""
        cells = (cell for item in self.evaluations for cell in item.outcome.extras.items())
        return {title.removeprefix(UNIT): unit for title, unit in cells if title.startswith(UNIT) and unit}

    def label(self, output: str) -> str:
        """Return an output's name for a reader."""
        if output == "f" and not self.setup.goal.names[0]:
            return "sum of squares" if self.setup.goal.is_fit else "value"
        return output

    def with_unit(self, output: str) -> str:
        return f"{self.label(output)} ({self.units[output]})" if output in self.units else self.label(output)

    @property
    def can_be_modelled(self) -> bool:
        space = self.setup.space
        is_enough = len(self.usable) >= max(LEAST_FOR_A_MODEL, len(space.free) + 2)
        return bool(is_enough and np.ptp(self.Y, axis=0).any() and len(space.free))

    @cached_property
    def model(self) -> Model:
        """Return the model of all successes, also those at other held values or beyond the bounds."""
        goal = self.setup.goal
        items = [item for item in [*self.initial, *self.counted] if item.admissibility != Admissibility.UNUSABLE]
        items = [item for item in items if item.outcome.ok]
        items.sort(key=lambda item: not self.usable or item is not self.recommendation.evaluation)
        values = dict(zip([*self.objective_names, *goal.limits.names], outputs_of(items, goal).T, strict=True))
        for title in dict.fromkeys(title for item in items for title in item.outcome.extras):
            numbers = np.array([_number(item.outcome.extras.get(title, "")) for item in items])
            if np.isfinite(numbers).sum() >= LEAST_POINTS and not title.startswith((UNIT, TRUST)):
                values.setdefault(title, numbers)
        return Model(self.setup.space, goal.limits, np.array([item.x for item in items]), values)

    def band(self, X: Array, output: str | None = None) -> Array:
        """Return the model's 95% band at some points: its lower end, the prediction, and its upper end."""
        return self.model._band(X, output)

    def limits_that_matter(self) -> list[str]:
        """Return the limited outputs that were ever beyond their limits, the most often broken first."""
        limits = self.setup.limits
        broken = (limits.excess(self.G) > 0).sum(axis=0)
        return [limits.names[i] for i in np.argsort(-broken, kind="stable")[:MOST_LIMITS] if broken[i]]

    def best_so_far(self, reference: Array | None = None) -> Array:
        """Return the best feasible value after each evaluation, or the hypervolume. A warm start's values count."""
        items = [*self.initial, *self.counted]
        Y = outputs_of(items, self.setup.goal)
        Y[[not self.is_eligible(item) for item in items]] = np.nan
        return self.setup.goal.best_so_far(Y, reference)[len(self.initial) :]

    def course(self) -> tuple[Array, Array]:
        """Return the eligible values and the best so far, both to be minimised. A front's are hypervolumes."""
        goal, own = self.setup.goal, [self.setup.space.holds(item.x) for item in self.counted]
        if not self.usable:
            return np.empty(0), np.empty(0)
        if goal.has_front:
            front = self.recommendation.best.front
            best = -self.best_so_far(front.reference if front else None)[own]
            return np.zeros(1), np.where(best < 0, best, np.nan)
        return goal.objective(outputs_of(self.counted, goal))[own], goal.signs[0] * self.best_so_far()[own]

    def outlook(self) -> Outlook | None:
        """Say what the last evaluations gained. Under noise the best value so far is partly luck, and says nothing."""
        return None if self.setup.noisy else outlook(*self.course(), len(self.setup.space.free))

    def start(self) -> Evaluation | None:
        """Return the evaluation of the user's first guess, or else the best of the warm start."""
        guesses = (item for item in self.usable if self.setup.is_guess(item.x))
        earlier = [item for item in self.usable if not item.number and self.setup.goal.feasible(item.outcome.outputs)]
        return next(
            guesses, min(earlier, key=lambda item: self.setup.goal.objective(item.outcome.outputs), default=None)
        )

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

    def failures_by_cause(self) -> list[list[Evaluation]]:
        """Group the failures by their notes, the largest group first.

        Notes that differ only in numbers are one cause.
        """
        groups = collections.defaultdict(list)
        for item in self.evaluations:
            if not item.outcome.ok and item.role not in (Role.PENDING, Role.CANCELLED, Role.STALE):
                pattern = re.sub(
                    r"(?<!exit code )(?<!signal )(?<![\d.])[-+]?\d[\d.]*(?:[eE][-+]?\d+)?", "#", item.outcome.note
                )
                groups[item.counts, pattern].append(item)
        return sorted(groups.values(), key=len, reverse=True)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan
