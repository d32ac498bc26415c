"""Decide when a search has converged, and when it has stalled for so long that a restart promises more."""

from collections.abc import Sequence

import numpy as np

from usea.models.base import Without
from usea.task.task import Task

from .moves import Feedback, Move
from .objectives import Objective

CONVERGED_AFTER = 4  # the search has converged after this many steps without a gain, and n more
NEAR = 0.02  # the longest step of the global move that counts among those

PATIENCE = 40  # steps in which the best point does not move, before a restart
CONSTRAINED_PATIENCE = 14  # the same where constraints bind, since only a restart then leaves a basin
PATIENCE_A_VARIABLE = 4  # further steps for each variable
NOISY_PATIENCE_A_VARIABLE = 12  # the same under noise, where more measurements still teach something
STILL = 1e-5  # the largest shift in any coordinate at which the best point has not moved
ROUGH_STALL = 0.25  # what a step counts towards a restart on a rough function, where it sharpens the trend
EXPLORATION = 100  # evaluations of a search, in which steps of the global move do not count towards a restart


class RestartPolicy:
    def __init__(self, task: Task, objective: Objective, without: Without) -> None:
        self._task = task
        # A front's points are all worth keeping, and among a few noisy options replicates go on teaching.
        self._allowed = "restarts" not in without and objective.is_fixed and not (task.noisy and task.space.finite)
        self._anchor = np.full(task.space.dim, np.inf)  # where the incumbent was when it last moved
        self._stalled = 0.0  # steps since then
        self._idle = 0  # steps near the incumbent since the last gain

    @property
    def converged(self) -> bool:
        return self._idle >= CONVERGED_AFTER + len(self._task.space.free)

    def is_due(self, moves: Sequence[Move], held_back: bool) -> bool:
        """Return True if the search should restart. It is `held_back` if simulated constraints bind."""
        return self._allowed and self._stalled > self._patience(moves, held_back)

    def update(self, move: Move, feedback: Feedback, gained: bool, rough: bool, evaluations: int) -> None:
        """Count a step. It has `gained` if it improved by more than rounding."""
        if gained:
            self._idle = 0
        elif move.is_local or feedback.step < NEAR:
            self._idle += 1
        if move.is_local or evaluations > EXPLORATION:
            self._stalled += ROUGH_STALL if rough else 1
        if move.delays_restart or np.abs(feedback.start - self._anchor).max() > STILL:
            self._anchor = feedback.start
            self._stalled = 0.0

    def _patience(self, moves: Sequence[Move], held_back: bool) -> int:
        dim = self._task.space.dim
        if self._task.noisy:
            return PATIENCE + NOISY_PATIENCE_A_VARIABLE * dim
        usual = (CONSTRAINED_PATIENCE if held_back else PATIENCE) + PATIENCE_A_VARIABLE * dim
        return min((move.patience for move in moves if move.patience is not None), default=usual)
