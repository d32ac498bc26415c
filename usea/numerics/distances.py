"""Distances between sets of points."""

import numpy as np

from usea.shared.types import Array


def squared_distances(A: Array, B: Array) -> Array:
    """Return the squared distances of all pairs. Centre the points first, since rounding grows with their norms."""
    S = A @ (-2 * B.T)
    S += np.einsum("ij,ij->i", A, A)[:, None]
    S += np.einsum("ij,ij->i", B, B)
    return np.maximum(S, 0.0, out=S)
