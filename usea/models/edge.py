"""Find the edge of the region in which evaluations fail, near the centre.

The best design often lies on that edge. As a plane, it is a constraint along which a step can slide.
"""

import numpy as np
from scipy.optimize import nnls

from usea.shared.types import Array

from .base import Observations

POINTS_A_VARIABLE = 4  # of the nearest successes, and as many failures, that the plane must part
DARING = 0.25  # how far the plane lies from the successes towards the failures. At a half, more steps fail for no gain
ROUNDING = 1e-3  # of the centre's distance from the plane, by which a step that aims at the plane may overshoot


def failure_edge(data: Observations) -> Array | None:
    """Return (w, b), for which w · (u − centre) + b ≥ 0 on the safe side, or None if no plane parts the two kinds.

    It has the direction with the widest margin, which joins the nearest points of the two convex hulls (Bennett and
    Bredensteiner, 2000). It lies within that margin, so a step onto it narrows the doubt about the edge.
    """
    archive = data.archive
    failed = ~(np.isfinite(archive.y) & (archive.y < data.penalty))
    if failed.sum() < 2:  # one may be an accident
        return None
    offsets = archive.U - archive.U[data.centre]
    nearest = np.argsort((offsets**2).sum(axis=1), kind="stable")
    count = POINTS_A_VARIABLE * offsets.shape[1]
    while count > offsets.shape[1]:  # a curved edge is flat only nearby
        safe, failing = offsets[nearest[~failed[nearest]][:count]], offsets[nearest[failed[nearest]][:count]]
        if (plane := _widest_plane(safe, failing)) is not None:
            return plane
        count //= 2
    return None


def is_within(edge: Array, offsets: Array) -> Array:
    """Mark the offsets from the centre that end on the edge's safe side, or on the edge itself."""
    return offsets @ edge[:-1] + edge[-1] >= -ROUNDING * abs(edge[-1])


def _widest_plane(safe: Array, failing: Array) -> Array | None:
    size = np.linalg.norm(failing[0]) or 1.0
    is_safe = np.arange(len(safe) + len(failing)) < len(safe)
    heavy = 1e3  # the weight of the two rows that make each hull's shares add up to 1
    matrix = np.vstack([np.vstack([safe, -failing]).T / size, heavy * is_safe, heavy * ~is_safe])
    try:
        shares = nnls(matrix, np.append(np.zeros(safe.shape[1]), [heavy, heavy]))[0]
    except RuntimeError:  # too many iterations
        return None
    normal = shares[is_safe] @ safe - shares[~is_safe] @ failing
    inner, outer = (safe @ normal).min(), (failing @ normal).max()
    return np.append(normal, -(inner + DARING * (outer - inner))) if inner > outer else None
