"""Models of several objectives, and the gain in hypervolume that they predict (Ponweiser et al., 2008)."""

import math
from dataclasses import dataclass

import numpy as np

from usea.optimisers.archive import Archive
from usea.optimisers.settings import Settings
from usea.shared.types import Array
from usea.task import pareto
from usea.task.goal import Goal

from .output_models import OutputModels

FAR = 1e6  # in the frame's units: where predictions are cut off
MOST_POINTS = {2: 5000, 3: 2000, 4: 500, 5: 300}  # of a front, by its objectives; a larger one is thinned


@dataclass(frozen=True)
class Frame:
    """Maps outputs to objectives that are 0 at the best value so far, and 1 at about the end of the front."""

    goal: Goal
    ideal: Array
    extent: Array
    reference: Array  # in those units

    @classmethod
    def around(cls, goal: Goal, Y: Array) -> "Frame":
        F = goal.objectives(Y)
        ideal, reference = F.min(axis=0), goal.reference_for(F)
        own = pareto.default_reference(F) if goal.reference else reference
        extent = np.where(reference > ideal, reference, own) - ideal
        return cls(goal, ideal, extent, (reference - ideal) / extent)

    def __call__(self, Y: Array) -> Array:
        return (self.goal.objectives(Y) - self.ideal) / self.extent


class FrontModels:
    def __init__(self, goal: Goal, noisy: bool, settings: Settings) -> None:
        self._noisy = noisy
        self.models = OutputModels(goal.n_objectives, settings)

    def fit(self, archive: Archive, rows: Array, frame: Frame, penalty: float, room: float) -> None:
        """To these rows. Gains count up to the user's reference, or else up to `room` beyond the default one.

        `leaders` are then the points of those rows that are on the front, or the first one while there is no front.
        """
        Z = frame(archive.Y)
        self.models.fit(archive.U[rows], Z[rows])
        smoothed = self.predict(archive.U[rows])
        feasible = archive.is_eligible(np.arange(len(archive))) & (archive.y < penalty)
        if self._noisy:
            Z[rows] = smoothed
        # Where a model smooths a value, no gain may be promised at the very point that has refuted it.
        self._known = np.vstack([Z[feasible], smoothed[feasible[rows]]])
        self._reference = frame.reference + (0.0 if frame.goal.reference else room)
        candidates = rows[feasible[rows]]
        inside = candidates[(Z[candidates] < self._reference).all(axis=1)]
        candidates = inside if len(inside) else candidates
        self.leaders = archive.U[candidates[pareto.is_nondominated(Z[candidates])] if len(candidates) else rows[:1]]

    def expect(self, pending: Array) -> None:
        """Before `gain`. Points that are being evaluated count with their predictions."""
        from .boxes import free_boxes

        Z = np.vstack([self._known, self.predict(pending)]) if len(pending) else self._known
        Z = Z[pareto.is_nondominated(Z)]
        Z = Z[np.argsort(Z[:, 0], kind="stable")]
        stride = max(1, math.ceil(len(Z) / MOST_POINTS[Z.shape[1]]))
        self._boxes = free_boxes(np.ascontiguousarray(Z[::stride]), self._reference)

    def predict(self, U: Array, optimism: float = 0.0) -> Array:
        """The means, less `optimism` standard deviations."""
        if not optimism:
            return np.clip(self.models.warp.undo(self.models.mean(U)), -FAR, FAR)
        mean, deviation = self.models.mean_and_deviation(U)
        return np.clip(self.models.warp.undo(mean - optimism * deviation), -FAR, FAR)

    def gain(self, U: Array, optimism: float = 0.0) -> Array:
        from .boxes import gains

        return gains(np.ascontiguousarray(self.predict(U, optimism)), self._boxes)
