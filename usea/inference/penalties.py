"""Recognise the large value that many simulators return in place of a failure. No smooth model can fit such a cliff."""

import math

import numpy as np

from usea.shared.types import Array
from usea.shared.values import scaled
from usea.task.archive import Archive

CLIFF = 30  # the factor from one value to the next, both above the least, that alone marks a penalty
LEAST_ORDINARY = 3  # of the usual values must lie below a cliff. Lower down, a leap is the search's own progress
CLUSTER_GAP = 4  # times the spread of the values on either side, by which a gap parts two clusters
CLUSTER_SIZE = 3  # values in the upper cluster, at least
FLAT = 1e-3  # of that gap: the spread within which the upper cluster is one constant


def least_penalty(archive: Archive, y: Array | None = None) -> float:
    """Return the lowest value above a gap that marks a penalty, or infinity if there is none.

    A gap does so if it is a cliff, far wider than all the values below it, or if it parts two clusters. Either way some
    usual values must lie below it, unless the values above it are one constant: most of the box may be penalised.
    And it must be more than the rise that is to be expected far from a huddle of low points.

    `y` has a value for each row of the archive. By default it is the objective.
    """
    y = archive.y if y is None else y
    U, values = archive.U[archive.succeeded], y[archive.succeeded]
    rising = np.sort(values)
    heights = scaled(rising)
    spread_below, spread_above, gap = heights[:-1], heights[-1] - heights[1:], np.diff(heights)
    many_above = np.arange(len(gap), 0, -1) >= CLUSTER_SIZE

    usual = np.sort(y[archive.usual_rows])
    usual_below = (rising[:-1] >= usual[:LEAST_ORDINARY][-1]) & (len(usual) >= LEAST_ORDINARY)
    cliff = (heights[1:] > CLIFF * spread_below) & (spread_below > 0)
    clusters = many_above & (gap > CLUSTER_GAP * np.maximum(spread_below, spread_above))
    constant = spread_above <= FLAT * gap
    for mark in np.flatnonzero((cliff & usual_below) | (clusters & (usual_below | constant))):
        if gap[mark] > CLUSTER_GAP * spread_below[mark] * _growth(U, values <= rising[mark]):
            return float(rising[mark + 1])
    return math.inf


def is_ordinary(archive: Archive) -> Array:
    """Return, for each success of a task with several objectives, whether none of its values is a penalty."""
    ordinary = np.ones(len(archive.succeeded), bool)
    for y in archive.goal.objectives(archive.Y).T:
        ordinary &= y[archive.succeeded] < least_penalty(archive, y)
    return ordinary


def _growth(U: Array, is_low: Array) -> float:
    """Return the factor by which a bowl rises, from the extent of the low points to the extent of them all."""
    lower, whole = ((np.ptp(points, axis=0) ** 2).sum() for points in (U[is_low], U))
    return float(whole / lower) if lower else 1.0
