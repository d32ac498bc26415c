"""The move of a fit: the least sum of squares of the modelled residuals, in a trust region.

It follows DFO-GN (Cartis and Roberts, 2019). A step that gains about what was predicted widens the region, and a poor
one narrows it. Where the points leave a slope uncertain, a geometry step measures it first.
"""

import numpy as np

from usea.models.base import Without
from usea.models.residuals import ResidualModel
from usea.optimisers.plus.moves.base import Feedback, Move
from usea.optimisers.plus.state import SearchState
from usea.optimisers.plus.steps import step_within_constraints
from usea.optimisers.plus.subproblems import Quadratics, least_squares_step
from usea.shared.types import Array
from usea.task.outcome import RESIDUALS
from usea.task.task import Task

# A radius here is a Euclidean length in the unit cube.
SHORTEST_RADIUS = 1e-12
START_RADIUS = 0.1  # of its trust region
GOOD_SHARE = 0.7  # of the expected gain, above which the region grows
POOR_SHARE = 0.1  # below which it shrinks
RADIUS_GROWTH = 3.0  # a factor on a good step
RADIUS_SHRINKING = 0.5  # a factor
PASSES = 4  # of solving, and then linearising the residuals again
BACKTRACKS = 4  # tries at a step that the model expects to gain
BACKTRACKING = 0.2  # a factor on its length, from one to the next
FAIR_GAIN = 0.02  # of the sum of squares
UNMEASURED = 0.9  # the share of a slope's prior deviation that is left, above which it is measured at once
STALE = 3.0  # times the radius over ℓ: the share above which it is measured when steps fail
FAILURES_BEFORE_GEOMETRY = 2  # steps in a row
LEAST_GAIN = 1e-7  # of the sum of squares, which a step must promise
SETTLED_RADIUS = 3e-3  # at which the slopes are measured before the move counts as converged
MOST_IN_VAIN = 12  # steps without a fair gain, after which it counts as converged all the same
MOST_IN_VAIN_A_VARIABLE = 2  # further ones
PATIENCE = 3  # steps of the other moves after that, and n more, before a restart


class GaussNewton(Move):
    """It takes every step until it has converged, and again once another move has found a better point."""

    name = "gauss_newton"
    ranks_itself = True
    deterministic = True

    def __init__(self, task: Task, without: Without) -> None:
        super().__init__(task, without)
        self.converged = False
        self._radius = START_RADIUS
        self._own: list[Array] = []  # the last centre, and the points that it has proposed from there
        self._expected: float | None = None  # the last step's gain. A geometry step has none
        self._fair_gain = 0.0  # that is worth having, whatever was expected
        self._failures = 0  # steps in a row
        self._in_vain = 0  # steps of both kinds since the last that gained well

    @property
    def patience(self) -> float | None:
        if self.task.noisy:
            return None
        return PATIENCE + self.space.dim if self.converged else np.inf

    def suits(self) -> bool:
        return self.task.goal.is_fit and super().suits()

    def aims_at_limits(self, state: SearchState) -> bool:
        return state.binding

    def weight(self, state: SearchState) -> float:
        if RESIDUALS not in state.data.archive.responses[state.data.centre]:
            return 0.0
        centre = state.model.centre
        moved = min((float(np.linalg.norm(centre - u)) for u in self._own), default=0.0)
        if moved > max(self._radius, SETTLED_RADIUS):
            self._radius, self._own = min(moved, START_RADIUS), [centre]
            self.converged = False
        return float(self.task.noisy) if self.converged else np.inf

    def propose(self, state: SearchState) -> Array:
        centre, axes = state.model.centre, len(self.space.ordered)
        if self.task.noisy:
            self._radius = max(self._radius, state.least_random_step)
        model = ResidualModel.around(self.space, state.data)
        self._expected, self._fair_gain = None, FAIR_GAIN * state.data.archive.y[state.data.centre]
        first = np.eye(axes)[self.space.slides(centre).argmax()]
        steps = self._geometry_steps(state, first) if model is None else self._steps(state, model)
        U = np.tile(centre, (len(steps), 1))
        U[:, :axes] = np.clip(U[:, :axes] + steps, 0, 1)
        self._own = [centre, *self.space.snap(U)]
        return U

    def update(self, feedback: Feedback) -> None:
        length = feedback.step * np.sqrt(self.space.dim)
        self._in_vain = 0 if feedback.improved and (feedback.gain or 0) > self._fair_gain else self._in_vain + 1
        if self._in_vain > MOST_IN_VAIN + MOST_IN_VAIN_A_VARIABLE * len(self.space.ordered):
            self._settle()
        if self.converged or (self._expected is None and feedback.gain is not None):  # a geometry step that worked
            return
        share = 0.0  # of the expected gain
        if feedback.improved:
            share = feedback.gain / self._expected if feedback.gain and self._expected and feedback.gain > 0 else 1.0
        self._failures += 1
        if share >= POOR_SHARE:
            self._failures = self._in_vain = 0
        if share >= GOOD_SHARE:
            self._radius = min(max(RADIUS_SHRINKING * self._radius, RADIUS_GROWTH * length), 1.0)
        elif share >= POOR_SHARE:
            self._radius = max(RADIUS_SHRINKING * self._radius, length)
        else:
            self._radius = RADIUS_SHRINKING * min(self._radius, length or self._radius)
        if self._radius < SHORTEST_RADIUS:
            self._settle()

    def _steps(self, state: SearchState, model: ResidualModel) -> Array:
        direction, doubt = model.least_known(self.space.slides(state.model.centre)[: len(self.space.ordered)])
        if doubt > UNMEASURED:
            return self._geometry_steps(state, direction)
        step = self._best_step(state, model)
        before, after = model.residuals @ model.residuals, (model.at(step)[0] ** 2).sum()
        promising = before - after > LEAST_GAIN * before or (not state.feasible and step.any())
        if not promising:
            self._radius = min(self._radius, SETTLED_RADIUS)
        is_stale = doubt > STALE * self._radius / model.length
        if is_stale and (not promising or self._failures >= FAILURES_BEFORE_GEOMETRY):
            self._failures = 0
            return self._geometry_steps(state, direction)
        if not promising:
            self._settle()
            return np.empty((0, len(step)))
        self._expected = (before - after) * model.scale * model.scale
        return step[None]

    def _best_step(self, state: SearchState, model: ResidualModel) -> Array:
        """Minimise the modelled sum of squares. Each pass linearises the residuals where the last one ended."""
        axes = len(self.space.ordered)
        centre = state.model.centre[:axes]
        if state.binding:
            residuals, jacobian = model.at(np.zeros(axes))
            objective = Quadratics.of([(jacobian.T @ residuals, jacobian.T @ jacobian)], axes)
            return step_within_constraints(self.task, state, objective, self._radius / np.sqrt(axes))[:axes] - centre
        box = np.array([-centre, 1 - centre])
        best = step = np.zeros(axes)
        residuals, jacobian = model.at(step)
        least, radius = residuals @ residuals, self._radius
        for _ in range(BACKTRACKS):  # far points may bend the model, but its slope still holds
            for _ in range(PASSES):
                step = least_squares_step(residuals - jacobian @ step, jacobian, radius, box)
                residuals, jacobian = model.at(step)
                if residuals @ residuals < least:
                    best, least = step, residuals @ residuals
            if best.any():
                break
            step, radius = best, BACKTRACKING * min(radius, float(np.linalg.norm(step)))
            residuals, jacobian = model.at(step)
        return best

    def _geometry_steps(self, state: SearchState, direction: Array) -> Array:
        """Return a step each way along the direction, first the one that the box cuts less."""
        centre = state.model.centre[: len(direction)]
        spacing = self.space.steps_at(state.model.centre)[: len(direction)]
        step = direction * max(self._radius, float(np.abs(direction) @ spacing))
        steps = np.clip(centre + np.array([step, -step]), 0, 1) - centre
        return steps[np.argsort(-np.abs(steps @ direction), kind="stable")]

    def _settle(self) -> None:
        self.converged = True
        self._failures = self._in_vain = 0
        self._radius = max(self._radius, SETTLED_RADIUS)
