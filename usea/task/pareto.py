"""Dominance and hypervolume, from moocore. Rows are points, and every column is minimised."""

import numpy as np

from usea.shared.types import Array

MARGIN = 0.1  # of a front's extent, by which the default reference lies beyond it (Ishibuchi et al., 2018)
STEEPEST = 1000.0  # the trade-off, in shares of the extent, beyond which a point does not widen the default reference


def is_nondominated(F: Array) -> Array:
    """Mark the rows that no other dominates. Of equal rows, only the first is marked."""
    import moocore

    return moocore.is_nondominated(F) if len(F) else np.zeros(0, bool)


def hypervolume(F: Array, reference: Array) -> float:
    import moocore

    return float(moocore.hypervolume(F, ref=reference)) if len(F) else 0.0


def hypervolume_so_far(F: Array, reference: Array) -> Array:
    """Return the hypervolume after each row. Rows with NaN do not count."""
    volumes, front = np.zeros(len(F)), F[:0]
    for row in np.flatnonzero((reference > F).all(axis=1)):
        if not (front <= F[row]).all(axis=1).any():
            front = np.vstack([front[~(F[row] <= front).all(axis=1)], F[row]])
            volumes[row:] = hypervolume(front, reference)
    return volumes


def default_reference(F: Array) -> Array:
    """Return a reference point a little beyond the worst values on the front.

    A point that buys a trifle in one objective with a vast loss in another would leave the rest of the front a speck.
    So the front is here that of α-dominance (Ikeda et al., 2001).
    """
    front = F[is_nondominated(F)]
    Z = normalised(front)
    front = front[is_nondominated(Z + Z.sum(axis=1, keepdims=True) / STEEPEST)]
    worst = front.max(axis=0)
    extents = [np.ptp(front, axis=0), np.ptp(F, axis=0), np.abs(worst)]
    return worst + MARGIN * np.select([extent > 0 for extent in extents], extents, 1.0)


def normalised(F: Array) -> Array:
    """Scale each column to run from 0 to 1."""
    extent = np.ptp(F, axis=0)
    return (F - F.min(axis=0)) / np.where(extent > 0, extent, 1)


def knee(front: Array) -> int:
    """Return the point that bulges furthest towards the ideal (Das, 1999). Where none does, the most balanced one."""
    Z = normalised(front)
    ends = Z[Z.argmin(axis=0)].sum(axis=1).min()
    return int((Z.sum(axis=1) if Z.sum(axis=1).min() < ends - MARGIN else Z.max(axis=1)).argmin())


def crowded_ranks(F: Array) -> Array:
    """Return each row's front, counted from 0, and up to a half more where it is crowded (Deb et al., 2002)."""
    import moocore

    ranks = moocore.pareto_rank(F).astype(float)
    ranks -= ranks.min()
    distances = np.zeros(len(F))
    for column in F.T:
        order = np.lexsort((column, ranks))
        values, same = column[order], np.diff(ranks[order]) == 0
        starts = np.flatnonzero(np.append(True, ~same))
        extents = np.repeat(np.maximum.reduceat(values, starts) - values[starts], np.diff([*starts, len(F)]))
        gaps = np.concatenate([[np.inf], np.where(same, np.diff(values), np.inf), [np.inf]])
        distances[order] += (gaps[:-1] + gaps[1:]) / np.where(extents > 0, extents, 1)
    return ranks + 0.5 / (1 + distances)
