"""One optimiser that follows an Optuna study. Importing this needs Optuna."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from optuna.trial import FrozenTrial, TrialState

from usea.optimisers.base import SpaceExhaustedError
from usea.optimisers.plus.optimiser import USEAPlus
from usea.shared.types import Array
from usea.space.box import Space
from usea.task.admissibility import Admissibility
from usea.task.goal import Goal
from usea.task.outcome import Outcome
from usea.task.task import Task

from .optuna_space import Distributions, point_of

CONSTRAINTS = "constraints"  # the system attribute in which Optuna looks for them


class Shape(NamedTuple):
    """This is what a search must know of a study. When it changes, a new search replays the trials."""

    distributions: Distributions
    variables: tuple[Any, ...]
    constraints: list[str]
    maximize: list[bool]


class StudySearch:
    def __init__(self, shape: Shape, seed: int | None, noisy: bool) -> None:
        self.shape = shape
        self._space = Space(shape.variables, tuple(shape.distributions))
        goal = Goal.parse(len(shape.constraints), maximize=shape.maximize, n_objectives=len(shape.maximize))
        self._task = Task.parse(self._space, goal, noisy=noisy)
        self._rng = np.random.default_rng(seed)
        self._optimiser = USEAPlus(self._task, self._rng)
        self._pending: dict[int, Array] = {}  # by trial
        self._told: set[int] = set()

    def reseed(self) -> None:
        self._rng.bit_generator.state = np.random.default_rng().bit_generator.state

    def ask(self, number: int) -> dict[str, Any]:
        try:
            (x,) = self._optimiser.ask()
        except SpaceExhaustedError:
            x = self._space.from_unit(self._rng.random(self._space.dim))  # Optuna goes on to its number of trials
        self._pending[number] = x
        distributions = self.shape.distributions
        return {name: distributions[name].to_external_repr(value) for name, value in self._space.to_dict(x).items()}

    def catch_up(self, trials: Sequence[FrozenTrial]) -> None:
        """Learn the trials that have ended. Those of other processes, or of an earlier one, are replayed."""
        for trial in trials:
            number, ended = trial.number, trial.state.is_finished()
            if number in self._told or (number in self._pending and not ended):
                continue
            x = self._space.at_rest(point_of(trial, self.shape.distributions))
            if not ended and np.isnan(x).any():  # it may yet draw those
                continue
            asked = self._pending.get(number, self._space.from_unit(np.full(self._space.dim, 0.5)))
            judgement = self._task.judge(np.where(np.isnan(x), asked, x)[None])
            (x,), (admissibility,) = judgement.points, judgement.admissibilities
            if not trial.params and number not in self._pending:
                admissibility = Admissibility.UNUSABLE
            if number in self._pending and not np.allclose(x, asked, rtol=1e-9, atol=0):  # some were fixed, or new
                self._optimiser.cancel(self._pending[number])
            elif number in self._pending:
                x = asked
            elif admissibility:
                self._optimiser.assume_asked(x)
            self._pending[number] = x
            if ended:
                self._told.add(number)
                del self._pending[number]
                if admissibility:
                    self._optimiser.learn(
                        x[None], [self._outcome(trial, trials)], [admissibility == Admissibility.ADMISSIBLE]
                    )

    def _outcome(self, trial: FrozenTrial, trials: Sequence[FrozenTrial]) -> Outcome:
        values = trial.values if trial.state == TrialState.COMPLETE else None
        if trial.state == TrialState.PRUNED and len(self.shape.maximize) == 1:
            values = [_foreseen(trial, trials, self._task.goal.signs[0])]
        if values is None:
            return Outcome()
        limited = [_constraint(key, trial, trials) for key in self.shape.constraints]
        return self._task.goal.settled(Outcome(np.array([*values, *limited])))


def constraints_of(trial: FrozenTrial) -> dict[str, float]:
    if hasattr(trial, "constraints"):  # from Optuna 5
        return trial.constraints
    return {str(i): value for i, value in enumerate(trial.system_attrs.get(CONSTRAINTS) or [])}


def _constraint(key: str, trial: FrozenTrial, trials: Sequence[FrozenTrial]) -> float:
    """Return a trial's value of a constraint.

    One that is not set is met. That, and an infinite one, count as the constraint's usual size. A trial that was pruned
    before it set any gets the others' median.
    """
    is_unknown = trial.state == TrialState.PRUNED and not constraints_of(trial)
    if is_unknown and (others := [own[key] for other in trials if key in (own := constraints_of(other))]):
        return float(np.clip(np.median(others), -1e300, 1e300))
    value = constraints_of(trial).get(key, -math.inf)
    if math.isfinite(value):
        return value
    sizes = [abs(constraints_of(other).get(key, math.inf)) for other in trials]
    return math.copysign(np.median([size for size in sizes if 0 < size < math.inf] or [1.0]), -1 if value < 0 else 1)


def _foreseen(pruned: FrozenTrial, trials: Sequence[FrozenTrial], sign: float) -> float:
    """Estimate where a pruned trial would have ended: its last value, plus the usual gain from that step on.

    It is never better than the best of those, and NaN, a failure, if it reported nothing.
    """
    if pruned.last_step is None:
        return math.nan
    step, last = pruned.last_step, pruned.intermediate_values[pruned.last_step]
    whole = [other for other in trials if other.state == TrialState.COMPLETE and math.isfinite(other.values[0])]
    changes = [other.values[0] - other.intermediate_values.get(step, math.nan) for other in whole]
    value = last + float(np.median([change for change in changes if math.isfinite(change)] or [0.0]))
    best = min((sign * other.values[0] for other in whole), default=-math.inf)
    return sign * float(np.maximum(sign * value, np.nextafter(best, math.inf)))
