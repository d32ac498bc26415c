"""The best of a run's evaluations. The call, the command and the page about a journal all ask here."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from usea.files.evaluation import Evaluation, Role
from usea.optimisers.archive import Archive
from usea.optimisers.best import Best, find_best
from usea.shared.types import Array
from usea.space.box import Space
from usea.task.goal import Goal


class Answer(NamedTuple):
    evaluation: Evaluation
    best: Best  # its outputs, which under noise are estimates


class Scoreboard:
    def __init__(self, space: Space, goal: Goal, noisy: bool) -> None:
        self._space = space
        self._noisy = noisy
        self._archive = Archive(space.dim, goal)
        self._evaluations: list[Evaluation] = []
        self._answer: Answer | None = None  # until more are added

    def add(self, items: Sequence[Evaluation]) -> None:
        """In the order of their results."""
        for item, outputs in zip(items, outputs_of(items, self._archive.goal), strict=True):
            self._archive.add(self._space.to_unit(item.x), outputs)
            self._evaluations.append(item)
            self._answer = None

    def best(self) -> Answer | None:
        if self._answer is None and (best := find_best(self._archive, self._noisy, len(self.repeats()))):
            self._answer = Answer(self._evaluations[best.row], best)
        return self._answer

    def repeats(self) -> list[Evaluation]:
        """Those of one point with which a noisy run so far ends, the last first."""
        found: list[Evaluation] = []
        for item in reversed(self._evaluations if self._noisy else []):
            if item.role != Role.REPEAT or (found and (item.x != found[0].x).any()):
                break
            found.append(item)
        return found


def outputs_of(items: Sequence[Evaluation], goal: Goal) -> Array:
    """A row for each. What a failed evaluation did not give is NaN."""
    Y = np.full((len(items), goal.n_outputs), np.nan)
    for row, item in zip(Y, items, strict=True):
        row[: len(item.outcome.outputs)] = item.outcome.outputs
    return Y
