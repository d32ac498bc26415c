"""One descent of USEA+, from a start design until a restart."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from usea.operators import Population
from usea.optimisers.archive import Archive
from usea.optimisers.models.constraints import ConstraintModels
from usea.optimisers.models.front import FrontModels
from usea.optimisers.models.local_model import LocalModel
from usea.optimisers.models.posterior import posterior_order
from usea.optimisers.models.responses import ResponseModels
from usea.optimisers.moves import FrontStep, Move
from usea.optimisers.moves.base import Feedback, SearchState
from usea.optimisers.moves.newton import held_axes
from usea.optimisers.moves.subproblems import cauchy_step
from usea.optimisers.penalties import least_penalty
from usea.optimisers.settings import Settings
from usea.shared.types import Array
from usea.task.task import Task

from .aim import PENALTY, Aim
from .centre import CentrePolicy
from .schedule import MoveSchedule


class Incumbent(NamedTuple):
    """The best point of a search, against which the next one is judged."""

    u: Array
    value: float  # its objective; under noise, as the model has it
    outputs: Array
    gap: float  # half the distance from its objective to that of a point some ranks behind
    objective: Callable[[Array], Any]  # of outputs, as it was at that step


class Proposal(NamedTuple):
    """How a point came to be proposed, by which it is judged however late its value comes."""

    search: "Search"
    move: Move
    incumbent: Incumbent
    at_limits: bool  # whether it aimed for the limits of the constraints


class Search:
    """All that a restart forgets: the points, the models, and the sizes of the moves."""

    def __init__(self, task: Task, settings: Settings) -> None:
        self._task = task
        self._settings = settings
        self.archive = Archive(task.space.dim, task.goal)
        self.schedule = MoveSchedule(task, settings)
        self._model = LocalModel(task.space.dim, settings)
        self._constraints: ConstraintModels | None = None
        self._responses = ResponseModels(task.goal.formula, settings) if task.goal.formula else None
        self._front = FrontModels(task.goal, task.noisy, settings) if task.goal.has_front else None
        self._centre_policy = CentrePolicy(task, settings)
        self._penalty = math.inf
        self._penalty_among = 0  # successes that it was found among
        self._fitted = 0  # successes that the models have seen
        self._binding = False
        self._anchor = np.full(task.space.dim, np.inf)  # where the incumbent was when it last moved
        self._stalled = 0.0  # steps since then, without the early ones of the global move
        self._idle = 0  # steps near the incumbent since the last gain

    @property
    def penalty(self) -> float:
        """Objectives from here up count as failures."""
        if self._front:
            return PENALTY
        if self._penalty_among != len(self.archive.succeeded):
            self._penalty_among = len(self.archive.succeeded)
            self._penalty = least_penalty(self.archive, self._settings)
        return self._penalty

    @property
    def is_spent(self) -> bool:
        """Whether the incumbent has stood still for so long that a restart promises more."""
        settings, task = self._settings, self._task
        # A front's points are all worth keeping, and among a few noisy options replicates go on teaching.
        if not settings.uses("restarts") or self._front or (task.noisy and task.space.finite):
            return False
        if task.noisy:
            return self._stalled > settings.patience + settings.noisy_patience_a_variable * task.space.dim
        if (fit := self.schedule.gauss_newton) and fit.converged:
            return self._stalled > settings.fit_patience + task.space.dim
        held_back = self._binding and self._constraints is not None
        patience = settings.constrained_patience if held_back else settings.patience
        return self._stalled > patience + settings.patience_a_variable * task.space.dim

    def state(self, rng: np.random.Generator, pending: Array, left: int | None, evaluations: int) -> SearchState:
        """With the models brought up to date. `evaluations` are those of the whole run."""
        slowness = 1 + evaluations // (self._settings.seasoned + 1)
        averaging = self._task.noisy and slowness > 1 and self._fitted > self._settings.noisy_training
        if len(self.archive.succeeded) - self._fitted >= (self._settings.noisy_refit_every if averaging else 1):
            self._fitted = len(self.archive.succeeded)
            self._refit(rng, left, slowness)
        if self._front:
            self._front.expect(pending)
        return SearchState(
            settings=self._settings,
            noisy=self._task.noisy,
            rng=rng,
            archive=self.archive,
            penalty=self.penalty,
            centre=self._centre,
            model=self._model,
            constraints=self._constraints,
            front=self._front,
            best=self._best,
            feasible=bool(self._task.goal.feasible(self._incumbent.outputs)),
            binding=self._binding,
            zoomed=self._centre_policy.zoomed,
            on_trend=self._centre_policy.on_trend,
            converged=self._idle >= self._settings.converged_after + len(self._task.space.free),
            pending=pending,
            left=left,
        )

    def proposal(self, move: Move) -> Proposal:
        at_limits = isinstance(move, FrontStep) if self._front else self._binding and move.aims_at_limits
        return Proposal(self, move, self._incumbent, at_limits)

    def scores(self, U: Array, move: Move) -> list[Array]:
        """What a move's candidates are ranked by, the weightiest last: the goal, applied to the predictions."""
        if move.ranks_itself:
            return [np.arange(len(U))]
        count = self._centre_policy.training_size
        if self._front:
            objective = -self._front.gain(U, move.optimism)
        elif self._responses and self._responses.fit(self.archive, self._centre, count, self.penalty):
            objective = self._task.goal.signs[0] * self._responses.predict(U, self._task.goal.signs[0] * move.optimism)
        else:
            objective = self._model.predict(U, move.optimism)
        return [objective] if self._constraints is None else [objective, self._constraints.violation(U)]

    def credit(self, proposal: Proposal, u: Array, outputs: Array | None) -> None:
        """Learn how a proposal did. It has no `outputs` if the move had nothing to offer."""
        settings, goal = self._settings, self._task.goal
        move, incumbent = proposal.move, proposal.incumbent
        improved, gain = False, 0.0
        succeeded = outputs is not None and bool(goal.succeeded(outputs))
        if outputs is not None and succeeded:
            gain = 0.5 * incumbent.value - 0.5 * float(incumbent.objective(outputs))  # halved, to stay finite
            improved = self._beats(incumbent, outputs, gain)
            if proposal.at_limits and self._constraints:
                self._constraints.adapt(goal.feasible(outputs))
        feedback = Feedback(incumbent.u, u, improved, 2 * gain if succeeded else None)
        move.adapt(feedback)
        self.schedule.earnings.record(move.kind, gain if improved else 0.0, incumbent.gap)

        is_local = move.kind != "global"
        if improved and not self._is_rounding(incumbent, gain):
            self._idle = 0
        elif is_local or feedback.step < settings.near:
            self._idle += 1
        if is_local or len(self.archive) > settings.few_evaluations:
            self._stalled += settings.rough_stall if self.schedule.rough else 1
        is_fitting = move is self.schedule.gauss_newton and not self._task.noisy
        if is_fitting or np.abs(incumbent.u - self._anchor).max() > settings.still:
            self._anchor = incumbent.u
            self._stalled = 0.0

    def _refit(self, rng: np.random.Generator, left: int | None, slowness: int) -> None:
        archive, model, policy = self.archive, self._model, self._centre_policy
        aim = Aim.take(archive, rng, self._settings) if self._front else None
        rows = policy.training_rows(archive, model, self._binding, left, self.penalty)
        self._centre = centre = int(rows[0])
        model.clock.slowness = slowness
        model.fit(archive.U[rows], archive.y[rows])
        if self._front and aim:
            self._front.models.clock.slowness = slowness
            self._front.fit(archive, rows, aim.frame, self.penalty, rng.choice(self._settings.reference_rooms))
        if archive.infeasible:
            self._constraints = self._constraints or ConstraintModels(self._task.goal, self._settings)
            near = archive.nearest_rows(centre, policy.training_size, self.penalty)
            self._constraints.fit(archive, near, slowness)
        if self.schedule.probes:
            self.schedule.probes.follow(model)

        ranked = archive.best_rows(policy.training_size, self.penalty)
        self._best = archive.population(ranked)
        best = int(ranked[0])
        value = float(archive.y[best])
        if self._task.noisy:
            order = posterior_order(archive, rows, model, self._constraints, caution=0)
            best, value = centre, float(model.in_units(model.smoothed[:1])[0])
            if len(order) >= self._settings.least_ranked or (len(order) and self._task.space.finite):
                self._best = Population(archive.U[order], model.predict(archive.U[order]))
        else:
            order = posterior_order(archive, rows, model, None, caution=0)
            order = order[archive.goal.feasible(archive.Y[order])]
        policy.believed = int(order[0]) if len(order) else None

        behind = archive.y[archive.best_rows(self._settings.gap_rank + 1, self.penalty)]
        gap = 0.5 * behind.max() - 0.5 * behind[0]
        self._incumbent = Incumbent(archive.U[best], value, archive.Y[best], gap, aim or archive.goal.objective)
        self._binding = self._constraints_bind()

    def _constraints_bind(self) -> bool:
        """They do unless the incumbent and the Cauchy point, the model's minimum straight downhill, are feasible."""
        task, model = self._task, self._model
        if self._constraints is None and task.region is None:
            return False
        if not task.goal.feasible(self._incumbent.outputs):
            return True
        x = model.centre
        held = held_axes(model, task.space)
        reach = self._settings.largest_step * np.sqrt(len(x))
        downhill = np.clip(x + cauchy_step(np.where(held, 0, model.gradient), model.hessian, reach), 0, 1)[None]
        if task.region and not task.region.contains(task.space.from_unit(downhill))[0]:
            return True
        return self._constraints is not None and self._constraints.violation(downhill)[0] > 0

    def _beats(self, incumbent: Incumbent, outputs: Array, gain: float) -> bool:
        goal = self._task.goal
        if goal.feasible(incumbent.outputs):
            return gain > 0 and bool(goal.feasible(outputs))
        violations = goal.violation(np.vstack([self.archive.Y[self.archive.succeeded], incumbent.outputs, outputs]))
        return bool(violations[-1] < violations[-2])

    def _is_rounding(self, incumbent: Incumbent, gain: float) -> bool:
        usual = self.archive.usual_values()
        usual = usual[usual < self._penalty]
        depth = abs(0.5 * usual[len(usual) // 2] - 0.5 * incumbent.value) if len(usual) else 0.0
        return 0 < gain < self._settings.no_gain * depth
