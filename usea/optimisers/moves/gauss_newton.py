"""The move of a fit: the least sum of squares of the modelled residuals, in a trust region.

It follows DFO-GN (Cartis and Roberts, 2019). A step that gains about what was predicted widens the region, and a poor
one narrows it. Where the points leave a slope uncertain, a geometry step measures it first.
"""

import numpy as np

from usea.optimisers.models.residuals import ResidualModel
from usea.optimisers.settings import Settings
from usea.shared.types import Array
from usea.task.outcome import RESIDUALS
from usea.task.task import Task

from .base import Feedback, Move, SearchState
from .newton import step_within_constraints
from .subproblems import Quadratics, least_squares_step

SHORTEST_REACH = 1e-12


class GaussNewton(Move):
    """It takes every step until it has converged, and again once another move has found a better point."""

    ranks_itself = True
    aims_at_limits = True

    def __init__(self, task: Task, settings: Settings) -> None:
        super().__init__(task, settings)
        self.converged = False
        self._reach = settings.start_reach
        self._own: list[Array] = []  # the last centre, and the points that it has proposed from there
        self._expected: float | None = None  # the last step's gain. A geometry step has none
        self._fair_gain = 0.0  # that is worth having, whatever was expected
        self._failures = 0  # steps in a row
        self._in_vain = 0  # steps of both kinds since the last that gained well

    def suits(self) -> bool:
        return self.task.goal.is_fit and super().suits()

    def is_regular(self, state: SearchState) -> bool:
        return state.noisy and RESIDUALS in state.archive.responses[state.centre]

    def is_due(self, state: SearchState) -> bool:
        centre = state.model.centre
        moved = min((float(np.linalg.norm(centre - u)) for u in self._own), default=0.0)
        if moved > max(self._reach, self.settings.settled_reach):
            self._reach, self.converged, self._own = min(moved, self.settings.start_reach), False, [centre]
        return not self.converged and RESIDUALS in state.archive.responses[state.centre]

    def propose(self, state: SearchState) -> Array:
        centre, axes = state.model.centre, len(self.space.ordered)
        if state.noisy:
            self._reach = max(self._reach, state.least_random_step)
        model = ResidualModel.around(self.space, state.archive, state.centre, state.penalty, self.settings)
        self._expected, self._fair_gain = None, self.settings.fair_gain * state.archive.y[state.centre]
        first = np.eye(axes)[self.space.slides(centre).argmax()]
        steps = self._geometry_steps(state, first) if model is None else self._steps(state, model)
        U = np.tile(centre, (len(steps), 1))
        U[:, :axes] = np.clip(U[:, :axes] + steps, 0, 1)
        self._own = [centre, *self.space.snap(U)]
        return U

    def adapt(self, feedback: Feedback) -> None:
        settings = self.settings
        length = feedback.step * np.sqrt(self.space.dim)
        self._in_vain = 0 if feedback.improved and (feedback.gain or 0) > self._fair_gain else self._in_vain + 1
        if self._in_vain > settings.most_in_vain + settings.most_in_vain_a_variable * len(self.space.ordered):
            self._settle()
        if self.converged or (self._expected is None and feedback.gain is not None):  # a geometry step that worked
            return
        share = 0.0  # of the expected gain
        if feedback.improved:
            share = feedback.gain / self._expected if feedback.gain and self._expected and feedback.gain > 0 else 1.0
        self._failures += 1
        if share >= settings.poor_share:
            self._failures = self._in_vain = 0
        if share >= settings.good_share:
            self._reach = min(max(settings.reach_shrinking * self._reach, settings.reach_growth * length), 1.0)
        elif share >= settings.poor_share:
            self._reach = max(settings.reach_shrinking * self._reach, length)
        else:
            self._reach = settings.reach_shrinking * min(self._reach, length or self._reach)
        if self._reach < SHORTEST_REACH:
            self._settle()

    def _steps(self, state: SearchState, model: ResidualModel) -> Array:
        settings = self.settings
        direction, doubt = model.least_known(self.space.slides(state.model.centre)[: len(self.space.ordered)])
        if doubt > settings.unmeasured:
            return self._geometry_steps(state, direction)
        step = self._best_step(state, model)
        before, after = model.residuals @ model.residuals, (model.at(step)[0] ** 2).sum()
        promising = before - after > settings.least_gain * before or (not state.feasible and step.any())
        if not promising:
            self._reach = min(self._reach, settings.settled_reach)
        is_stale = doubt > settings.stale * self._reach / model.length
        if is_stale and (not promising or self._failures >= settings.failures_before_geometry):
            self._failures = 0
            return self._geometry_steps(state, direction)
        if not promising:
            self._settle()
            return np.empty((0, len(step)))
        self._expected = (before - after) * model.scale * model.scale
        return step[None]

    def _best_step(self, state: SearchState, model: ResidualModel) -> Array:
        """Each pass takes the model's residuals as linear where the last one ended."""
        axes = len(self.space.ordered)
        centre = state.model.centre[:axes]
        if state.binding:
            residuals, jacobian = model.at(np.zeros(axes))
            objective = Quadratics.of([(jacobian.T @ residuals, jacobian.T @ jacobian)], axes)
            return step_within_constraints(self.task, state, objective, self._reach / np.sqrt(axes))[:axes] - centre
        box = np.array([-centre, 1 - centre])
        best = step = np.zeros(axes)
        residuals, jacobian = model.at(step)
        least, reach = residuals @ residuals, self._reach
        for _ in range(self.settings.fit_backtracks):  # far points may bend the model, but its slope still holds
            for _ in range(self.settings.fit_passes):
                step = least_squares_step(residuals - jacobian @ step, jacobian, reach, box)
                residuals, jacobian = model.at(step)
                if residuals @ residuals < least:
                    best, least = step, residuals @ residuals
            if best.any():
                break
            step, reach = best, self.settings.backtracking * min(reach, float(np.linalg.norm(step)))
            residuals, jacobian = model.at(step)
        return best

    def _geometry_steps(self, state: SearchState, direction: Array) -> Array:
        """Both ways along it, and first the one that the box cuts less."""
        centre = state.model.centre[: len(direction)]
        spacing = self.space.steps_at(state.model.centre)[: len(direction)]
        step = direction * max(self._reach, float(np.abs(direction) @ spacing))
        steps = np.clip(centre + np.array([step, -step]), 0, 1) - centre
        return steps[np.argsort(-np.abs(steps @ direction), kind="stable")]

    def _settle(self) -> None:
        self.converged = True
        self._failures = self._in_vain = 0
        self._reach = max(self._reach, self.settings.settled_reach)
