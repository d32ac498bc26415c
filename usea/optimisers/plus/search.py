"""One descent of USEA+, from a start design until a restart.

It fits the models, ranks the candidates of a move, and judges how a step did. What differs between kinds of task is
behind the `Objective`, and what differs between moves is behind the `Move`.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from usea.models.base import Observations, Without
from usea.models.constraints import ConstraintModels
from usea.models.local_model import LocalModel
from usea.shared.types import Array
from usea.task.archive import Archive
from usea.task.task import Task

from .bandit import MoveBandit
from .centre import CentrePolicy
from .moves import MOVES, Feedback, Move
from .objectives import Scalarisation, objective_of
from .restarts import RestartPolicy
from .schedule import move_order
from .state import SearchState
from .steps import constraints_bind

SLOW_TUNING_AFTER = 500  # evaluations of a run. Each further such number makes tuning rarer
GAP_RANK = 10  # a gain is measured against the gap from the best value to the one this many ranks behind
NO_GAIN = 1e-16  # a gain is rounding below this share of the way from the usual value to the best


class Incumbent(NamedTuple):
    """The best point of a search, against which the next one is judged."""

    u: Array
    value: float  # its objective; under noise, as the model has it
    outputs: Array
    gap: float  # half the distance from its objective to that of a point some ranks behind
    objective: Scalarisation  # as it was at that step


class Proposal(NamedTuple):
    """How a point came to be proposed. It is judged by this, however late its value comes."""

    search: "Search"
    move: Move
    incumbent: Incumbent
    at_limits: bool  # whether it aimed for the limits of the constraints


class Search:
    """This holds all that a restart forgets: the points, the models, and the step sizes of the moves."""

    def __init__(self, task: Task, without: Without) -> None:
        self._task = task
        self._without = without
        self.archive = Archive(task.space.dim, task.goal)
        self.objective = objective_of(task, without)
        self._moves = [move for kind in MOVES if (move := kind(task, without)).is_used()]
        self._bandit = MoveBandit(task.space.dim, adaptive="bandit" not in without)
        self._model = LocalModel(task.space.dim, without)
        self._constraints: ConstraintModels | None = None
        self._centre_policy = CentrePolicy(task, self.objective, without)
        self._restart_policy = RestartPolicy(task, self.objective, without)
        self._fitted = 0  # successes that the models have seen
        self._binding = False

    @property
    def penalty(self) -> float:
        """Return the objective value from which on an evaluation counts as a failure."""
        return self.objective.penalty(self.archive)

    @property
    def should_restart(self) -> bool:
        return self._restart_policy.is_due(self._moves, held_back=self._binding and self._constraints is not None)

    def state(self, rng: np.random.Generator, pending: Array, left: int | None, evaluations: int) -> SearchState:
        """Bring the models up to date, and return what the moves work from. `evaluations` are those of the run."""
        slowness = 1 + evaluations // (SLOW_TUNING_AFTER + 1)
        if len(self.archive.succeeded) - self._fitted >= self._centre_policy.refit_interval(self._fitted, slowness):
            self._fitted = len(self.archive.succeeded)
            self._refit(rng, left, slowness)
        self.objective.expect(pending)
        return SearchState(
            rng=rng,
            data=Observations(self.archive, self._rows, self.penalty, pending),
            training_size=self._centre_policy.training_size,
            objective=self.objective,
            model=self._model,
            constraints=self._constraints,
            bandit=self._bandit,
            best=self._best,
            feasible=bool(self._task.goal.feasible(self._incumbent.outputs)),
            binding=self._binding,
            zoomed=self._centre_policy.zoomed,
            on_trend=self._centre_policy.on_trend,
            rough=self._is_rough,
            converged=self._restart_policy.converged,
            left=left,
        )

    def moves(self, state: SearchState, waiting: Collection[Move]) -> list[Move]:
        """Return the moves in the order in which this step tries them. Those in `waiting` have a point pending."""
        return move_order(self._moves, state, waiting)

    def proposal(self, move: Move, state: SearchState) -> Proposal:
        return Proposal(self, move, self._incumbent, move.aims_at_limits(state))

    def scores(self, U: Array, move: Move, state: SearchState) -> list[Array]:
        """Return the keys by which a move's candidates are sorted. The last key counts most."""
        if move.ranks_itself:
            return [np.arange(len(U))]
        objective = self.objective.score(U, state, move.optimism)
        return [objective] if self._constraints is None else [objective, self._constraints.violation(U)]

    def update(self, proposal: Proposal, u: Array, outputs: Array | None) -> None:
        """Learn how a proposal did. It has no `outputs` if the move had nothing to offer."""
        goal, move, incumbent = self._task.goal, proposal.move, proposal.incumbent
        improved, gain = False, 0.0
        succeeded = outputs is not None and bool(goal.succeeded(outputs))
        if outputs is not None and succeeded:
            gain = 0.5 * incumbent.value - 0.5 * float(incumbent.objective(outputs))  # halved, to stay finite
            improved = self._beats(incumbent, outputs, gain)
            if proposal.at_limits and self._constraints:
                self._constraints.update(goal.feasible(outputs))
        feedback = Feedback(incumbent.u, u, improved, 2 * gain if succeeded else None)
        move.update(feedback)
        self._bandit.record(move.arm, gain if improved else 0.0, incumbent.gap)
        gained = improved and not 0 < gain < NO_GAIN * self.objective.half_depth(self.archive, incumbent.value)
        self._restart_policy.update(move, feedback, gained, self._is_rough, len(self.archive))

    @property
    def _is_rough(self) -> bool:
        return any(move.finds_rough for move in self._moves)

    def _refit(self, rng: np.random.Generator, left: int | None, slowness: int) -> None:
        archive, model, policy = self.archive, self._model, self._centre_policy
        scalarisation = self.objective.scalarise(archive, rng)
        self._rows = policy.training_rows(archive, model, self._binding, left, self.penalty)
        data = Observations(archive, self._rows, self.penalty, slowness=slowness)
        model.fit(data)
        self.objective.fit(data, rng)
        if archive.infeasible:
            self._constraints = self._constraints or ConstraintModels(self._task.goal, self._without)
            self._constraints.fit(data.nearest(policy.training_size))
        for move in self._moves:
            move.after_fit(model)

        self._best, row, value = policy.rank(data, model, self._constraints)
        behind = archive.y[archive.best_rows(GAP_RANK + 1, self.penalty)]
        gap = 0.5 * behind.max() - 0.5 * behind[0]
        self._incumbent = Incumbent(archive.U[row], value, archive.Y[row], gap, scalarisation)
        self._binding = constraints_bind(self._task, model, self._constraints, self._incumbent.outputs)

    def _beats(self, incumbent: Incumbent, outputs: Array, gain: float) -> bool:
        """Return True if the outputs are feasible and better, or else violate less than an infeasible incumbent's."""
        goal = self._task.goal
        if goal.feasible(incumbent.outputs):
            return gain > 0 and bool(goal.feasible(outputs))
        violations = goal.violation(np.vstack([self.archive.Y[self.archive.succeeded], incumbent.outputs, outputs]))
        return bool(violations[-1] < violations[-2])
