"""The move that searches one axis after another."""

import numpy as np

from usea.optimisers.archive import Archive
from usea.optimisers.moves.base import Feedback, Move, SearchState
from usea.optimisers.settings import Settings
from usea.shared.types import Array
from usea.task.task import Task

from .additivity import AdditivityTest
from .line import Line


class Lines(Move):
    """Ripples look like noise to the local model. But on an additive function a step along one axis is measured
    exactly, and what it shows stays true wherever the other variables go. Two evaluations test for that first.
    """

    kind = "line"
    ranks_itself = True

    def __init__(self, task: Task, settings: Settings) -> None:
        super().__init__(task, settings)
        self._lines = [Line(settings) for _ in range(task.space.dim)]
        self._turn = 0
        self._test: AdditivityTest | None = None
        self.additive: bool | None = None  # until the test has ended
        self._offers = 0  # of the test's points, which cheap constraints may turn down

    def suits(self) -> bool:
        """One exact value, of several variables that all have an order and always matter."""
        task, space = self.task, self.space
        plain = not (task.noisy or task.goal.has_front or task.goal.is_fit or space.choices or space.conditions)
        return plain and len(space.ordered) > 1

    def is_regular(self, state: SearchState) -> bool:
        return False

    @property
    def is_testing(self) -> bool:
        return self.additive is None and self._offers < 2

    def settle_test(self, archive: Archive) -> None:
        """End the test, if both of its points now have a value."""
        if self.additive is None and self._test is not None:
            interaction = self._test.interaction(archive)
            self.additive = None if interaction is None else interaction < self.settings.most_interaction

    def propose(self, state: SearchState) -> Array:
        if not self.additive:
            rows = state.archive.best_rows(len(state.archive), state.penalty)
            self._test = self._test or AdditivityTest(state.archive, rows, state.rng)
            self._offers += 1
            return self._test.children
        x = state.best.X[0]
        axis = self._turn % len(x)
        self._turn += 1
        positions = self._lines[axis].next_positions(x[axis], state.rng)
        return np.where(np.arange(len(x)) == axis, positions[:, None], x)

    def adapt(self, feedback: Feedback) -> None:
        moved = np.flatnonzero(np.abs(feedback.u - feedback.start) > 1e-14)
        if self.additive and len(moved) == 1:
            axis, gain = moved[0], feedback.gain
            rise = np.inf if gain is None or (gain > 0 and not feedback.improved) else -gain  # a failure, or infeasible
            self._lines[axis].add(feedback.start[axis], feedback.u[axis], rise)
