"""A Gaussian process with a Matérn kernel of any order, and analytic gradients. Internal.

It has no opinion on priors or on how to fit: the caller maximises `log_likelihood` and builds a `Posterior`.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import get_blas_funcs, get_lapack_funcs

from usea.shared.types import Array

from ._matern_kernels import correlate, lift, pull, weigh

CHUNK = 200  # points predicted at a time, so that their kernel rows stay in the processor's cache
BOUND_POINTS = 32  # training points behind `mean_and_bound`
SMALL_TRIANGLE = 64  # rows


class Kernel(NamedTuple):
    """The kernel is `amplitude` × Matérn(`order`, `lengths`), plus the variance `noise` on the training points."""

    order: float
    lengths: Array
    amplitude: float
    noise: float


class Likelihood(NamedTuple):
    """This is the log marginal likelihood, with its derivatives by the kernel's logarithms and by a constant mean."""

    value: float
    by_lengths: Array
    by_amplitude: float
    by_noise: float
    by_mean: float


def log_likelihood(X: Array, y: Array, kernel: Kernel, dtype: Any = np.float64) -> Likelihood:
    """Return the log marginal likelihood, or raise `LinAlgError` if the kernel matrix is not positive definite."""
    lifted = _lifted(X, X.mean(axis=0), 1 / kernel.lengths)
    slope = np.empty((len(X), len(X)), dtype)
    factor = _cholesky(lifted, kernel, dtype, slope)
    potrs, lauum = get_lapack_funcs(("potrs", "lauum"), dtype=dtype)
    log_determinant = 2 * np.log(factor.diagonal(), dtype=float).sum() + len(y) * np.log(kernel.amplitude)
    # The factor is that of K / amplitude, which cancels in the derivatives.
    scaled_y = y / np.sqrt(kernel.amplitude)
    alpha = potrs(factor, scaled_y, lower=1)[0]
    inverse = lauum(_inverted(factor), lower=1, overwrite_c=1)[0]
    misfit = float(scaled_y @ alpha)
    by_noise = 0.5 * kernel.noise / kernel.amplitude * float(alpha @ alpha - inverse.trace())

    weigh(slope, inverse.T, alpha)
    Z = lifted[:, :-2]
    products = get_blas_funcs("symm", dtype=dtype)(1.0, slope.T, lifted, lower=1)
    by_lengths = products[:, -1] @ Z**2 - np.einsum("ij,ij->j", Z, products[:, :-2])
    return Likelihood(
        value=-0.5 * (misfit + log_determinant + len(y) * np.log(2 * np.pi)),
        by_lengths=by_lengths,
        by_amplitude=0.5 * (misfit - len(y)) - by_noise,
        by_noise=by_noise,
        by_mean=float(alpha.sum()) / np.sqrt(kernel.amplitude),
    )


class Posterior:
    """This predicts the noise-free value, for a prior mean of 0. It computes in `dtype`."""

    def __init__(self, X: Array, y: Array, kernel: Kernel, dtype: Any = np.float64) -> None:
        self._kernel = kernel
        self._centre = X[y.argmin()]  # distances are most exact near the centre
        self._scale = np.broadcast_to(1 / kernel.lengths, X.shape[1]).copy()
        lifted = _lifted(X, self._centre, self._scale)
        factor = _cholesky(lifted, kernel, np.float64)
        self._alpha = get_lapack_funcs("potrs", dtype=np.float64)(factor, y, lower=1)[0].astype(dtype)
        self._whitener = _inverted(factor).astype(dtype, copy=False)
        self._lifted = lifted
        self._partners = _partners(lifted).astype(dtype, copy=False)

    @property
    def float32_error(self) -> float:
        """Estimate how far float32 would put a mean off."""
        return float(np.finfo(np.float32).eps * np.linalg.norm(self._alpha))

    def predict(self, X: Array) -> tuple[Array, Array]:
        """Return the mean and the variance at each row."""
        return self._in_chunks(X, self._partners, self._alpha, self._whitener)

    def mean_and_bound(self, X: Array, dtype: Any) -> tuple[Array, Array]:
        """Return the mean, and a cheap upper bound of the variance: what it would be with only the first training
        points.
        """
        head = self._whitener[:BOUND_POINTS, :BOUND_POINTS].astype(dtype, order="F")
        return self._in_chunks(X, self._partners.astype(dtype), self._alpha.astype(dtype), head)

    def with_gradients(self, X: Array, by_inverse: bool = False) -> tuple[Array, Array, Array, Array]:
        """Return the mean and the variance at each row, and then their gradients.

        `by_inverse` takes the variance from the inverse of the kernel matrix: the same formula, with far more rounding.
        """
        queries = _lifted(X, self._centre, self._scale)
        K = queries @ self._partners
        slope = np.empty_like(K)
        correlate(K, self._kernel.order, slope)
        mean = K @ self._alpha
        if by_inverse:
            solved = K @ self._inverse
            variance = self._kernel.amplitude * np.maximum(1 - np.vecdot(solved, K), 0)
        else:
            trmm = get_blas_funcs("trmm", dtype=self._whitener.dtype)
            whitened = trmm(1.0, self._whitener, K.T, lower=1, overwrite_b=1)
            variance = self._variance(whitened)
            solved = trmm(1.0, self._whitener, whitened, lower=1, trans_a=1, overwrite_b=1).T

        # Both gradients are weighted sums of the offsets from the query to the training points.
        mean_gradient = pull(slope * self._alpha, self._lifted, queries, self._scale)
        variance_gradient = pull(slope * solved, self._lifted, queries, -2 * self._kernel.amplitude * self._scale)
        return mean, variance, mean_gradient, variance_gradient

    @cached_property
    def _inverse(self) -> Array:
        whitener = np.tril(self._whitener)
        return whitener.T @ whitener

    def _in_chunks(self, X: Array, partners: Array, alpha: Array, whitener: Array) -> tuple[Array, Array]:
        trmm = get_blas_funcs("trmm", dtype=whitener.dtype)
        mean, variance = np.empty(len(X)), np.empty(len(X))
        for start in range(0, len(X), CHUNK):
            rows = slice(start, start + CHUNK)
            K = _lifted(X[rows], self._centre, self._scale, whitener.dtype) @ partners
            correlate(K, self._kernel.order)
            mean[rows] = K @ alpha
            variance[rows] = self._variance(trmm(1.0, whitener, K[:, : len(whitener)].T, lower=1, overwrite_b=1))
        return mean, variance

    def _variance(self, whitened: Array) -> Array:
        return self._kernel.amplitude * np.maximum(1 - np.vecdot(whitened.T, whitened.T), 0)


def _lifted(X: Array, centre: Array, scale: Array, dtype: Any = np.float64) -> Array:
    out = np.empty((len(X), X.shape[1] + 2), dtype)
    lift(X, centre, scale if len(scale) == len(centre) else np.full(len(centre), scale[0]), out)
    return out


def _partners(lifted: Array) -> Array:
    """Return the columns (-2z, 1, |z|²), whose products with lifted rows are squared distances."""
    return np.vstack([-2 * lifted.T[:-2], lifted.T[-1], lifted.T[-2]])


def _cholesky(lifted: Array, kernel: Kernel, dtype: Any, slope: Array | None = None) -> Array:
    """Return the factor of the kernel matrix over its amplitude, in the lower triangle. The rest is left as it is."""
    K = (lifted @ _partners(lifted)).astype(dtype, copy=False)
    correlate(K, kernel.order, slope)
    np.fill_diagonal(K, 1 + kernel.noise / kernel.amplitude)
    factor, failed = get_lapack_funcs("potrf", dtype=dtype)(K.T, lower=1, overwrite_a=1, clean=0)
    if failed:
        raise np.linalg.LinAlgError("the GP's kernel matrix is not positive definite")
    return factor


def _inverted(triangle: Array) -> Array:
    """Invert a lower triangle in place, by halves. That is matrix products, which run far faster than `trtri`."""
    if len(triangle) <= SMALL_TRIANGLE:
        triangle[...] = get_lapack_funcs("trtri", dtype=triangle.dtype)(triangle, lower=1)[0]
        return triangle
    trmm = get_blas_funcs("trmm", dtype=triangle.dtype)
    half = len(triangle) // 32 * 16
    top, bottom = _inverted(triangle[:half, :half]), _inverted(triangle[half:, half:])
    corner = trmm(1.0, top, triangle[half:, :half], side=1, lower=1)
    triangle[half:, :half] = trmm(-1.0, bottom, corner, lower=1, overwrite_b=1)
    return triangle
