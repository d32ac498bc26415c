"""The local model of USEA+: a Gaussian process whose kernel is a weighted sum of simple terms.

The data set the weights, so one model is a separable quadratic on one problem, a full quadratic or an additive spline
on the next, and a smoothing regression under noise. It also learns a transform of the values and a metric.
"""

from collections.abc import Collection, Sequence

import numpy as np

from usea.shared.types import Array
from usea.shared.values import scaled

from .metric import Metric
from .terms import TERMS, Terms
from .warps import WARPS, AnyWarp, most_likely

START = np.array([1, 1, 0.1, 0.1, 0.1, 0.1, 1e-3])  # the weight of each of the TERMS
# Weights change by factors, so one that reached 0 would never return. The first two terms have few coefficients and
# carry the search direction: they are never allowed to fade.
FLOORS = np.array([0.1, 0.03, 1e-10, 1e-10, 1e-10, 1e-10, 1e-15])
CEILING = 1e6
LARGEST_CHANGE = 10  # the factor by which a weight may change in one step
EARLY_FITS = 10  # which all tune the weights, the warp and the metric
TUNE_EVERY = 4  # fits, after those
# Small steps on the weights cannot find a quadratic that only fits once the warp changes too. So, with the points for a
# full quadratic, the model is now and then held against a rival that is one: exactly, nearly or roughly, in turn.
RIVAL_EVERY = 2 * TUNE_EVERY  # fits. Only one that tunes meets a rival.
RIVALS = [np.array([1, 1, 1, 1, rest, 1e-2 * rest, 1e-4 * rest]) for rest in (1e-8, 1e-3, 1e-1)]
LEAST_AMPLITUDE = 1e-12  # of a rival, below which the values are all alike and it has explained nothing
METRIC_POINTS = 1.5  # for each variable, before a metric is learnt


def quadratic_terms(dim: int) -> int:
    return (dim + 1) * (dim + 2) // 2


class MixtureModel:
    def __init__(self, dim: int, without: Collection[str] = (), warps: Sequence[AnyWarp] = WARPS) -> None:
        self._used = np.array([term not in without for term in TERMS])
        self._next_weights = np.where(self._used, START, 0.0)
        self._warps = warps[:1] if "warp" in without else warps
        self.warp = warps[0]
        self._learns_metric = "metric" not in without
        self._metric = Metric(dim)
        self._fits = 0

    def fit(self, U: Array, y: Array) -> None:
        """The model is centred on the first point. An objective's `y` must be scaled to a least value of 0."""
        from scipy.linalg.lapack import dpotrs

        self.centre = U[0]
        self._weights = self._next_weights
        self.root = self._metric.root
        self.inverse_root = self._metric.inverse_root
        self._terms = terms = Terms(U, self.root)
        grams, falloff = terms.grams(terms.train)
        self._cholesky = _factorise(grams, self._weights)
        tune = self._fits < EARLY_FITS or self._fits % TUNE_EVERY == 0
        if tune:
            self._choose_warp_and_kernel(grams, y)
        self._fits += 1
        self._target = self.warp.apply(y)[0]
        self._alpha = dpotrs(self._cholesky, self._target, lower=1)[0]
        self.gradient, self.hessian = terms.derivatives(self._weights, self._alpha)
        if tune:
            self._update_weights(grams)
            if self._learns_metric and len(U) > METRIC_POINTS * U.shape[1]:
                slopes = terms.slopes(self._weights, self._alpha, falloff)
                self._metric.learn(terms.train.whitened, slopes, terms.to_whitened)

    def fit_unsorted(self, U: Array, values: Array) -> None:
        """`fit` for an objective's values as they came, after which `in_units` can be used."""
        self._values = values
        self.fit(U, scaled(values))

    def in_units(self, predictions: Array) -> Array:
        """Undo the scaling and the warp, within the range of the training values."""
        order = np.argsort(self._values)
        return np.interp(predictions, self._target[order], self._values[order])

    def predict(self, U: Array, optimism: float = 0.0) -> Array:
        """The mean of the transformed value, less `optimism` standard deviations."""
        if optimism:
            mean, deviation = self.mean_and_deviation(U)
            return mean - optimism * deviation
        grams = self._terms.grams(self._terms.features(U))
        return _combine(grams.each, self._weights) @ self._alpha

    def mean_and_deviation(self, U: Array) -> tuple[Array, Array]:
        from scipy.linalg.lapack import dtrtrs

        features = self._terms.features(U)
        K = _combine(self._terms.grams(features).each, self._weights)
        prior = _combine(self._terms.variances(features), self._weights)
        explained = (dtrtrs(self._cholesky, K.T, lower=1)[0] ** 2).sum(axis=0)
        return K @ self._alpha, np.sqrt(np.maximum(prior - explained, 0))

    @property
    def noise(self) -> float:
        """Its deviation, where that of the transformed training values is 1."""
        return float(np.sqrt(self._weights[-1]))

    @property
    def smoothed(self) -> Array:
        """The mean at each training point."""
        return self._target - self._weights[-1] * self._alpha

    def noise_radius(self, deviations: float) -> float:
        """The step, in each coordinate, at which the curvature lifts the value this far above the noise."""
        curvature = np.abs(self.hessian.diagonal()).sum() or np.inf
        return float(np.sqrt(2 * deviations * self.noise / curvature))

    def _choose_warp_and_kernel(self, grams: list[Array], y: Array) -> None:
        own = most_likely(self._warps, y, self._cholesky)
        self.warp = own.warp
        turn, early = divmod(self._fits, RIVAL_EVERY)
        if early or not self._used[TERMS.index("quadratic")] or len(y) <= quadratic_terms(len(self.centre)) + 2:
            return
        weights = RIVALS[turn % len(RIVALS)] * self._used
        cholesky = _factorise(grams, weights)
        rival = most_likely(self._warps, y, cholesky)
        if rival.log_likelihood > own.log_likelihood and rival.amplitude > LEAST_AMPLITUDE:
            self.warp = rival.warp
            self._weights = weights * rival.amplitude
            self._cholesky = cholesky * np.sqrt(rival.amplitude)

    def _update_weights(self, grams: list[Array]) -> None:
        """One fixed-point step on the likelihood, whose maximum has αᵀGα = tr(K⁻¹G) for each term G."""
        from scipy.linalg.lapack import dpotri

        alpha = self._alpha
        triangle = dpotri(self._cholesky, lower=1)[0].T
        diagonal = triangle.diagonal()
        found = [alpha @ gram @ alpha for gram in grams] + [alpha @ alpha]
        expected = [2 * np.vdot(triangle, gram) - diagonal @ gram.diagonal() for gram in grams] + [diagonal.sum()]
        factors = np.clip(np.divide(found, np.maximum(expected, 1e-100)), 1 / LARGEST_CHANGE, LARGEST_CHANGE)
        self._next_weights = np.where(self._used, np.clip(self._weights * factors, FLOORS, CEILING), 0.0)


def _combine(grams: list[Array], weights: Array) -> Array:
    """The kernel without the noise."""
    from .kernels import add_multiple

    K = np.full(grams[0].shape, weights.max())  # the constant term
    for weight, gram in zip(weights, grams, strict=False):
        add_multiple(K.ravel(), weight, gram.ravel())
    return K


def _factorise(grams: list[Array], weights: Array) -> Array:
    """The Cholesky factor of the kernel matrix, with the least rounding allowance that lets it succeed."""
    from scipy.linalg.lapack import dpotrf

    K, noise = _combine(grams, weights), weights[-1]
    diagonal = K.diagonal().copy()
    for allowance in 10.0 ** np.arange(-13, 2, 2):
        np.fill_diagonal(K, diagonal * (1 + allowance) + noise)
        factor, failed = dpotrf(K.T, lower=1)
        if not failed:
            return factor
    raise np.linalg.LinAlgError("the model's kernel matrix is not positive definite")
