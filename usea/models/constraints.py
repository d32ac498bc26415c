"""Predict the simulated constraints, and how far a candidate is from breaking them."""

import numpy as np
from scipy.special import log_ndtr

from usea.shared.types import Array
from usea.task.goal import Goal
from usea.task.outcome import each

from .base import NOTHING, Model, Observations, Prediction, Without
from .output_models import STEADY_SHARE, OutputModels

LEAST_DEVIATION = 1e-12
BAND_SHARE = 0.45  # of the width between two limits: the largest margin, so that a narrow band is aimed at its middle

START_MARGIN = 0.5  # standard deviations that a candidate keeps from each limit
MARGINS = (0.02, 5.0)  # the least and the most
MARGIN_GROWTH = 2.0  # a factor, after a Newton step that was not feasible
MARGIN_SHRINKING = 0.6  # a factor, after one that was


class ConstraintModels(Model):
    """This models every constraint.

    Predictions, and the limits `lower` and `upper` on them, are in each model's own warped units.

    A constraint that is a list has a model for each of its values, unless its length keeps changing.
    """

    def __init__(self, goal: Goal, without: Without = NOTHING) -> None:
        self._goal = goal
        self._without = without
        self._margin_sigmas = START_MARGIN
        self._lengths: tuple[int, ...] | None = None  # of each constraint's list, or 0 where its output is modelled

    @property
    def has_lists(self) -> bool:
        return any(self._lengths or ())

    def fit(self, data: Observations) -> None:
        archive, rows = data.archive, data.rows
        limits = self._goal.limits
        names = [each(name) for name in limits.names]
        lengths = archive.lengths(rows[0], names)
        if any(lengths):
            alike = np.array([archive.lengths(row, names) for row in rows.tolist()]) == lengths
            steady = alike.mean(axis=0) >= STEADY_SHARE
            lengths = tuple(np.where(steady, lengths, 0).tolist())
            rows = rows[alike[:, np.flatnonzero(lengths)].all(axis=1)]
        owners = np.repeat(np.arange(len(limits)), np.maximum(lengths, 1))
        if lengths != self._lengths:
            self._lengths, self.models = lengths, OutputModels(len(owners), self._without)
        G = self._goal.constraints(archive.Y[rows])
        if any(lengths):
            G = np.hstack([archive.stacked(rows, name) if lengths[j] else G[:, [j]] for j, name in enumerate(names)])
        self.models.fit(data.select(rows, G - limits.reference[owners]))
        sides = np.array([limits.lower, limits.upper]) - limits.reference
        self.lower, self.upper = self.models.warp.apply(sides[:, owners])

    def predict(self, U: Array) -> Prediction:
        return self.models.predict(U)

    def means_and_margins(self, U: Array, margin_sigmas: float | None = None) -> tuple[Array, Array]:
        """Return each point's predicted means, and the margins of `margin_sigmas` deviations that they should keep."""
        mean, deviation = self.predict(U)
        margin = (self._margin_sigmas if margin_sigmas is None else margin_sigmas) * deviation
        return mean, np.minimum(margin, BAND_SHARE * (self.upper - self.lower))

    def slack(self, mean: Array, margin: Array) -> Array:
        """Return how far each prediction stays within those margins. It is negative where it comes short of them."""
        return np.minimum(mean - self.lower, self.upper - mean) - margin

    def violation(self, U: Array, margin_sigmas: float | None = None) -> Array:
        return np.maximum(-self.slack(*self.means_and_margins(U, margin_sigmas)), 0).sum(axis=1)

    def log_chance(self, U: Array) -> Array:
        """Return the log probability of meeting all limits, taking them as independent (Gardner et al., 2014)."""
        mean, deviation = self.predict(U)
        return log_ndtr(self.slack(mean, np.zeros(1)) / (deviation + LEAST_DEVIATION)).sum(axis=1)

    def update(self, feasible: bool) -> None:
        """Narrow the margin after a step to the limits that was feasible, and widen it after one that was not."""
        factor = MARGIN_SHRINKING if feasible else MARGIN_GROWTH
        self._margin_sigmas = float(np.clip(self._margin_sigmas * factor, *MARGINS))
