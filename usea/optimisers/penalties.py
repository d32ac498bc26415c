"""Recognise the large value that many simulators return in place of a failure. No smooth model can fit such a cliff."""

import math

import numpy as np

from usea.shared.types import Array
from usea.shared.values import scaled

from .archive import Archive
from .settings import Settings


def least_penalty(archive: Archive, settings: Settings) -> float:
    """The lowest objective above a gap that marks a penalty, or infinity if there is none.

    A gap does so if it is a cliff, far wider than all the values below it, or if it parts two clusters. Either way some
    usual values must lie below it, unless the values above it are one constant: most of the box may be penalised.
    And it must be more than the rise that is to be expected far from a huddle of low points.
    """
    rising = np.sort(archive.y[archive.succeeded])
    heights = scaled(rising)
    spread_below, spread_above, gap = heights[:-1], heights[-1] - heights[1:], np.diff(heights)
    many_above = np.arange(len(gap), 0, -1) >= settings.cluster_size

    usual = archive.usual_values()
    usual_below = (rising[:-1] >= usual[: settings.ordinary][-1]) & (len(usual) >= settings.ordinary)
    cliff = (heights[1:] > settings.cliff * spread_below) & (spread_below > 0)
    clusters = many_above & (gap > settings.cluster_gap * np.maximum(spread_below, spread_above))
    constant = spread_above <= settings.flat * gap
    for mark in np.flatnonzero((cliff & usual_below) | (clusters & (usual_below | constant))):
        if gap[mark] > settings.cluster_gap * spread_below[mark] * _growth(archive, rising[mark]):
            return float(rising[mark + 1])
    return math.inf


def is_ordinary(archive: Archive, settings: Settings) -> Array:
    """For each success of several objectives, whether none of them is a penalty. It leaves the archive to be ranked."""
    ordinary = np.ones(len(archive.succeeded), bool)
    for values in archive.goal.objectives(archive.Y[archive.succeeded]).T:
        archive.rank_by(values)
        ordinary &= values < least_penalty(archive, settings)
    return ordinary


def _growth(archive: Archive, value: float) -> float:
    """The factor by which a bowl rises, from the extent of the points up to this value to the extent of them all."""
    U, y = archive.U[archive.succeeded], archive.y[archive.succeeded]
    lower, whole = ((np.ptp(points, axis=0) ** 2).sum() for points in (U[y <= value], U))
    return float(whole / lower) if lower else 1.0
