"""The trust-region move: the minimum of the local model's Taylor expansion, within the modelled constraints."""

import numpy as np

from usea.models.base import Without
from usea.optimisers.plus.state import LARGEST_STEP, SearchState
from usea.optimisers.plus.steps import downhill, step_within_constraints
from usea.optimisers.plus.subproblems import Quadratics
from usea.shared.types import Array
from usea.task.task import Task

from .base import Feedback, Move

START_RADIUS = 0.15  # of the trust region
RADIUS_SHRINKING = 0.7  # a factor, at every step
RADIUS_GROWTH = 2  # after a success, the radius is at least this many times that step
FIRST_CHANCE = 0.4  # that it goes first where constraints bind, since no other move can follow them
FIRST_CHANCE_ON_LISTS = 0.75  # the same under a limit on a list, which random steps seldom keep
BOX_HALF_WIDTH = 2.0  # of its trust region under constraints, over the radius


class Newton(Move):
    name = "newton"
    precedence = 70
    deterministic = True

    def __init__(self, task: Task, without: Without) -> None:
        super().__init__(task, without)
        self._radius = START_RADIUS

    def is_due(self, state: SearchState) -> bool:
        has_lists = state.constraints is not None and state.constraints.has_lists
        return state.binding and state.rng.random() < (FIRST_CHANCE_ON_LISTS if has_lists else FIRST_CHANCE)

    def aims_at_limits(self, state: SearchState) -> bool:
        return state.binding and state.objective.is_fixed

    def propose(self, state: SearchState) -> Array:
        self._radius = max(self._radius, state.least_random_step if self.task.noisy else state.least_step)
        if not state.binding:
            return downhill(state.model, self.space, self._radius)
        objective = Quadratics.of([(state.model.gradient, state.model.hessian)], len(self.space.ordered))
        return step_within_constraints(self.task, state, objective, BOX_HALF_WIDTH * self._radius)[None]

    def update(self, feedback: Feedback) -> None:
        radius = RADIUS_SHRINKING * self._radius
        if feedback.improved:
            radius = max(radius, RADIUS_GROWTH * feedback.step)
        self._radius = min(LARGEST_STEP, radius)


class UnconstrainedStep(Move):
    """It takes one long step that ignores the simulated constraints, whose models see no other feasible island."""

    precedence = 30
    ranks_itself = True
    deterministic = True
    _tried = False

    def weight(self, state: SearchState) -> float:
        return 0.0

    def is_due(self, state: SearchState) -> bool:
        held_back = state.binding and state.constraints is not None
        return held_back and state.converged and not (self.task.noisy or self._tried)

    def propose(self, state: SearchState) -> Array:
        U = downhill(state.model, self.space, LARGEST_STEP)
        return U[np.argsort(state.model.mean(U))]

    def update(self, feedback: Feedback) -> None:
        self._tried = True
