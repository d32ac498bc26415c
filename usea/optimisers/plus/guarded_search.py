"""The search for problems with constraints or noise, where the lowest values are not simply the best points."""

from collections.abc import Collection

import numpy as np

from usea.operators import Population
from usea.optimisers.belief import TRAINING, believed_order
from usea.optimisers.task import Task
from usea.shared.types import Array

from .constrained_newton import ConstrainedNewton
from .constraint_models import ConstraintModels
from .moves import Dare, Move, Newton, Scene
from .probes import UNDER_NOISE, Probes
from .search import Proposal, Search, Standing

NEWTON_CHANCE = 0.4  # of its going first under constraints, which no other move can follow
LEAST_BELIEVED = 11  # feasible points, before the moves take them in the model's order


class GuardedSearch(Search):
    """Its models learn from the points nearest to the best one, whatever their values.

    The best values alone would leave out the infeasible side of a constraint, and the unlucky half of the noise.
    """

    USES_EDA = True  # its only move that samples widely

    def __init__(self, task: Task, without: Collection[str]) -> None:
        self.constraints = ConstraintModels(task.limits, task.space.dim)
        super().__init__(task, without)
        constrained = len(task.limits) and len(task.space.ordered)
        self._dare = Dare() if constrained and not task.noisy else None
        self._believed: int | None = None  # under noise, the row that the last model took for the best

    def scores(self, U: Array, optimism: float) -> list[Array]:
        return [*super().scores(U, optimism), self.constraints.violation(U)]

    def urgent_move(self, scene: Scene) -> Move | None:
        """Once the search has converged, one dare. Under noise, probes. Under constraints, often Newton."""
        if self._dare and self.converged and not self._dare.tried:
            return self._dare
        if self.probes and self.probes.due(scene.rng):
            return self.probes
        first = self.moves[0]
        if isinstance(first, ConstrainedNewton) and scene.rng.random() < NEWTON_CHANCE:
            return first
        return None

    def _refit(self, training_size: int, left: int | None) -> tuple[Population, Standing]:
        archive = self.archive
        row = int(archive.best_rows(1)[0]) if self._believed is None else self._believed
        rows = archive.nearest_rows(row, max(training_size, TRAINING) if self.task.noisy else training_size)
        self.model.fit_unsorted(archive.U[rows], archive.y[rows])
        self.constraints.fit(archive.U[rows[:training_size]], archive.G[rows[:training_size]])

        best = archive.best(training_size)
        value = float(archive.y[row])
        if self.task.noisy and archive.feasible:
            order = believed_order(self.model, archive, rows)
            self._believed = int(order[0])
            value = float(self.model.in_units(self.model.predict(archive.U[[row]]))[0])
            if len(order) >= LEAST_BELIEVED:
                best = Population(archive.U[order], self.model.predict(archive.U[order]))
        return best, Standing(archive.U[row], value, archive.G[row])

    def _improved(self, proposal: Proposal, value: float, g: Array) -> bool:
        limits = self.task.limits
        feasible = bool(limits.met(g))
        if isinstance(proposal.move, ConstrainedNewton):
            self.constraints.adapt(feasible)
        if limits.met(proposal.standing.g):
            return feasible and super()._improved(proposal, value, g)
        violations = limits.violation(np.vstack([self.archive.G[self.archive.succeeded], proposal.standing.g, g]))
        return bool(violations[-1] < violations[-2])

    def _make_explorer(self, without: Collection[str]) -> None:
        """The global move knows nothing of constraints, and takes the lowest value for the best."""

    def _make_probes(self) -> Probes | None:
        return Probes(UNDER_NOISE) if self.task.noisy else None

    def _make_newton(self) -> Newton:
        if len(self.task.limits) or self.task.region:
            return ConstrainedNewton(self.constraints, self.task.region)
        return Newton()
