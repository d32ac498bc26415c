"""The state of a search, as the moves and the objective see it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from usea.models.base import Observations
from usea.models.constraints import ConstraintModels
from usea.models.local_model import LocalModel
from usea.shared.types import Array

from .downhill import Downhill

if TYPE_CHECKING:
    from .moves import Feedback
    from .objectives import Objective

SHORTEST_STEP = 1e-16
LARGEST_STEP = 0.3  # of a local move
LEAST_SPACING = 0.1  # the shortest step, as a share of the spacing of the best points
NOISE_DEVIATIONS = 8.0  # by which a random step must be able to change the value


@dataclass(frozen=True, kw_only=True)
class SearchState:
    """This is a search as it stands when a point is asked for."""

    rng: np.random.Generator
    data: Observations  # the archive, the pending points, and the rows that the local model has seen
    training_size: int  # how many points a local model should see
    objective: "Objective"
    model: LocalModel  # of the objective, around the centre
    downhill: Downhill  # on that model
    constraints: ConstraintModels | None  # None until a simulated constraint has been broken
    edge: Array | None  # the plane beyond which evaluations near the centre fail, if there is one
    best: Array  # the rows of the best points, in order
    successes: Sequence["Feedback"]  # of the steps since the last state that left one point, and beat it
    has_own: bool  # whether any point could be the result. Until then, the best are model-only
    feasible: bool  # whether the centre is feasible
    binding: bool  # whether constraints keep the search from going downhill
    zoomed: bool  # whether the model sees no trend, so that the search stays near the lowest point
    converged: bool  # whether the best value has stopped falling
    polishing: bool  # whether the endgame has begun
    left: int | None  # evaluations that are left, if the budget is known

    @property
    def evaluations(self) -> int:
        """Return the number of this search's own evaluations."""
        return len(self.data.archive) - len(self.data.archive.model_only)

    @property
    def least_step(self) -> float:
        """Return the shortest step that teaches the model something, given the spacing of the best points."""
        nearest = self.data.archive.U[self.best[: len(self.model.centre) + 1]]
        return max(LEAST_SPACING * float(np.sqrt(((nearest - self.model.centre) ** 2).mean())), SHORTEST_STEP)

    @property
    def least_random_step(self) -> float:
        """Return the shortest random step whose effect is not lost in the noise. A search that zooms ignores that."""
        if self.zoomed:
            return self.least_step
        return max(self.least_step, min(LARGEST_STEP, self.model.noise_radius(NOISE_DEVIATIONS)))
