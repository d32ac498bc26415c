"""One descent of USEA+, from a start design until a restart.

It fits the models, ranks the candidates of a move, and judges how a step did. What differs between kinds of task is
behind the `Objective`, and what differs between moves is behind the `Move`.

Ripples, steps and kinks look like noise to the model. With those, as with true noise, the lowest value is partly luck,
and a search that stayed with it would polish the nearest dent. So it centres on the point that the model rates best,
until the endgame. Where the model sees no trend at all, there is none to follow, and the search *zooms* in: it centres
on the lowest point, shows the model only that point's neighbours, and lets its random steps shrink.
"""

from typing import NamedTuple

import numpy as np

from usea.inference.posterior import posterior_order
from usea.models.base import Observations, Without
from usea.models.constraints import ConstraintModels
from usea.models.edge import failure_edge
from usea.models.kernels.terms import quadratic_terms
from usea.models.local_model import LocalModel
from usea.shared.types import Array
from usea.task.archive import Archive
from usea.task.task import Task

from .downhill import Downhill
from .moves import MOVES, Feedback, Move
from .objectives import Scalarisation, objective_of
from .progress import Progress
from .schedule import Schedule
from .state import SearchState
from .steps import constraints_bind

TRAINING = (100, 260)  # the least and the most points that the local model sees. Between, a full quadratic's and more
QUADRATIC_MARGIN = 1.15  # a factor on the terms of that quadratic
TRAINING_A_VARIABLE = 3  # it sees at least this many for each variable
POINTS_A_REFIT = 200  # a model of more points than this is fitted less often than at every step
SLOW_TUNING_AFTER = 500  # evaluations of a run. Each further such number makes tuning rarer
ZOOM_NOISE = 0.5  # over the values' deviation. A model that finds more noise than this sees no trend
ZOOM_TRAINING = 60  # points that the local model sees while the search zooms in
GAP_RANK = 10  # a gain is measured against the gap from the best value to the one this many ranks behind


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
        dim = task.space.dim
        self.archive = Archive(dim, task.goal)
        self.objective = objective_of(task, without)
        self.schedule = Schedule([move for kind in MOVES if (move := kind(task, without)).is_used()])
        self._progress = Progress(len(task.space.free))
        self._model = LocalModel(dim, without)
        self._downhill: Downhill | None = None
        self._constraints: ConstraintModels | None = None
        wanted = (
            TRAINING[1] if task.noisy else max(QUADRATIC_MARGIN * quadratic_terms(dim), self.objective.least_training)
        )
        self._training_size = max(int(np.clip(wanted, *TRAINING)), TRAINING_A_VARIABLE * dim)
        self._zoom_size = max(ZOOM_TRAINING, TRAINING_A_VARIABLE * dim)
        self._rows = np.empty(0, np.intp)  # that the model has seen, the centre first
        self._fitted = 0  # evaluations at that time
        self._lowest: int | None = None  # the best row by its own outputs, at that time
        self._believed: int | None = None  # the best row by the models
        self._binding = False
        self._zoomed = False
        self._successes: list[Feedback] = []

    @property
    def penalty(self) -> float:
        """Return the objective value from which on an evaluation counts as a failure."""
        return self.objective.penalty(self.archive)

    @property
    def should_restart(self) -> bool:
        """Return True once it has stalled. A front's points are all worth keeping, as are a few options' values."""
        if "restarts" in self._without or not self.objective.is_fixed or self._task.space.finite or not self._fitted:
            return False
        own = [move.patience for move in self.schedule.moves if move.patience is not None]
        patience = min(own, default=self._progress.patience(self._model.is_rough))
        return self._progress.stalled > patience

    @property
    def best_value(self) -> float:
        """Return the lowest feasible value, or infinity."""
        return float(self.archive.y[self.archive.feasible[0]]) if self.archive.feasible else np.inf

    def state(
        self, rng: np.random.Generator, pending: Array, left: int | None, evaluations: int, polishing: bool = False
    ) -> SearchState:
        """Bring the models up to date, and return what the moves work from. `evaluations` are those of the run."""
        if len(self.archive) - self._fitted >= max(len(self._rows) // POINTS_A_REFIT, 1):
            self._fitted = len(self.archive)
            self._refit(rng, polishing, slowness=1 + evaluations // (SLOW_TUNING_AFTER + 1))
        assert self._downhill is not None
        self.objective.expect(pending)
        successes, self._successes = self._successes, []
        return SearchState(
            rng=rng,
            data=Observations(self.archive, self._rows, self.penalty, pending),
            training_size=self._training_size,
            objective=self.objective,
            model=self._model,
            downhill=self._downhill,
            constraints=self._constraints,
            edge=self._edge,
            best=self._best,
            successes=successes,
            has_own=self._has_own,
            feasible=bool(self._task.goal.feasible(self._incumbent.outputs)),
            binding=self._binding,
            zoomed=self._zoomed,
            converged=self._progress.converged,
            polishing=polishing,
            left=left,
        )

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
        if improved:
            self._successes = [*(own for own in self._successes if (own.start == incumbent.u).all()), feedback]
        if not goal.feasible(incumbent.outputs):  # any step towards feasibility is a fair gain
            gain = incumbent.gap or 1.0
        self.schedule.record(move, gain if improved else 0.0, incumbent.gap)
        if not move.explores:
            self._progress.count(incumbent.u)

    def _refit(self, rng: np.random.Generator, polishing: bool, slowness: int) -> None:
        archive, model, task = self.archive, self._model, self._task
        scalarisation = self.objective.scalarise(archive, rng)
        self._best = archive.best_rows(self._training_size, self.penalty)
        self._has_own = len(self._best) > 0
        if not self._has_own:
            self._best = archive.best_model_only(self._training_size, self.penalty)
        self._zoomed = "zoom" not in self._without and self._sees_no_trend()
        self._rows = self._training_rows(self._centre(polishing))
        data = Observations(archive, self._rows, self.penalty, slowness=slowness)
        model.fit(data)
        self._downhill = Downhill(model, task.space, self._downhill)
        self.objective.fit(data, rng)
        if archive.infeasible:
            self._constraints = self._constraints or ConstraintModels(task.goal, self._without)
            self._constraints.fit(data.nearest(self._training_size))
        order = posterior_order(archive, data.rows, model, self._constraints if task.noisy else None, margin_sigmas=0)
        order = order[task.noisy | task.goal.feasible(archive.Y[order])]
        self._believed = int(order[0]) if len(order) else None
        row, value = self._best[0], archive.y[self._best[0]]
        if task.noisy:
            row, value = data.centre, model.in_units(model.smoothed[:1])[0]
        behind = archive.y[self._best[: GAP_RANK + 1]]
        gap = 0.5 * behind.max() - 0.5 * behind[0]
        self._incumbent = Incumbent(archive.U[row], float(value), archive.Y[row], gap, scalarisation)
        self._edge = failure_edge(data) if self.objective.is_fixed else None
        held, outputs = self._downhill.held, self._incumbent.outputs
        self._binding = constraints_bind(task, model, held, self._constraints, self._edge, outputs)

    def _sees_no_trend(self) -> bool:
        """Return True if the last model, with points enough, put most of a noiseless objective down to noise."""
        if self._task.noisy or not (self.objective.is_fixed and self.objective.follows_trend) or not len(self._rows):
            return False
        return len(self.archive.succeeded) > self._zoom_size and self._model.noise > ZOOM_NOISE

    def _centre(self, polishing: bool) -> int:
        """Return the centre's row. Without noise, a new lowest point is taken at once, as no model has judged it."""
        lowest, before = int(self._best[0]), self._lowest
        self._lowest = lowest
        stays_local = polishing or self._zoomed
        follows_trend = self.objective.follows_trend and "trend" not in self._without and not stays_local
        trusted = self.objective.is_fixed and (self._task.noisy or (follows_trend and lowest == before))
        return self._believed if trusted and self._believed is not None else lowest

    def _training_rows(self, centre: int) -> Array:
        """Return the rows that the model is to see, the centre's first.

        They are the best points, unless those would leave out the infeasible side of a constraint that binds, the
        unlucky half of the noise, or the rest of a front, or the search zooms in. Then they are the points nearest to
        the centre.
        """
        if self._zoomed:
            return self.archive.nearest_rows(centre, self._zoom_size, self.penalty)
        if self._binding or self._task.noisy or not self.objective.is_fixed:
            return self.archive.nearest_rows(centre, self._training_size, self.penalty)
        rows = np.append(centre, self._best[self._best != centre])
        if not self.archive.model_only:
            return rows
        nearest = self.archive.nearest_rows(centre, len(self.archive), self.penalty)
        return np.append(rows, nearest[~np.isin(nearest, rows)])[: self._training_size]

    def _beats(self, incumbent: Incumbent, outputs: Array, gain: float) -> bool:
        """Return True if the outputs are feasible and better, or else violate less than an infeasible incumbent's."""
        goal = self._task.goal
        if goal.feasible(incumbent.outputs):
            return gain > 0 and bool(goal.feasible(outputs))
        violations = goal.violation(np.vstack([self.archive.Y[self.archive.succeeded], incumbent.outputs, outputs]))
        return bool(violations[-1] < violations[-2])
