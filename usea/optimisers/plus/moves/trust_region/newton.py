"""The trust-region move: the minimum of the local model's Taylor expansion, within the modelled constraints."""

from usea.models.base import Without
from usea.optimisers.plus.moves.base import Feedback, Move
from usea.optimisers.plus.state import LARGEST_STEP, SearchState
from usea.optimisers.plus.steps import step_within_constraints
from usea.optimisers.plus.subproblems import Quadratics
from usea.shared.types import Array
from usea.task.task import Task

START_RADIUS = 0.15  # of the trust region
RADIUS_SHRINKING = 0.7  # a factor, at every step
RADIUS_GROWTH = 2  # after a success, the radius is at least this many times that step
BINDING_WEIGHT = 3.0  # where constraints bind, since no other move can follow them
BOX_HALF_WIDTH = 2.0  # of its trust region under constraints, over the radius


class Newton(Move):
    name = "newton"
    deterministic = True

    def __init__(self, task: Task, without: Without) -> None:
        super().__init__(task, without)
        self._radius = START_RADIUS

    def suits(self) -> bool:
        """Return False where a fit or a front has its own form of this move."""
        goal = self.task.goal
        own = (goal.is_fit and "gauss_newton" not in self.without) or (goal.has_front and "front" not in self.without)
        return super().suits() and not own

    def weight(self, state: SearchState) -> float:
        return BINDING_WEIGHT if state.binding else 1.0

    def aims_at_limits(self, state: SearchState) -> bool:
        return state.binding and state.objective.is_fixed

    def propose(self, state: SearchState) -> Array:
        self._radius = max(self._radius, state.least_random_step if self.task.noisy else state.least_step)
        if not state.binding:
            return state.downhill.ends(self._radius)
        objective = Quadratics.of([(state.model.gradient, state.model.hessian)], len(self.space.ordered))
        return step_within_constraints(self.task, state, objective, BOX_HALF_WIDTH * self._radius)[None]

    def update(self, feedback: Feedback) -> None:
        radius = RADIUS_SHRINKING * self._radius
        if feedback.improved:
            radius = max(radius, RADIUS_GROWTH * feedback.step)
        self._radius = min(LARGEST_STEP, radius)
