"""The state of a search, as the moves and the objective see it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from usea.models.base import Observations
from usea.models.constraints import ConstraintModels
from usea.models.local_model import LocalModel
from usea.operators import Population
from usea.space.box import Space

from .bandit import MoveBandit

if TYPE_CHECKING:
    from .objectives import Objective

SHORTEST_STEP = 1e-16
LARGEST_STEP = 0.3  # of a local move
LEAST_SPACING = 0.1  # the shortest step, as a share of the spacing of the best points
NOISE_DEVIATIONS = 8.0  # by which a random step must be able to change the value
LARGEST_NOISE_STEP = 0.2  # the longest step that this rule may demand
POLISHING_STEPS = 7  # the last steps of a known budget, which polish the best point
POLISHING_STEPS_A_VARIABLE = 1.5  # further ones for each variable,
POLISHING_VARIABLES = 8  # but for no more variables than this


@dataclass(frozen=True, kw_only=True)
class SearchState:
    """This is a search as it stands when a point is asked for."""

    rng: np.random.Generator
    data: Observations  # the archive, the pending points, and the rows that the local model has seen
    training_size: int  # how many points a local model should see
    objective: "Objective"
    model: LocalModel  # of the objective, around the centre
    constraints: ConstraintModels | None  # None until a simulated constraint has been broken
    bandit: MoveBandit
    best: Population  # the best points, in order
    feasible: bool  # whether the centre is feasible
    binding: bool  # whether constraints keep the search from going downhill
    zoomed: bool  # whether the model has found no trend, and looks only at the lowest point's surroundings
    on_trend: bool  # whether the search follows the model's trend rather than the lowest value
    rough: bool  # whether a function without noise looks noisy to the model
    converged: bool  # whether the best value has stopped falling
    left: int | None  # evaluations that are left, if the budget is known

    def is_ending(self, space: Space) -> bool:
        """Return True if the budget is known, and what is left of it is just enough to polish the best point."""
        variables = min(len(space.free), POLISHING_VARIABLES)
        return self.left is not None and self.left <= POLISHING_STEPS + POLISHING_STEPS_A_VARIABLE * variables

    @property
    def least_step(self) -> float:
        """Return the shortest step that teaches the model something, given the spacing of the best points."""
        nearest = self.best.X[: self.best.X.shape[1] + 1]
        spacing = float(np.sqrt(((nearest - self.model.centre) ** 2).mean()))
        return max(LEAST_SPACING * spacing, SHORTEST_STEP)

    @property
    def least_random_step(self) -> float:
        """Return the shortest random step whose effect is not lost in the noise. A zoomed search ignores the noise."""
        if self.zoomed:
            return self.least_step
        return max(self.least_step, min(LARGEST_NOISE_STEP, self.model.noise_radius(NOISE_DEVIATIONS)))
