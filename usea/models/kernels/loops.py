"""The compiled loops of the local models: the parts of its kernel that have no form as a matrix product."""

import numpy as np

from usea.numerics.compiled import compiled
from usea.shared.types import Array


@compiled("f8[:,::1](f8[:,:], f8[:,:])", fastmath=True)
def additive(A: Array, B: Array) -> Array:
    """Return the additive kernel: the mean over axes of Wendland's (1 - r)³(1 + 3r), for distances r below 1."""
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


@compiled("f8[:,::1](f8[::1], f8[::1], f8[:,::1], f8)")
def distances(squares_a: Array, squares_b: Array, products: Array, factor: float) -> Array:
    """Return all pairs' distances times a `factor`, from the points' squared norms and inner products."""
    found = np.empty(products.shape)
    for i in range(len(squares_a)):
        for k in range(len(squares_b)):
            found[i, k] = factor * np.sqrt(max(squares_a[i] + squares_b[k] - 2 * products[i, k], 0.0))
    return found


@compiled("void(f8[::1], f8, f8[::1])")
def add_multiple(total: Array, weight: float, term: Array) -> None:
    for i in range(len(total)):
        total[i] += weight * term[i]
