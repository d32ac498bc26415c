"""The objective of a task with several: the predicted gain in hypervolume (Ponweiser et al., 2008).

Each step also draws a direction, along which the objectives are one number, as in ParEGO (Knowles, 2006). That gives
the search a best point to centre on, and its moves a measure of success.
"""

import math
from dataclasses import dataclass

import numpy as np

from usea.inference.penalties import LEAST_ORDINARY, is_ordinary
from usea.models.base import Observations, Without
from usea.models.output_models import OutputModels
from usea.optimisers.plus.state import SearchState
from usea.shared.types import Array
from usea.task import pareto
from usea.task.archive import Archive
from usea.task.goal import Goal
from usea.task.task import Task

from .base import Objective, Scalarisation

# Objectives are scaled here, so that a unit is about the front's extent.
LEAST_DIRECTION = 0.02  # each objective's least share in a step's direction
AUGMENTATION = 0.05  # the weight of the objectives' sum, beside their Chebyshev distance
REFERENCE_MARGINS = (0.1, 0.1, 3.0)  # beyond the default reference, one at random, so that the front can widen
PENALTY = 1e100  # the value by which a penalised point is ranked
FAR = 1e6  # where predictions are cut off
MOST_POINTS = {2: 5000, 3: 2000, 4: 500, 5: 300}  # of a front, by its objectives; a larger one is thinned


@dataclass(frozen=True)
class ObjectiveScaling:
    """This maps outputs to objectives that are 0 at the best value so far, and 1 at about the end of the front."""

    goal: Goal
    ideal: Array
    extent: Array
    reference: Array  # in those units

    @classmethod
    def around(cls, goal: Goal, Y: Array) -> "ObjectiveScaling":
        F = goal.objectives(Y)
        ideal, reference = F.min(axis=0), goal.reference_for(F)
        own = pareto.default_reference(F) if goal.reference else reference
        extent = np.where(reference > ideal, reference, own) - ideal
        return cls(goal, ideal, extent, (reference - ideal) / extent)

    def __call__(self, Y: Array) -> Array:
        return (self.goal.objectives(Y) - self.ideal) / self.extent


@dataclass(frozen=True)
class Chebyshev:
    """This is the augmented Chebyshev distance from the ideal point, along one direction."""

    scaling: ObjectiveScaling
    direction: Array

    def __call__(self, Y: Array) -> Array:
        Z = self.scaling(Y)
        return np.minimum((Z / self.direction).max(axis=-1) + AUGMENTATION * Z.sum(axis=-1), PENALTY / 10)


class Hypervolume(Objective):
    """After `fit`, `leaders` has the training points that are on the front, or the centre while there is no front."""

    is_fixed = False
    least_training = 150

    def __init__(self, task: Task, without: Without) -> None:
        super().__init__(task, without)
        self._models = OutputModels(task.goal.n_objectives, without)

    def penalty(self, archive: Archive) -> float:
        return PENALTY

    def scalarise(self, archive: Archive, rng: np.random.Generator) -> Scalarisation:
        goal, rows = archive.goal, np.array(archive.succeeded)
        Y = archive.Y[rows]
        ordinary = is_ordinary(archive)
        ordinary |= (ordinary & archive.is_admissible(rows)).sum() < LEAST_ORDINARY
        eligible = ordinary & archive.is_eligible(rows)
        self._scaling = ObjectiveScaling.around(goal, Y[eligible if eligible.sum() > 1 else ordinary])
        distance = Chebyshev(self._scaling, np.maximum(rng.dirichlet(np.ones(goal.n_objectives)), LEAST_DIRECTION))
        archive.rank_by(np.where(ordinary, distance(Y), PENALTY))
        return distance

    def fit(self, data: Observations, rng: np.random.Generator) -> None:
        archive, rows = data.archive, data.rows
        Z = self._scaling(archive.Y)
        self._models.fit(data.select(rows, Z[rows]))
        smoothed = self._predict(data.U)
        feasible = archive.is_eligible(np.arange(len(archive))) & (archive.y < data.penalty)
        if self._task.noisy:
            Z[rows] = smoothed
        # Where a model smooths a value, no gain may be promised at the very point that has refuted it.
        self._known = np.vstack([Z[feasible], smoothed[feasible[rows]]])
        margin = rng.choice(REFERENCE_MARGINS)
        self._reference = self._scaling.reference + (0.0 if archive.goal.reference else margin)
        candidates = rows[feasible[rows]]
        inside = candidates[(Z[candidates] < self._reference).all(axis=1)]
        candidates = inside if len(inside) else candidates
        self.leaders = archive.U[candidates[pareto.is_nondominated(Z[candidates])] if len(candidates) else rows[:1]]

    def expect(self, pending: Array) -> None:
        """Count the pending points with their predictions, and cut what the front leaves undominated into boxes."""
        from usea.models.boxes import free_boxes

        Z = np.vstack([self._known, self._predict(pending)]) if len(pending) else self._known
        Z = Z[pareto.is_nondominated(Z)]
        Z = Z[np.argsort(Z[:, 0], kind="stable")]
        stride = max(1, math.ceil(len(Z) / MOST_POINTS[Z.shape[1]]))
        self._boxes = free_boxes(np.ascontiguousarray(Z[::stride]), self._reference)

    def score(self, U: Array, state: SearchState, optimism: float) -> Array:
        from usea.models.boxes import gains

        return -gains(np.ascontiguousarray(self._predict(U, optimism)), self._boxes)

    def _predict(self, U: Array, optimism: float = 0.0) -> Array:
        """Return the scaled objectives' means, less `optimism` standard deviations."""
        warped = self._models.predict(U).lower_bound(optimism) if optimism else self._models.mean(U)
        return np.clip(self._models.warp.undo(warped), -FAR, FAR)
