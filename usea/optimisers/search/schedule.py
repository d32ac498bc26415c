"""In which order USEA+ tries its moves.

The global move is the best use of a few evaluations on a few variables. With more of either, or along constraints that
bind, the local moves get further, and it waits until they have converged.
"""

from collections.abc import Collection

import numpy as np

from usea.optimisers.moves import MOVES, GaussNewton, GlobalMove, Lines, Move, Newton, Offspring, Probes
from usea.optimisers.moves.base import SearchState
from usea.optimisers.settings import Settings
from usea.task.task import Task

from .earnings import Earnings


class MoveSchedule:
    """The moves of one search, and what they have lately earned."""

    def __init__(self, task: Task, settings: Settings) -> None:
        self._task = task
        self._settings = settings
        moves = {name: kind(task, settings) for name, kind in MOVES.items()}
        self._moves = [
            move
            for name, move in moves.items()
            if move.suits() and (settings.uses(name) or (isinstance(move, Offspring) and move.is_last_resort))
        ]
        self.probes = next((move for move in self._moves if isinstance(move, Probes)), None)
        self.gauss_newton = next((move for move in self._moves if isinstance(move, GaussNewton)), None)
        self.earnings = Earnings(task.space.dim, settings)

    @property
    def rough(self) -> bool:
        """Whether a function without noise looks noisy to the model."""
        return self.probes is not None and self.probes.rough and not self._task.noisy

    def order(self, state: SearchState, waiting: Collection[Move]) -> list[Move]:
        """One that is due, and the regular ones at random. A Newton move that is `waiting` for a value goes last."""
        regular = [move for move in self._moves if move.is_regular(state)]
        jump_odds = 1.0 if state.converged else self.earnings.jump_odds
        odds = [jump_odds if move.kind == "jump" else 1.0 for move in regular]
        order = [regular[i] for i in np.argsort(state.rng.exponential(size=len(regular)) / odds)]
        due = next((move for move in self._moves if self._is_due(move, state)), None)
        if due is not None:
            order = [due, *(move for move in order if move is not due)]
        return sorted(order, key=lambda move: isinstance(move, Newton | GaussNewton) and move in waiting)

    def _is_due(self, move: Move, state: SearchState) -> bool:
        if isinstance(move, GlobalMove):
            return state.feasible and state.rng.random() < self._global_chance(move, state)
        if isinstance(move, Lines):
            return not state.binding and self._wants_lines(move, state)
        return move.is_due(state)

    def _wants_lines(self, move: Lines, state: SearchState) -> bool:
        """Their test waits until the function looks rough, or the other moves have converged."""
        if state.is_ending(self._task.space):
            return False
        move.settle_test(state.archive)
        if move.additive:
            odds = self.earnings.line_odds
            return state.rng.random() < odds / (1 + odds)
        early = self._settings.lines_after + self._settings.lines_after_a_variable * self._task.space.dim
        return move.is_testing and (self.rough or state.converged) and len(state.archive) > early

    def _global_chance(self, move: GlobalMove, state: SearchState) -> float:
        settings, space = self._settings, self._task.space
        variables = (move.model.relevance**2).sum() * len(space.free) / space.dim  # that matter
        converged = state.converged and not self.rough  # where gains come seldom, a pause is no sign of the end
        evaluations = len(state.archive)
        if not converged:
            evaluations += state.left or settings.ahead_a_variable * len(space.free)

        odds = self.earnings.global_odds
        odds *= min(1, settings.few_variables / variables) ** 2 * min(1, settings.few_evaluations / evaluations) ** 3
        if converged:
            odds *= settings.converged_odds
        if state.binding:
            odds *= settings.binding_odds
        if evaluations > settings.few_evaluations and odds < settings.least_odds:
            return 0.0
        return odds / (1 + odds)
