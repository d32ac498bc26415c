"""Random steps in all coordinates, shaped by the metric. They also keep the model's points well spread."""

import numpy as np

from usea.optimisers.settings import Settings
from usea.shared.types import Array
from usea.task.task import Task

from .base import Feedback, Move, SearchState
from .newton import downhill

EVERY = 4  # of the Newton steps, whose lengths lie close together


class Gaussian(Move):
    """The step size follows a success rule, as in the (1+1)-ES (Rechenberg, 1973).

    The steps spread around a point a little downhill, so that in a valley they make headway too.
    """

    def __init__(self, task: Task, settings: Settings) -> None:
        super().__init__(task, settings)
        self._sigma = settings.start_sigma

    def propose(self, state: SearchState) -> Array:
        self._sigma = max(self._sigma, state.least_random_step)
        steps = state.rng.standard_normal((self.settings.candidates, self.space.dim)) @ state.model.inverse_root
        steps[:, ~self.space.slides(state.model.centre)] = 0
        return np.clip(self._centre(state) + steps * (self._sigma / (np.sqrt((steps**2).mean()) or 1.0)), 0, 1)

    def adapt(self, feedback: Feedback) -> None:
        factor = self.settings.sigma_growth if feedback.improved else self.settings.sigma_shrinking
        self._sigma = min(self.settings.largest_step, self._sigma * factor)

    def _centre(self, state: SearchState) -> Array:
        if state.binding or state.front:
            return state.model.centre
        U = downhill(state.model, self.space, self.settings.gaussian_lead * self._sigma)[::EVERY]
        return U[state.model.predict(U).argmin()]
