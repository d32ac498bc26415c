"""The compiled loops of the EDA operator. They are apart from it so that `import usea` does not load numba."""

import numpy as np

from usea.numerics.compiled import compiled
from usea.shared.types import Array

OUTER_WEIGHT = 0.1  # of the two bins beyond the population, where an inner bin has 1 plus its members


@compiled("f8[:,::1](f8[:,:], i8, f8[:,::1])", error_model="numpy")
def sample_histogram(X: Array, bins: int, uniform: Array) -> Array:
    """Sample the histogram of equations 11-15.

    `uniform` has shape (n, count), and each number goes through the inverse distribution function.
    """
    dim, count = uniform.shape
    offspring = np.empty((count, dim))
    edges = np.empty(bins + 1)
    weight = np.empty(bins)
    below = np.zeros(bins + 1)
    for j in range(dim):
        min1 = min2 = np.inf
        max1 = max2 = -np.inf
        for x in X[:, j]:
            min1, min2 = min(min1, x), min(min2, max(min1, x))
            max1, max2 = max(max1, x), max(max2, min(max1, x))
        low, high = max(min1 - 0.5 * (min2 - min1), 0.0), min(max1 + 0.5 * (max1 - max2), 1.0)
        width = (high - low) / (bins - 2)  # equation 13 prints K for K - 2
        for k in range(1, bins):
            edges[k] = low + (k - 1) * width
        edges[0] = 0.0
        edges[bins - 1] = high
        edges[bins] = 1.0
        weight[:] = 1.0
        weight[0] = OUTER_WEIGHT if low > 0 else 0.0
        weight[-1] = OUTER_WEIGHT if high < 1 else 0.0
        for x in X[:, j]:
            weight[1 + (min(int((x - low) / width), bins - 3) if width > 0 else 0)] += 1
        for k in range(bins):
            below[k + 1] = below[k] + weight[k]
        for i in range(count):
            mass = uniform[j, i] * below[bins]
            k = 0
            for step in range(1, bins):
                k += int(mass >= below[step])
            offspring[i, j] = edges[k] + (mass - below[k]) / weight[k] * (edges[k + 1] - edges[k])
    return offspring


@compiled("void(f8[:,::1], f8[:,:], f8[:], i8, f8, f8[:,::1])", error_model="numpy")
def local_search(offspring: Array, X: Array, f: Array, elite: int, rate: float, uniform: Array) -> None:
    """Change `offspring` in place. The last column of `uniform` picks each offspring's three neighbours."""
    count, dim = offspring.shape
    for i in range(count):
        k = int(uniform[i, dim] * (elite - 2))
        for j in range(dim):
            if uniform[i, j] < rate:
                a, b, c = X[k, j], X[k + 1, j], X[k + 2, j]
                slope = (f[k + 1] - f[k]) / (b - a)
                curvature = ((f[k + 2] - f[k + 1]) / (c - b) - slope) / (c - a)
                vertex = 0.5 * (a + b - slope / curvature)
                if not (np.isfinite(vertex) and np.isfinite(curvature)):
                    vertex = a
                if not 0 <= vertex <= 1:
                    bound = 1.0 if vertex > 1 else 0.0
                    vertex = 0.5 * (X[i % len(X), j] + bound)
                offspring[i, j] = vertex
