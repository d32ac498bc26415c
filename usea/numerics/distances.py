"""Distances between sets of points."""

import numpy as np

from usea.shared.types import Array


def squared_distances(A: Array, B: Array) -> Array:
    """All pairs, by one matrix product. Centre the points first: rounding grows with their norms."""
    S = A @ (-2 * B.T)
    S += np.einsum("ij,ij->i", A, A)[:, None]
    S += np.einsum("ij,ij->i", B, B)
    return np.maximum(S, 0.0, out=S)
