"""The simulated constraints, as models of the outputs predict them."""

import numpy as np
from scipy.special import log_ndtr

from usea.optimisers.archive import Archive
from usea.optimisers.settings import Settings
from usea.shared.types import Array
from usea.task.goal import Goal
from usea.task.outcome import each

from .output_models import OutputModels

LEAST_DEVIATION = 1e-12
BAND_SHARE = 0.45  # of the width between two limits: the largest margin, so that a narrow band is aimed at its middle


class ConstraintModels:
    """Predictions, and the limits `lower` and `upper` on them, are in each model's own warped units.

    A constraint that is a list has a model for each of its values, unless its length keeps changing.
    """

    def __init__(self, goal: Goal, settings: Settings) -> None:
        self._goal = goal
        self._settings = settings
        self._caution = settings.start_caution
        self._lengths: tuple[int, ...] | None = None  # of each constraint's list, or 0 where its output is modelled

    @property
    def has_lists(self) -> bool:
        return any(self._lengths or ())

    def fit(self, archive: Archive, rows: Array, slowness: int = 1) -> None:
        """The models are centred on the first of the rows."""
        limits = self._goal.limits
        names = [each(name) for name in limits.names]
        lengths = archive.lengths(rows[0], names)
        if any(lengths):
            alike = np.array([archive.lengths(row, names) for row in rows.tolist()]) == lengths
            steady = alike.mean(axis=0) >= self._settings.steady_share
            lengths = tuple(np.where(steady, lengths, 0).tolist())
            rows = rows[alike[:, np.flatnonzero(lengths)].all(axis=1)]
        owners = np.repeat(np.arange(len(limits)), np.maximum(lengths, 1))
        if lengths != self._lengths:
            self._lengths, self.models = lengths, OutputModels(len(owners), self._settings)
        G = self._goal.constraints(archive.Y[rows])
        if any(lengths):
            G = np.hstack([archive.stacked(rows, name) if lengths[j] else G[:, [j]] for j, name in enumerate(names)])
        self.models.clock.slowness = slowness
        self.models.fit(archive.U[rows], G - limits.reference[owners])
        sides = np.array([limits.lower, limits.upper]) - limits.reference
        self.lower, self.upper = self.models.warp.apply(sides[:, owners])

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
