"""The loop that the three algorithms share, and when they refit."""

import contextlib
from collections.abc import Callable

import numpy as np

from usea.shared.checks import check_range
from usea.shared.types import Array

from .._common import Budgeted, Spent, finite

REFIT_SHARE = 0.05


def run(objective: Budgeted, start: Array, suggest: Callable[[Array, Array], Array]) -> None:
    """Evaluate the start design, then whatever `suggest(U, y)` gives. Points are rows of the unit cube."""
    with contextlib.suppress(Spent):
        U = start
        y = objective.rows(U)
        while objective.left:
            new = suggest(U, finite(y))
            U = np.concatenate([U, new])
            y = np.concatenate([y, objective.rows(new)])


class Refits:
    """A fit is due when the points have grown by `share` since the last one. With 0 that is at every step."""

    def __init__(self, share: float) -> None:
        check_range("refit_share", share)
        self._share = share
        self._next = 0

    def interval(self, points: int) -> int:
        return max(1, int(self._share * points))

    def due(self, points: int) -> bool:
        if points < self._next:
            return False
        self._next = points + self.interval(points)
        return True
