"""What a move is, and what it works from."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from usea.operators import Population
from usea.optimisers.archive import Archive
from usea.optimisers.models.constraints import ConstraintModels
from usea.optimisers.models.front import FrontModels
from usea.optimisers.models.local_model import LocalModel
from usea.optimisers.settings import Settings
from usea.shared.types import Array
from usea.space.box import Space
from usea.task.task import Task

SHORTEST_STEP = 1e-16

Kind = Literal["local", "jump", "line", "global"]


@dataclass(frozen=True, kw_only=True)
class SearchState:
    """A search as it stands when a point is asked for."""

    settings: Settings
    noisy: bool
    rng: np.random.Generator
    archive: Archive
    penalty: float  # objectives from here up count as failures
    centre: int  # the row on which the models are centred
    model: LocalModel
    constraints: ConstraintModels | None  # None until a simulated constraint has been broken
    front: FrontModels | None  # None for one objective
    best: Population
    feasible: bool  # whether the centre is
    binding: bool  # whether constraints keep the search from going downhill
    zoomed: bool  # whether the model has found no trend, and looks only at the lowest point's surroundings
    on_trend: bool  # whether the search follows the model's trend rather than the lowest value
    converged: bool  # whether the best value has stopped falling
    pending: Array  # points that have been asked for, and have no value yet
    left: int | None  # evaluations, if the budget is known

    def is_ending(self, space: Space) -> bool:
        """Whether the budget is known, and what is left of it is just enough to polish the best point."""
        settings = self.settings
        variables = min(len(space.free), settings.polishing_variables)
        polishing_steps = settings.polishing_steps + settings.polishing_steps_a_variable * variables
        return self.left is not None and self.left <= polishing_steps

    @property
    def least_step(self) -> float:
        """A step much shorter than the spacing of the best points would teach the model nothing."""
        nearest = self.best.X[: self.best.X.shape[1] + 1]
        spacing = float(np.sqrt(((nearest - self.model.centre) ** 2).mean()))
        return max(self.settings.least_spacing * spacing, SHORTEST_STEP)

    @property
    def least_random_step(self) -> float:
        """Nor would a random step whose effect is lost in the noise, unless smoothing it has led nowhere."""
        if self.zoomed:
            return self.least_step
        audible = self.model.noise_radius(self.settings.noise_deviations)
        return max(self.least_step, min(self.settings.largest_noise_step, audible))


class Feedback(NamedTuple):
    """How a move's candidate did. If the move had nothing to offer, it is a step of 0 that did not improve."""

    start: Array  # the best point when it was proposed
    u: Array
    improved: bool
    gain: float | None  # by which the objective fell. None if there was no value

    @property
    def step(self) -> float:
        return float(np.sqrt(((self.u - self.start) ** 2).mean()))


class Move:
    """A search has one of each move that `suits` its task. A step takes one that `is_due`, or a regular one."""

    kind: Kind = "local"  # the moves of one kind share the credit for their gains
    optimism = 0.0  # standard deviations that the ranking takes off each prediction
    ranks_itself = False  # whether its candidates come best first, by a model of its own
    aims_at_limits = False  # whether, where constraints bind, it goes as near to their limits as it dares
    repeats = False  # whether it may offer points that have been evaluated

    def __init__(self, task: Task, settings: Settings) -> None:
        self.task = task
        self.space = task.space
        self.settings = settings

    def suits(self) -> bool:
        """By default, any task with a variable that is not a choice."""
        return len(self.space.ordered) > 0

    def is_regular(self, state: SearchState) -> bool:
        """Whether it takes its turn among the local moves, in a random order."""
        return True

    def is_due(self, state: SearchState) -> bool:
        """Whether it goes before those."""
        return False

    def propose(self, state: SearchState) -> Array:
        """Candidates, as rows of the unit cube."""
        raise NotImplementedError

    def adapt(self, feedback: Feedback) -> None:
        pass
