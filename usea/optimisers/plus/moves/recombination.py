"""The recombination move, which joins the gains that a batch has made side by side."""

import numpy as np

from usea.optimisers.plus.state import SearchState
from usea.shared.types import Array

from .base import SAME, Move


class Recombination(Move):
    """The steps of a batch all leave one centre, so only the best of them would be kept. This takes them together.

    Each variable moves by the mean of the successful steps that moved it. For steps in all variables that is the
    intermediate recombination of evolution strategies (Beyer and Schwefel, 2002).
    """

    name = "recombination"

    def suits(self) -> bool:
        """Return False for several objectives, whose steps succeed in different directions."""
        return not self.task.goal.has_front and super().suits()

    def weight(self, state: SearchState) -> float:
        return np.inf if len(state.successes) > 1 else 0.0

    def propose(self, state: SearchState) -> Array:
        start = state.successes[0].start
        steps = np.array([success.u - start for success in state.successes])
        return np.clip(start + steps.sum(axis=0) / np.maximum((np.abs(steps) > SAME).sum(axis=0), 1), 0, 1)[None]
