"""The compiled loops of the local models: the parts of its kernel that have no form as a matrix product."""

import numpy as np

from usea.numerics.compiled import compiled
from usea.shared.types import Array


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
