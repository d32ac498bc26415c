"""Decide when a search has converged, and when it has stalled for so long that a restart promises more."""

import numpy as np

from usea.shared.types import Array

STILL = 1e-5  # the largest shift in any coordinate at which the best point has not moved
CONVERGED_AFTER = 4  # local steps in which it has not, and n more
PATIENCE = 3  # times that many, before a restart
ROUGH_PATIENCE = 12  # the same on a rough or noisy function, where further steps still sharpen the trend


class Progress:
    """This counts the local steps since the best point last moved."""

    def __init__(self, variables: int) -> None:
        self._unit = CONVERGED_AFTER + variables
        self._anchor: Array | None = None  # where it went then
        self.stalled = 0

    @property
    def converged(self) -> bool:
        return self.stalled >= self._unit

    def patience(self, rough: bool) -> int:
        return self._unit * (ROUGH_PATIENCE if rough else PATIENCE)

    def count(self, best: Array) -> None:
        self.stalled += 1
        if self._anchor is None or np.abs(best - self._anchor).max() > STILL:
            self._anchor, self.stalled = best, 0
