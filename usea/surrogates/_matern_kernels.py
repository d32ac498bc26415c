"""The Matérn kernel of any order. The orders 3/2 and 5/2 have compiled loops, in float32 and float64."""

import math
from typing import Any

import numpy as np

from usea.numerics.compiled import compiled
from usea.shared.types import Array

# The highest power first: as many terms of exp's series as each precision needs within ±ln(2)/2.
SERIES = {
    np.dtype(real): tuple(real(1 / math.factorial(k)) for k in reversed(range(terms)))
    for real, terms in [(np.float32, 8), (np.float64, 14)]
}
# Beyond this scaled distance the kernel is 0. Smaller numbers would turn subnormal in products, which is very slow.
REACH = {np.dtype(np.float32): 22.0, np.dtype(np.float64): 80.0}
LN2_HEAD = 0.693359375  # few digits, so that its multiples are exact
LN2_TAIL = -2.1219444005469057e-4
kernel = compiled(error_model="numpy", fastmath={"contract", "nnan", "ninf", "nsz"})


def correlate(S: Array, order: float, slope: Array | None = None) -> None:
    """Turn the squared distances `S` into correlations. `slope` gets -2 times their derivative by `S`.

    Both arrays must be contiguous, in C order.
    """
    if order in (1.5, 2.5):
        _closed_form(S.ravel(), None if slope is None else slope.ravel(), order, SERIES[S.dtype], REACH[S.dtype])
        return
    from scipy.special import gamma, kv

    r = np.sqrt(2 * order * np.maximum(S, 1e-30, dtype=float))
    factor = 2 ** (1 - order) / gamma(order)
    if slope is not None:
        slope[...] = np.where(S > 0, 2 * order * factor * r ** (order - 1) * kv(order - 1, r), 0)
    S[...] = factor * r**order * kv(order, r)


@kernel
def _closed_form(S: Array, slope: Any, order: float, series: Any, reach: float) -> None:
    """Evaluate the kernel of order 3/2 or 5/2 in place.

    The exponential is written out, because a call of the C library's would keep the loop from being vectorised.
    """
    real = S.dtype.type
    stretch = real(2 * order)
    limit = real(reach)
    square = real(1 / 3 if order == 2.5 else 0)
    steepness = real(order / (order - 1))
    linear = real(order == 2.5)
    for i in range(len(S)):
        r = min(np.sqrt(stretch * max(S[i], real(0))), limit)
        halvings = np.floor(r * real(1 / math.log(2)) + real(0.5))
        rest = (halvings * real(LN2_HEAD) - r) + halvings * real(LN2_TAIL)
        decay = real(0)
        for coefficient in series:
            decay = decay * rest + coefficient
        decay *= np.int32((127 - np.int32(halvings)) << 23).view(np.float32)  # 2 to the power of -halvings
        decay = decay if r < limit else real(0)
        S[i] = (real(1) + r * (real(1) + square * r)) * decay
        if slope is not None:
            slope[i] = steepness * (real(1) + linear * r) * decay


@compiled(error_model="numpy", fastmath=True)
def weigh(slope: Array, inverse: Array, alpha: Array) -> None:
    """Multiply the upper triangle of `slope` by that of ααᵀ - K⁻¹, and clear its diagonal."""
    for i in range(len(alpha)):
        row = slope[i, i:]
        inverse_row = inverse[i, i:]
        others = alpha[i:]
        for j in range(len(row)):
            row[j] *= others[0] * others[j] - inverse_row[j]
        row[0] = 0


@compiled(error_model="numpy", fastmath=True)
def lift(X: Array, centre: Array, scale: Array, out: Array) -> None:
    """Write the rows (z, |z|², 1), where z is a point centred and scaled."""
    dim = X.shape[1]
    for i in range(len(X)):
        norm = 0.0
        for j in range(dim):
            z = (X[i, j] - centre[j]) * scale[j]
            out[i, j] = z
            norm += z * z
        out[i, dim] = norm
        out[i, dim + 1] = 1


@compiled(error_model="numpy", fastmath=True)
def pull(weights: Array, points: Array, queries: Array, scale: Array) -> Array:
    """Return, for each lifted query, the weighted sum of its offsets to the lifted points, times `scale`."""
    sums = weights @ points
    out = np.empty((len(queries), len(scale)))
    for i in range(len(queries)):
        for j in range(len(scale)):
            out[i, j] = (sums[i, j] - sums[i, -1] * queries[i, j]) * scale[j]
    return out
