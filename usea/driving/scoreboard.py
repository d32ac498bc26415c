"""The best of a run's evaluations. The call, the command and the page about a journal all ask here."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from usea.files.evaluation import Evaluation, Role
from usea.optimisers.archive import Archive
from usea.optimisers.best import Best, find_best
from usea.shared.types import Array
from usea.space.box import Space
from usea.task.goal import Goal
from usea.task.outcome import Outcome
from usea.task.standing import Standing

if TYPE_CHECKING:
    from usea.optimisers.fit import Fit


class Answer(NamedTuple):
    evaluation: Evaluation
    best: Best  # its outputs, which under noise are estimates


class Scoreboard:
    def __init__(self, space: Space, goal: Goal, noisy: bool) -> None:
        self._space = space
        self._noisy = noisy
        self.archive = Archive(space.dim, goal)
        self.evaluations: list[Evaluation] = []  # one for each of its rows
        self._answer: Answer | None = None  # until more are added

    def check(self, outcomes: Sequence[Outcome]) -> None:
        """Raises `ValueError` if they cannot be compared with those before."""
        self.archive.check(outcomes)

    def add(self, items: Sequence[Evaluation]) -> None:
        """In the order of their results."""
        self.check([item.outcome for item in items])
        for item in (item for item in items if item.standing != Standing.UNUSABLE):
            self.archive.add(self._space.to_unit(item.x), item.outcome, item.is_lawful)
            self.evaluations.append(item)
            self._answer = None

    def best(self) -> Answer | None:
        if self._answer is None and (best := find_best(self.archive, self._noisy, len(self.repeats()))):
            self._answer = Answer(self.evaluations[best.row], best)
        return self._answer

    def winners(self) -> list[Evaluation]:
        """The best evaluation, or those of the front."""
        answer = self.best()
        return [self.evaluations[row] for row in answer.best.rows] if answer else []

    def fit(self) -> "Fit | None":
        """At the best point, if that has residuals."""
        from usea.optimisers.fit import fit_at

        answer = self.best()
        return answer and fit_at(self._space, self.archive, answer.best.row)

    def repeats(self) -> list[Evaluation]:
        """Those of one point with which a noisy run so far ends, the last first."""
        found: list[Evaluation] = []
        for item in reversed(self.evaluations if self._noisy else []):
            if item.role != Role.REPEAT or (found and (item.x != found[0].x).any()):
                break
            found.append(item)
        return found


def outputs_of(items: Sequence[Evaluation], goal: Goal) -> Array:
    """A row for each. What a failed evaluation did not give is NaN."""
    return np.array([goal.outputs(item.outcome) for item in items]).reshape(len(items), goal.n_outputs)
