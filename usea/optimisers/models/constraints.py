"""The simulated constraints, as models of the outputs predict them."""

import numpy as np
from scipy.special import log_ndtr

from usea.optimisers.settings import Settings
from usea.shared.types import Array
from usea.task.goal import Goal

from .output_models import OutputModels

LEAST_DEVIATION = 1e-12
BAND_SHARE = 0.45  # of the width between two limits: the largest margin, so that a narrow band is aimed at its middle


class ConstraintModels:
    """Predictions, and the limits `lower` and `upper` on them, are in each model's own warped units."""

    def __init__(self, goal: Goal, settings: Settings) -> None:
        self._goal = goal
        self._settings = settings
        self._caution = settings.start_caution
        self.models = OutputModels(len(goal.limits), settings)

    def fit(self, U: Array, Y: Array) -> None:
        limits = self._goal.limits
        self.models.fit(U, self._goal.constraints(Y) - limits.reference)
        self.lower, self.upper = self.models.warp.apply(np.array([limits.lower, limits.upper]) - limits.reference)

    def predict(self, U: Array, caution: float | None = None) -> tuple[Array, Array]:
        """A row for each point: the means, and the margins of `caution` standard deviations that they should keep."""
        mean, deviation = self.models.mean_and_deviation(U)
        margin = (self._caution if caution is None else caution) * deviation
        return mean, np.minimum(margin, BAND_SHARE * (self.upper - self.lower))

    def room(self, mean: Array, margin: Array) -> Array:
        """How far each prediction stays within those margins. It is negative where it comes short of them."""
        return np.minimum(mean - self.lower, self.upper - mean) - margin

    def violation(self, U: Array, caution: float | None = None) -> Array:
        return np.maximum(-self.room(*self.predict(U, caution)), 0).sum(axis=1)

    def log_chance(self, U: Array) -> Array:
        """Of meeting all the limits, if the outputs are independent (Gardner et al., 2014)."""
        mean, deviation = self.models.mean_and_deviation(U)
        return log_ndtr(self.room(mean, np.zeros(1)) / (deviation + LEAST_DEVIATION)).sum(axis=1)

    def adapt(self, feasible: bool) -> None:
        """See how a step to the limits did."""
        factor = self._settings.less_caution if feasible else self._settings.more_caution
        self._caution = float(np.clip(self._caution * factor, *self._settings.cautions))
