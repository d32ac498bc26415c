"""The state of one descent of USEA+: its points, its model and its moves."""

import math
from collections.abc import Collection
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from usea.operators import Population
from usea.optimisers.archive import Archive
from usea.optimisers.task import Task
from usea.shared.types import Array

from .focus import Focus
from .model import MixtureModel
from .moves import Gaussian, Jumps, Move, Newton, Offspring, Scene, Switches
from .odds import AHEAD_A_VARIABLE, FEW_EVALUATIONS, Odds
from .penalties import least_penalty
from .probes import WITHOUT_NOISE, Probes

if TYPE_CHECKING:
    from .explorer import Explorer

MOVES = ("newton", "gaussian", "jumps", "eda")  # the local ones
GAP_RANK = 10  # a gain is measured against the gap from the best value to the one this many ranks behind
STILL = 1e-5  # a best point that moves less than this, as a share of the box, has not moved
NO_GAIN = 1e-16  # a gain below this share of the depth, from the first values' median to the best value, is none
CONVERGED_AFTER = 4  # steps near the best point without a gain, and one more for each variable
NEAR = 0.02  # the longest such step of the global move, as a root mean square
ROUGH_STALL = 0.25  # what a step counts towards a restart on a rough function, where it still sharpens the trend


class Standing(NamedTuple):
    """The best point of a search, against which the next one is judged."""

    centre: Array
    best: float
    g: Array  # its constraint values
    gap: float = 0.0  # half the distance from the best value to the tenth after it, for the global move's odds


class Proposal(NamedTuple):
    """The state in which a point was proposed, by which it is judged however late its value comes."""

    search: "Search"
    move: Move
    standing: Standing


def _gain(standing: Standing, value: float) -> float:
    """Halved, so that values near ±1e308 stay finite."""
    return 0.5 * standing.best - 0.5 * value


class Search:
    """All that a restart forgets: the points, the model, and the sizes of the moves."""

    USES_EDA = False  # unless no other move is left: beside the global move it does not pay

    def __init__(self, task: Task, without: Collection[str]) -> None:
        self.task = task
        self.archive = Archive(task.space.dim, task.limits)
        self.model = MixtureModel(task.space.dim, without)
        self.focus = Focus(without)
        self.probes = None if "probes" in without or not len(task.space.ordered) else self._make_probes()
        self.explorer = None if "global" in without else self._make_explorer(without)
        self.moves = self._make_moves(without)  # the local ones
        self.odds = Odds()
        self.penalty = math.inf  # values from here up count as failures
        self.fitted = 0  # successes that the model has seen
        self._state: tuple[Population, Standing]  # what that fit returned
        self.anchor = np.full(task.space.dim, np.inf)  # where the best point was when it last moved
        self.stalled = 0.0  # steps since then, without the early ones of the global move
        self.idle = 0  # steps near the best point since the last gain

    @property
    def converged(self) -> bool:
        return self.idle >= CONVERGED_AFTER + len(self.task.space.free)

    @property
    def rough(self) -> bool:
        """Whether a function without noise looks noisy to the model."""
        return self.probes is not None and self.probes.rough and not self.task.noisy

    def refresh(self, training_size: int, left: int | None) -> tuple[Population, Standing]:
        """Bring the model up to date. Returns the best points, and how the best of them stands."""
        if self.fitted != len(self.archive.succeeded):
            self._state = self._refit(training_size, left)
            self.fitted = len(self.archive.succeeded)
            if self.probes:
                self.probes.follow(self.model)
        return self._state

    def scores(self, U: Array, optimism: float) -> list[Array]:
        """What candidates are ranked by, the weightiest last."""
        return [self.model.predict(U, optimism)]

    def urgent_move(self, scene: Scene) -> Move | None:
        """One that goes before the local moves."""
        if self.explorer and scene.rng.random() < self._global_chance(self.explorer, scene.left):
            return self.explorer
        if self.probes and self.focus.on_trend and self.probes.due(scene.rng):
            return self.probes
        return None

    def credit(self, proposal: Proposal, u: Array, value: float, g: Array) -> None:
        move, standing = proposal.move, proposal.standing
        centre = standing.centre
        improved = math.isfinite(value) and self._improved(proposal, value, g)
        step = float(np.sqrt(((u - centre) ** 2).mean()))
        move.adapt(improved, step)
        if self.explorer:
            self.odds.record(move is self.explorer, _gain(standing, value) if improved else 0.0, standing.gap)

        if improved and self._is_progress(standing, value):
            self.idle = 0
        elif move is not self.explorer or step < NEAR:
            self.idle += 1
        if move is not self.explorer or len(self.archive) > FEW_EVALUATIONS:
            self.stalled += ROUGH_STALL if self.rough else 1
        if np.abs(centre - self.anchor).max() > STILL:
            self.anchor = centre
            self.stalled = 0.0

    def _refit(self, training_size: int, left: int | None) -> tuple[Population, Standing]:
        self.penalty = least_penalty(self.archive)
        self.focus.fit(self.model, self.archive, training_size, left, self.penalty)
        best = self.archive.best(training_size)
        rows = self.archive.best_rows(GAP_RANK + 1)
        values = self.archive.y[rows].tolist()
        return best, Standing(best.X[0], values[0], self.archive.G[rows[0]], 0.5 * values[-1] - 0.5 * values[0])

    def _global_chance(self, explorer: "Explorer", left: int | None) -> float:
        space = self.task.space
        variables = (explorer.model.relevance**2).sum() * len(space.free) / space.dim
        converged = self.converged and not self.rough  # where gains come seldom, a pause is no sign of the end
        evaluations = len(self.archive)
        if not converged:
            evaluations += left or AHEAD_A_VARIABLE * len(space.free)
        return self.odds.global_chance(variables, evaluations, converged)

    def _is_progress(self, standing: Standing, value: float) -> bool:
        """Whether an improvement is more than rounding."""
        first = self.archive.first_values()
        depth = abs(0.5 * first[len(first) // 2] - 0.5 * standing.best)
        return not 0 < _gain(standing, value) < NO_GAIN * depth

    def _improved(self, proposal: Proposal, value: float, g: Array) -> bool:
        return _gain(proposal.standing, value) > 0

    def _make_explorer(self, without: Collection[str]) -> "Explorer | None":
        from .explorer import Explorer  # which loads scipy and numba

        return Explorer(self.task.space.dim, "warp" not in without, "basins" not in without)

    def _make_probes(self) -> Probes | None:
        return Probes(WITHOUT_NOISE)

    def _make_newton(self) -> Newton:
        return Newton()

    def _make_moves(self, without: Collection[str]) -> list[Move]:
        space = self.task.space
        moves: dict[str, Move] = {}
        if len(space.ordered):
            moves = {"newton": self._make_newton(), "gaussian": Gaussian(), "jumps": Jumps()}
        moves = {name: move for name, move in moves.items() if name not in without}
        if (self.USES_EDA and "eda" not in without) or not (moves or space.choices):
            moves["eda"] = Offspring()
        if space.choices:
            moves["switches"] = Switches()
        return list(moves.values())
