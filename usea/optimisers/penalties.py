"""Recognise the large value that many simulators return in place of a failure. No smooth model can fit such a cliff."""

import math

import numpy as np

from usea.shared.values import scaled

from .archive import Archive
from .settings import Settings


def least_penalty(archive: Archive, settings: Settings) -> float:
    """The lowest objective above a gap that marks a penalty, or infinity if there is none.

    A gap does so if it is a cliff, far wider than all the values below it, or if it parts two clusters. Either way some
    usual values must lie below it, unless the values above it are one constant: most of the box may be penalised.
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
    marks = (cliff & usual_below) | (clusters & (usual_below | constant))
    return float(rising[1:][marks][0]) if marks.any() else math.inf
