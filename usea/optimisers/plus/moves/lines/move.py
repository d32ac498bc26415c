"""The move that searches one axis after another."""

import numpy as np

from usea.models.base import Without
from usea.optimisers.plus.moves.base import SAME, Feedback, Move
from usea.optimisers.plus.state import SearchState
from usea.shared.types import Array
from usea.task.archive import Archive
from usea.task.task import Task

from .additivity import AdditivityTest
from .line import Line

WEIGHT = 12.0  # on an additive function
TEST_AFTER = 10  # evaluations of a search, before it tests whether the function is additive
TEST_AFTER_A_VARIABLE = 1.5  # further ones
MOST_INTERACTION = 1e-3  # between the variables, over the spread of the test's values


class Lines(Move):
    """This move searches along one axis at a time.

    Ripples look like noise to the local model. But on an additive function a step along one axis is measured exactly,
    and what it shows stays true wherever the other variables go. Two evaluations test for that first.
    """

    name = "lines"
    ranks_itself = True

    def __init__(self, task: Task, without: Without) -> None:
        super().__init__(task, without)
        self._lines = [Line() for _ in range(task.space.dim)]
        self._turn = 0
        self._test: AdditivityTest | None = None
        self.additive: bool | None = None  # until the test has ended
        self._offers = 0  # of the test's points, which cheap constraints may turn down

    def suits(self) -> bool:
        """Return True for one exact value of several variables, which all have an order and are always active."""
        task, space = self.task, self.space
        plain = not (
            task.noisy
            or task.goal.has_front
            or task.goal.is_fit
            or space.choices
            or space.conditions
            or space.dim > space.searched
        )
        return plain and len(space.ordered) > 1

    def weight(self, state: SearchState) -> float:
        """Return its weight on an additive function. The test waits for a rough function, or for convergence."""
        if state.binding or state.polishing:
            return 0.0
        self._settle_test(state.data.archive)
        if self.additive:
            return WEIGHT
        is_testing = self.additive is None and self._offers < 2
        early = len(state.data.archive) <= TEST_AFTER + TEST_AFTER_A_VARIABLE * self.space.dim
        return np.inf if is_testing and (state.model.is_rough or state.converged) and not early else 0.0

    def _settle_test(self, archive: Archive) -> None:
        """End the test, if both of its points now have a value."""
        if self.additive is None and self._test is not None:
            interaction = self._test.interaction(archive)
            self.additive = None if interaction is None else interaction < MOST_INTERACTION

    def propose(self, state: SearchState) -> Array:
        if not self.additive:
            rows = state.data.archive.best_rows(len(state.data.archive), state.data.penalty)
            self._test = self._test or AdditivityTest(state.data.archive, rows, state.rng)
            self._offers += 1
            return self._test.children
        x = state.data.archive.U[state.best[0]]
        axis = self._turn % len(x)
        self._turn += 1
        positions = self._lines[axis].next_positions(x[axis], state.rng)
        return np.where(np.arange(len(x)) == axis, positions[:, None], x)

    def update(self, feedback: Feedback) -> None:
        moved = np.flatnonzero(np.abs(feedback.u - feedback.start) > SAME)
        if self.additive and len(moved) == 1:
            axis, gain = moved[0], feedback.gain
            rise = np.inf if gain is None or (gain > 0 and not feedback.improved) else -gain  # a failure, or infeasible
            self._lines[axis].add(feedback.start[axis], feedback.u[axis], rise)
