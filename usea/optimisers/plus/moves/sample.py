"""Random steps in all coordinates, shaped by the metric. They also keep the model's points well spread."""

import numpy as np

from usea.models.base import Without
from usea.optimisers.plus.state import LARGEST_STEP, SearchState
from usea.shared.types import Array
from usea.task.task import Task

from .base import CANDIDATES, Feedback, Move

EVERY = 4  # only every fourth Newton step is tried as a centre, since their lengths lie close together
START_SIGMA = 0.15
SIGMA_GROWTH = 1.5  # a factor, after a success
SIGMA_SHRINKING = 0.9  # a factor, after a failure
LEAD = 2.5  # in sigmas: how far downhill, by the model, its candidates may be centred


class Sample(Move):
    """The step size follows a success rule, as in the (1+1)-ES (Rechenberg, 1973).

    The steps spread around a point a little downhill, so that in a valley they make headway too.
    """

    name = "gaussian"

    def __init__(self, task: Task, without: Without) -> None:
        super().__init__(task, without)
        self._sigma = START_SIGMA

    def is_used(self) -> bool:
        """Return True unless it is switched off, and another move is left to take the endgame's steps."""
        return self.suits() and (self.name not in self.without or "newton" in self.without)

    def propose(self, state: SearchState) -> Array:
        self._sigma = max(self._sigma, state.least_random_step)
        steps = state.rng.standard_normal((CANDIDATES, self.space.dim)) @ state.model.inverse_root
        steps[:, ~self.space.slides(state.model.centre)] = 0
        return np.clip(self._centre(state) + steps * (self._sigma / (np.sqrt((steps**2).mean()) or 1.0)), 0, 1)

    def update(self, feedback: Feedback) -> None:
        factor = SIGMA_GROWTH if feedback.improved else SIGMA_SHRINKING
        self._sigma = min(LARGEST_STEP, self._sigma * factor)

    def _centre(self, state: SearchState) -> Array:
        if state.binding or not state.objective.is_fixed:
            return state.model.centre
        U = state.downhill.ends(LEAD * self._sigma)[::EVERY]
        return U[state.model.mean(U).argmin()]
