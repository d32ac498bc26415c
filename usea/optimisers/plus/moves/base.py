"""The interface of a move."""

from typing import NamedTuple

import numpy as np

from usea.models.base import Without
from usea.models.local_model import LocalModel
from usea.optimisers.plus.bandit import GLOBAL, LOCAL
from usea.optimisers.plus.state import SearchState
from usea.shared.types import Array
from usea.task.task import Task

CANDIDATES = 50  # that a random move offers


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

    A search has one of each move that `suits` its task. A step takes the first that `is_due`, or else draws one by the
    moves' `weight`.
    """

    name = ""  # by which `without` switches it off, if it can be
    precedence = 100  # of several moves that are due, the one with the lowest goes first
    arm = LOCAL  # of the bandit. The moves of one arm share the credit for their gains
    optimism = 0.0  # standard deviations that the ranking takes off each prediction
    ranks_itself = False  # whether its candidates come best first, by a model of its own
    deterministic = False  # whether it would propose the same point again while that is pending
    repeats = False  # whether it may offer points that have been evaluated

    # What a move can tell the search. It may change these as it goes.
    finds_rough = False  # whether a function without noise looks noisy to it
    delays_restart = False  # whether its steps count as progress, even if the best point stays

    def __init__(self, task: Task, without: Without) -> None:
        self.task = task
        self.space = task.space
        self.without = without

    @property
    def is_local(self) -> bool:
        return self.arm != GLOBAL

    @property
    def patience(self) -> int | None:
        """Return the steps without progress before a restart, if the move knows that better than the search."""
        return None

    def is_used(self) -> bool:
        return self.suits() and self.name not in self.without

    def suits(self) -> bool:
        """Return True if it can work on the task. By default that needs a variable which is not a choice."""
        return len(self.space.ordered) > 0

    def weight(self, state: SearchState) -> float:
        """Return its weight in the draw among the moves, or 0 to stay out of that."""
        return 1.0

    def is_due(self, state: SearchState) -> bool:
        """Return True if it is to go before the moves that are drawn."""
        return False

    def aims_at_limits(self, state: SearchState) -> bool:
        """Return True if it goes as near to the constraints' limits as their margins allow, and so tests those."""
        return False

    def propose(self, state: SearchState) -> Array:
        """Return candidates, as rows of the unit cube."""
        raise NotImplementedError

    def update(self, feedback: Feedback) -> None:
        """Learn how its candidate did."""

    def after_fit(self, model: LocalModel) -> None:
        """Look at the local model after each fit, whichever move takes the step."""
