"""The kernel of a local model as a weighted sum of `terms`: its factorisation, and the tuning of its weights.

The formulas of Gaussian-process regression are those of Rasmussen and Williams (2006), chapters 2 and 5.
"""

import copy

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotri, dpotrs, dtrtrs

from usea.models.base import Without
from usea.shared.types import Array

from .loops import add_multiple
from .terms import TERMS, quadratic_terms

LEAST_AMPLITUDE = 1e-12  # of a fit, below which the values are all alike and it has explained nothing
TINY = 1e-300

START_WEIGHTS = (1, 1, 0.1, 0.1, 0.1, 1e-3)  # in the order of `TERMS`
# A weight that reached 0 would never return. The first two terms carry the search direction, and may not fade.
LEAST_WEIGHTS = (0.1, 0.03, 1e-10, 1e-10, 1e-10, 1e-15)
LARGEST_WEIGHT = 1e6
LARGEST_CHANGE = 10  # the factor by which a weight may change in one step
EARLY_FITS = 10  # which all tune the weights, the warp and the metric
TUNE_EVERY = 4  # fits, after those
QUADRATIC_EVERY = 2  # tunings, between two comparisons with a kernel that is a full quadratic
QUADRATIC_RESTS = (1e-8, 1e-3, 1e-1)  # the weight of that kernel's other terms, in turn


class Kernel:
    """This factorises K = Σ wₜ Gₜ + σ² I, where Gₜ is a term's Gram matrix and σ² is the last weight."""

    def __init__(self, grams: list[Array], weights: Array) -> None:
        self.weights = weights
        self._grams = grams
        self._cholesky = _factorise(combine(grams, weights), weights[-1])
        self._inverse: Array | None = None

    def rescaled(self, amplitude: float) -> "Kernel":
        kernel = copy.copy(self)
        kernel.weights = self.weights * amplitude
        kernel._cholesky = self._cholesky * np.sqrt(amplitude)
        kernel._inverse = None
        return kernel

    def solve(self, targets: Array) -> Array:
        """Return α = K⁻¹ t, for one target or a column of each."""
        return dpotrs(self._cholesky, targets, lower=1)[0]

    def deviation(self, cross: Array, variances: list[Array]) -> Array:
        """Return √(k(u, u) − kᵀ K⁻¹ k) at new points, from their rows k of the kernel and each term's k(u, u)."""
        explained = (dtrtrs(self._cholesky, cross.T, lower=1)[0] ** 2).sum(axis=0)
        return np.sqrt(np.maximum(combine(variances, self.weights) - explained, 0))

    def evidence(self, targets: Array) -> tuple[Array, Array]:
        """Return each column's log likelihood up to a constant, and the factor on the kernel that maximises it."""
        amplitudes = np.maximum((dtrtrs(self._cholesky, targets, lower=1)[0] ** 2).mean(axis=0), TINY)
        return -len(targets) / 2 * np.log(amplitudes) - np.log(self._cholesky.diagonal()).sum(), amplitudes

    def sensitivity(self, alpha: Array) -> Array:
        """Return the derivative of the log likelihood by each entry of K, which is ½ (ααᵀ − K⁻¹)."""
        triangle = self._inverse_triangle()
        return 0.5 * (np.outer(alpha, alpha) - triangle - triangle.T + np.diag(triangle.diagonal()))

    def tuned_weights(self, alpha: Array, without: Without) -> Array:
        """Take one fixed-point step on the likelihood, whose maximum has αᵀGα = tr(K⁻¹G) for each term G.

        Where several outputs share the kernel, `alpha` has a column for each, and the left side is their mean.
        """
        triangle = self._inverse_triangle()
        diagonal = triangle.diagonal()
        if alpha.ndim == 1:
            found = [alpha @ gram @ alpha for gram in self._grams] + [alpha @ alpha]
        else:
            products = alpha @ alpha.T / alpha.shape[1]
            found = [np.vdot(products, gram) for gram in self._grams] + [products.trace()]
        expected = [2 * np.vdot(triangle, gram) - diagonal @ gram.diagonal() for gram in self._grams] + [diagonal.sum()]
        factors = np.divide(found, np.maximum(expected, 1e-100))
        factors = np.clip(factors, 1 / LARGEST_CHANGE, LARGEST_CHANGE)
        return np.clip(self.weights * factors, LEAST_WEIGHTS, LARGEST_WEIGHT) * _used(without)

    def _inverse_triangle(self) -> Array:
        """Return K⁻¹ on and above the diagonal, with zeros below."""
        if self._inverse is None:
            self._inverse = dpotri(self._cholesky, lower=1)[0].T
        return self._inverse


class TuningClock:
    """This decides which fits tune a model, and which of those also try a quadratic kernel in its place.

    Small steps on the weights cannot find a quadratic that only fits once the warp changes too. So, with the points for
    a full quadratic, a model is now and then compared with a kernel that is one: exactly, nearly or roughly, in turn.
    """

    def __init__(self, without: Without) -> None:
        self._without = without
        self._fits = -1
        self._interval = TUNE_EVERY

    def tick(self, slowness: int) -> bool:
        """Count a fit, and return True if it is to tune. `slowness` is a factor on the time between tunings."""
        self._fits += 1
        self._interval = TUNE_EVERY * slowness
        return self._fits < EARLY_FITS or self._fits % self._interval == 0

    def quadratic_weights(self, points: int, dim: int) -> Array | None:
        """Return the weights of the quadratic kernel that this tuning is to try, or None if it tries none."""
        turn, between = divmod(self._fits, QUADRATIC_EVERY * self._interval)
        if between or "quadratic" in self._without or points <= quadratic_terms(dim) + 2:
            return None
        rest = QUADRATIC_RESTS[turn % len(QUADRATIC_RESTS)]
        return np.array([1, 1, 1, 1, rest, 1e-4 * rest]) * _used(self._without)


def start_weights(without: Without) -> Array:
    return np.array(START_WEIGHTS) * _used(without)


def combine(grams: list[Array], weights: Array) -> Array:
    """Return the kernel without the noise."""
    K = np.full(grams[0].shape, weights.max())  # the constant term
    for weight, gram in zip(weights, grams, strict=False):
        add_multiple(K.ravel(), weight, gram.ravel())
    return K


def _used(without: Without) -> Array:
    return np.array([term not in without for term in TERMS])


def _factorise(K: Array, noise: float) -> Array:
    """Return the Cholesky factor, with the least rounding allowance that lets it succeed."""
    diagonal = K.diagonal().copy()
    for allowance in 10.0 ** np.arange(-13, 2, 2):
        np.fill_diagonal(K, diagonal * (1 + allowance) + noise)
        factor, failed = dpotrf(K.T, lower=1)
        if not failed:
            return factor
    raise np.linalg.LinAlgError("the model's kernel matrix is not positive definite")
