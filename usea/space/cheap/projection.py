"""The shortest step into a polyhedron, by non-negative least squares (Lawson and Hanson, 1974, chapter 23)."""

import numpy as np

from usea.shared.types import Array

EMPTY = 1e-10  # the residual below which the polyhedron has no point


def least_step(slopes: Array, least: Array) -> Array | None:
    """Return the shortest d with slopes · d ≥ least, or None if there is none."""
    from scipy.optimize import nnls

    lengths = np.linalg.norm(slopes, axis=1)
    if (least[lengths == 0] > 0).any():
        return None
    system = (np.column_stack([slopes, least])[lengths > 0] / lengths[lengths > 0, None]).T
    target = np.eye(len(system))[-1]
    try:
        residual = system @ nnls(system, target, maxiter=30 * system.shape[1])[0] - target
    except RuntimeError:  # it has not converged
        return None
    return -residual[:-1] / residual[-1] if -residual[-1] > EMPTY else None
