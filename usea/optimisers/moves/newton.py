"""The minimum of the models' Taylor expansions in a trust region."""

import numpy as np

from usea.optimisers.models.local_model import LocalModel
from usea.optimisers.settings import Settings
from usea.shared.types import Array
from usea.space.box import Space
from usea.task.task import Task

from .base import Feedback, Move, SearchState
from .subproblems import Quadratics, constrained_step, damped_steps

HESSIAN_ENTRIES = 10_000_000  # of all the constraints of one step: 80 MB


class Newton(Move):
    aims_at_limits = True

    def __init__(self, task: Task, settings: Settings) -> None:
        super().__init__(task, settings)
        self._radius = settings.start_radius

    def is_due(self, state: SearchState) -> bool:
        has_lists = state.constraints is not None and state.constraints.has_lists
        chance = self.settings.newton_first_on_lists if has_lists else self.settings.newton_first
        return state.binding and state.rng.random() < chance

    def propose(self, state: SearchState) -> Array:
        self._radius = max(self._radius, state.least_random_step if state.noisy else state.least_step)
        if not state.binding:
            return downhill(state.model, self.space, self._radius)
        objective = Quadratics.of([(state.model.gradient, state.model.hessian)], len(self.space.ordered))
        return step_within_constraints(self.task, state, objective, self.settings.constrained_reach * self._radius)[
            None
        ]

    def adapt(self, feedback: Feedback) -> None:
        radius = self.settings.radius_shrinking * self._radius
        if feedback.improved:
            radius = max(radius, self.settings.radius_growth * feedback.step)
        self._radius = min(self.settings.largest_step, radius)


class UnconstrainedStep(Newton):
    """One long step that ignores the simulated constraints, whose models cannot see another feasible island."""

    ranks_itself = True
    aims_at_limits = False

    def __init__(self, task: Task, settings: Settings) -> None:
        super().__init__(task, settings)
        self._radius = settings.largest_step
        self._tried = False

    def is_regular(self, state: SearchState) -> bool:
        return False

    def is_due(self, state: SearchState) -> bool:
        held_back = state.binding and state.constraints is not None
        return held_back and state.converged and not (state.noisy or self._tried)

    def propose(self, state: SearchState) -> Array:
        U = downhill(state.model, self.space, self._radius)
        return U[np.argsort(state.model.predict(U))]

    def adapt(self, feedback: Feedback) -> None:
        self._tried = True


def downhill(model: LocalModel, space: Space, radius: float) -> Array:
    """Where Newton steps of many lengths lead, shaped by the metric."""
    x = model.centre
    held = held_axes(model, space)
    if held.all():
        return x[None]
    root = model.root[~held]
    basis = np.linalg.solve(np.linalg.cholesky(root @ root.T), np.eye(len(x))[~held])
    return np.clip(x + damped_steps(model.gradient, model.hessian, basis, radius * np.sqrt(len(x))), 0, 1)


def held_axes(model: LocalModel, space: Space) -> Array:
    """Those along which no step goes downhill from the centre, for a bound or because they do not slide."""
    x = model.centre
    return ((x <= 0) & (model.gradient > 0)) | ((x >= 1) & (model.gradient < 0)) | ~space.slides(x)


def step_within_constraints(task: Task, state: SearchState, objective: Quadratics, reach: float) -> Array:
    """The point that one step from the centre leads to, within `reach` on each axis.

    Each pass makes the constraints' quadratics exact where the last one ended.
    """
    space, settings, centre = task.space, state.settings, state.model.centre
    axes = len(space.ordered)
    spacing = space.steps_at(centre)[:axes]
    reaches = np.maximum(reach, spacing)
    box = np.array([np.maximum(-reaches, -centre[:axes]), np.minimum(reaches, 1 - centre[:axes])])
    u = centre.copy()
    for _ in range(settings.passes):
        step = (u - centre)[:axes]
        room = _simulated_room(state, u, step).joined(_cheap_room(task, u, step))
        step = constrained_step(objective, room, box, step, reaches, settings.violation_penalty)
        u[:axes] = centre[:axes] + step
        u = space.snap(np.clip(u, 0, 1))
        box[:, spacing > 0] = (u - centre)[:axes][spacing > 0]  # discrete variables stay where they were rounded to
    return u


def _simulated_room(state: SearchState, u: Array, step: Array) -> Quadratics:
    """To the limits of the constraints that are nearest to them, less the margins."""
    constraints, settings = state.constraints, state.settings
    if constraints is None:
        return Quadratics.of([], len(step))
    (mean,), (margin,) = constraints.predict(u[None])
    count = max(settings.least_constraints, settings.constraints_a_variable * len(step))
    near = _nearest(constraints.room(mean, margin), len(step), count * (1 + constraints.has_lists))
    outputs = Quadratics.of([constraints.models.derivatives(j) for j in near.tolist()], len(step))
    lower, upper = constraints.lower + margin, constraints.upper - margin
    return outputs.through(step, mean[near]).room(lower[near], upper[near])


def _cheap_room(task: Task, u: Array, step: Array) -> Quadratics:
    if task.region is None:
        return Quadratics.of([], len(step))
    (values,), (slopes,) = task.region.linearise(u[None])
    values, lower, upper = np.nan_to_num(values), task.region.lower, task.region.upper
    near = _nearest(np.minimum(values - lower, upper - values), len(step), len(values))
    planes = Quadratics.of([(slope, np.zeros((len(step), len(step)))) for slope in slopes[near]], len(step))
    return planes.through(step, values[near]).room(lower[near], upper[near])


def _nearest(room: Array, axes: int, count: int) -> Array:
    """The constraints with the least room: `count` of them, or as many as have Hessians that fit in memory."""
    return np.sort(np.argsort(room, kind="stable")[: min(count, max(1, HESSIAN_ENTRIES // max(axes, 1) ** 2))])
