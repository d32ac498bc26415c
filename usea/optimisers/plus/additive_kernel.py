"""The compiled loop of the mixture model's additive kernel, which has no form as a matrix product."""

import numpy as np

from usea.shared.compiled import compiled
from usea.shared.types import Array


@compiled("f8[:,::1](f8[:,:], f8[:,:])", fastmath=True)
def additive(A: Array, B: Array) -> Array:
    """For all pairs, the mean over coordinates of Wendland's (1 - r)³(1 + 3r), where r < 1 is their distance."""
    columns = np.ascontiguousarray(B.T)
    K = np.zeros((len(A), len(B)))
    for i in range(len(A)):
        row = K[i]
        for j in range(len(columns)):
            a = A[i, j]
            column = columns[j]
            for k in range(len(column)):
                s = max(1 - abs(a - column[k]), 0.0)
                row[k] += s * s * s * (4 - 3 * s)
    return K / len(columns)
