"""Steps from the centre that stay within the modelled constraints, which several moves share."""

import numpy as np

from usea.models.constraints import ConstraintModels
from usea.models.edge import is_within
from usea.models.local_model import LocalModel
from usea.shared.types import Array
from usea.task.task import Task

from .state import LARGEST_STEP, SearchState
from .subproblems import Quadratics, cauchy_step, constrained_step

PASSES = 3  # of solving under constraints, and then correcting their quadratics to the full models
CONSTRAINTS_A_VARIABLE = 2  # the nearest constraints that one pass heeds, for each variable,
LEAST_CONSTRAINTS = 15  # and at least this many
VIOLATION_PENALTY = 100.0  # in that subproblem, where a unit is what a function can change within the box
HESSIAN_ENTRIES = 10_000_000  # of all the constraints of one step: 80 MB


def constraints_bind(
    task: Task,
    model: LocalModel,
    held: Array,
    constraints: ConstraintModels | None,
    edge: Array | None,
    incumbent: Array,
) -> bool:
    """Return True if the incumbent's outputs or the Cauchy point, the minimum straight downhill, are infeasible."""
    if constraints is None and task.region is None and edge is None:
        return False
    if not task.goal.feasible(incumbent):
        return True
    x = model.centre
    gradient = np.where(held, 0, model.gradient)
    cauchy_point = np.clip(x + cauchy_step(gradient, model.hessian, LARGEST_STEP * np.sqrt(len(x))), 0, 1)[None]
    if edge is not None and not is_within(edge, cauchy_point - x)[0]:
        return True
    if task.region and not task.region.contains(task.space.from_unit(cauchy_point))[0]:
        return True
    return constraints is not None and constraints.violation(cauchy_point)[0] > 0


def step_within_constraints(task: Task, state: SearchState, objective: Quadratics, radius: float) -> Array:
    """Return the point that one step from the centre leads to, within `radius` on each axis.

    Each pass makes the constraints' quadratics exact where the last one ended.
    """
    space, centre = task.space, state.model.centre
    axes = len(space.ordered)
    spacing = space.steps_at(centre)[:axes]
    radii = np.maximum(radius, spacing)
    box = np.array([np.maximum(-radii, -centre[:axes]), np.minimum(radii, 1 - centre[:axes])])
    u = centre.copy()
    for _ in range(PASSES):
        step = (u - centre)[:axes]
        slack = _simulated_slack(state, u, step).joined(_cheap_slack(task, u, step)).joined(_edge_slack(state, axes))
        step = constrained_step(objective, slack, box, step, radii, VIOLATION_PENALTY)
        u[:axes] = centre[:axes] + step
        u = space.snap(np.clip(u, 0, 1))
        box[:, spacing > 0] = (u - centre)[:axes][spacing > 0]  # discrete variables stay where they were rounded to
    return u


def _simulated_slack(state: SearchState, u: Array, step: Array) -> Quadratics:
    """Return quadratic models of the slack, less the margins, of the constraints nearest to their limits."""
    constraints = state.constraints
    if constraints is None:
        return Quadratics.of([], len(step))
    (mean,), (margin,) = constraints.means_and_margins(u[None])
    count = max(LEAST_CONSTRAINTS, CONSTRAINTS_A_VARIABLE * len(step))
    near = _nearest(constraints.slack(mean, margin), len(step), count * (1 + constraints.has_lists))
    outputs = Quadratics.of([constraints.models.derivatives(j) for j in near.tolist()], len(step))
    lower, upper = constraints.lower + margin, constraints.upper - margin
    return outputs.through(step, mean[near]).slack(lower[near], upper[near])


def _cheap_slack(task: Task, u: Array, step: Array) -> Quadratics:
    if task.region is None:
        return Quadratics.of([], len(step))
    (values,), (slopes,) = task.region.linearise(u[None])
    values, lower, upper = np.nan_to_num(values), task.region.lower, task.region.upper
    near = _nearest(np.minimum(values - lower, upper - values), len(step), len(values))
    planes = Quadratics.of([(slope, np.zeros((len(step), len(step)))) for slope in slopes[near]], len(step))
    return planes.through(step, values[near]).slack(lower[near], upper[near])


def _edge_slack(state: SearchState, axes: int) -> Quadratics:
    if state.edge is None:
        return Quadratics.of([], axes)
    size = np.linalg.norm(state.edge)
    return Quadratics(state.edge[-1:] / size, state.edge[None, :axes] / size, np.zeros((1, axes, axes)))


def _nearest(slack: Array, axes: int, count: int) -> Array:
    """Return the constraints with the least slack: `count` of them, or as many as have Hessians that fit in memory."""
    return np.sort(np.argsort(slack, kind="stable")[: min(count, max(1, HESSIAN_ENTRIES // max(axes, 1) ** 2))])
