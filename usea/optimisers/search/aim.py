"""Where a step aims when there are several objectives.

Each step draws a direction, along which the objectives are one number, as in ParEGO (Knowles, 2006). That gives the
search a best point to centre on and its moves a measure of success. Candidates are still ranked by hypervolume.
"""

from dataclasses import dataclass

import numpy as np

from usea.optimisers.archive import Archive
from usea.optimisers.models.front import Frame
from usea.optimisers.penalties import is_ordinary
from usea.optimisers.settings import Settings
from usea.shared.types import Array

PENALTY = 1e100  # what a point with a penalty is ranked by


@dataclass(frozen=True)
class Aim:
    frame: Frame
    direction: Array
    augmentation: float

    @classmethod
    def take(cls, archive: Archive, rng: np.random.Generator, settings: Settings) -> "Aim":
        """A new one, by which the archive is then ranked."""
        goal, Y = archive.goal, archive.Y[archive.succeeded]
        ordinary = is_ordinary(archive, settings)
        ordinary |= (ordinary & archive.is_lawful(np.array(archive.succeeded))).sum() < settings.ordinary
        counting = ordinary & archive.is_eligible(np.array(archive.succeeded))
        frame = Frame.around(goal, Y[counting if counting.sum() > 1 else ordinary])
        direction = np.maximum(rng.dirichlet(np.ones(goal.n_objectives)), settings.least_direction)
        aim = cls(frame, direction, settings.augmentation)
        archive.rank_by(np.where(ordinary, aim(Y), PENALTY))
        return aim

    def __call__(self, Y: Array) -> Array:
        """The augmented Chebyshev distance from the ideal point."""
        Z = self.frame(Y)
        return np.minimum((Z / self.direction).max(axis=-1) + self.augmentation * Z.sum(axis=-1), PENALTY / 10)
