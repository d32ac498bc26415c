"""The interface of a move."""

from typing import NamedTuple

import numpy as np

from usea.models.base import Without
from usea.optimisers.plus.state import SearchState
from usea.shared.types import Array
from usea.task.task import Task

CANDIDATES = 50  # that a random move offers
SAME = 1e-14  # the largest shift along an axis that is only rounding


class Feedback(NamedTuple):
    """How a move's candidate did. If the move had nothing to offer, it is a step of 0 that did not improve."""

    start: Array  # the best point when the candidate was proposed
    u: Array
    improved: bool
    gain: float | None  # by which the objective fell. None if there was no value

    @property
    def step(self) -> float:
        return float(np.sqrt(((self.u - self.start) ** 2).mean()))


class Move:
    """A move proposes candidates, and learns how they did. Only `propose` has to be written.

    A search has one of each move that `suits` its task, and draws one for each step by the moves' `weight`.
    """

    name = ""  # by which `without` switches it off, if it can be
    explores = False  # whether its weight follows its recent gains, and it stays out of the endgame
    needs_centre = True  # whether it steps from a point that could be the result
    optimism = 0.0  # standard deviations that the ranking takes off each prediction
    ranks_itself = False  # whether its candidates come best first, by a model of its own
    deterministic = False  # whether it would propose the same point again while that is pending
    repeats = False  # whether it may offer points that have been evaluated

    def __init__(self, task: Task, without: Without) -> None:
        self.task = task
        self.space = task.space
        self.without = without

    @property
    def patience(self) -> float | None:
        """Return the steps without progress before a restart, if the move knows better than the search."""
        return None

    def is_used(self) -> bool:
        return self.suits() and self.name not in self.without

    def suits(self) -> bool:
        """Return True if it can work on the task. By default that needs a variable which is not a choice."""
        return len(self.space.ordered) > 0

    def weight(self, state: SearchState) -> float:
        """Return its weight in the draw among the moves, or 0 where it does not apply."""
        return 1.0

    def aims_at_limits(self, state: SearchState) -> bool:
        """Return True if it goes as near to the constraints' limits as their margins allow, and so tests those."""
        return False

    def propose(self, state: SearchState) -> Array:
        """Return candidates, as rows of the unit cube."""
        raise NotImplementedError

    def update(self, feedback: Feedback) -> None:
        """Learn how its candidate did."""
