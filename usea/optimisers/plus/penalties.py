"""Recognise the huge value that many simulators return in place of a failure. No smooth model can fit such a cliff."""

import math

import numpy as np

from usea.optimisers.archive import Archive
from usea.shared.values import scaled

CLIFF = 30  # the factor from one value to the next higher, both above the least, that marks a penalty
ORDINARY = 3  # of the first values must lie below the cliff. Lower down, a leap is only the search's own progress.


def least_penalty(archive: Archive) -> float:
    """The lowest value above a cliff, or infinity if there is none."""
    floor = archive.first_values()[:ORDINARY][-1]
    rising = np.sort(archive.y[archive.succeeded])
    heights = scaled(rising)
    cliffs = (heights[1:] > CLIFF * heights[:-1]) & (rising[:-1] >= floor) & (heights[:-1] > 0)
    return float(rising[1:][cliffs][0]) if cliffs.any() else math.inf
