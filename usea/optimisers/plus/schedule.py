"""The schedule, which draws each step's move by the moves' weights and by what they have lately gained."""

from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np

from .moves import Move
from .state import SearchState

MEMORY = 0.98  # the factor by which rewards and trials fade at each evaluation
PRIOR_TRIALS = 5.0  # in which each arm is taken to have earned a reward of 1


class Schedule:
    """This is a bandit. Each move that explores is an arm, and all the others together are one more.

    Those others need each other: a random step seldom gains, but it keeps the model fit for the step that does.
    """

    def __init__(self, moves: Sequence[Move]) -> None:
        self.moves = moves
        self._rewards: dict[Move | None, float] = defaultdict(float)
        self._trials: dict[Move | None, float] = defaultdict(float)

    def order(self, state: SearchState, waiting: Collection[Move]) -> list[Move]:
        """Return the moves that apply, in a random order by their weights.

        The moves in `waiting` have a point pending. Any of those that would only propose it again go last.
        """
        weights = {move: weight for move in self.moves if (weight := self._weight(move, state))}
        moves = list(weights)
        draws = state.rng.exponential(size=len(moves)) / list(weights.values())
        return sorted((moves[i] for i in np.argsort(draws)), key=lambda move: move.deterministic and move in waiting)

    def record(self, move: Move, gain: float, gap: float) -> None:
        """Reward a step from 0 to 1, and with a half for a gain as large as the `gap` among the best values."""
        for arm in self._trials:
            self._rewards[arm] *= MEMORY
            self._trials[arm] *= MEMORY
        arm = move if move.explores else None
        self._rewards[arm] += 1 / (1 + gap / gain) if gain > 0 else 0.0
        self._trials[arm] += 1

    def _weight(self, move: Move, state: SearchState) -> float:
        if not state.has_own:
            return float(not move.needs_centre)
        if not move.explores:
            return move.weight(state)
        return move.weight(state) * self._mean_reward(move) / self._mean_reward(None)

    def _mean_reward(self, arm: Move | None) -> float:
        return (self._rewards[arm] + 1) / (self._trials[arm] + PRIOR_TRIALS)
