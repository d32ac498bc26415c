"""Model one output with a Gaussian process whose deviations are checked by cross-validation.

An optimiser's points crowd around its result, where each is easy to predict from its neighbours. So whole clusters are
held out, each cluster counts once, and the hyperparameters are fitted anew without it.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import ndtr

from usea.models.global_model import ORDER, Prior, length_priors
from usea.shared.types import Array
from usea.space.box import Space
from usea.surrogates.matern import Kernel, Posterior, log_likelihood

MOST_POINTS = 500  # that it predicts from
MOST_TUNED = 200  # that its hyperparameters are fitted to
SAME_POINT = 0.002  # the root mean square distance along the axes within which points teach the hyperparameters nothing
CLUSTER = 0.08  # the same, within which they are held out together
FOLDS = 5
ITERATIONS = 40  # of L-BFGS-B
LENGTH_DOUBT = 1.5  # a factor on the deviations of the search's priors, which are made for a few points
AMPLITUDE = Prior(0.5, 2.0, -4.0, 10.0)  # of the logarithms, for values of unit deviation
NOISE = Prior(-9.0, 4.0, -16.0, 0.5)
DECADES = 8.0  # the ratio of the largest size to the smallest, from which on a logarithm is tried
OFFSETS = (0.01, 1.0)  # that are added before it, in units of a low quantile of the sizes
COVERED = 0.9  # the share of the held-out points that lie within the normal distribution's 1.645 deviations
LEAST_SCALE = 0.6  # the factor on the deviations that brings that about is at least this
LARGEST_LOGARITHM = 50.0


class Warp(NamedTuple):
    """Turn values into ones of mean 0 and deviation 1, through a logarithm if there is an `offset`."""

    size: float  # which is divided out first, with the sign that makes the values positive for a logarithm
    offset: float | None
    level: float = 0.0
    spread: float = 1.0

    @classmethod
    def fitted(cls, y: Array, size: float, offset: float | None) -> "Warp":
        t = cls(size, offset).apply(y)
        return cls(size, offset, t.mean(), t.std() or 1.0)

    def apply(self, y: Array) -> Array:
        t = y / self.size if self.offset is None else np.log(np.maximum(y / self.size + self.offset, 1e-300))
        return (np.sign(self.size) * t - self.level) / self.spread

    def undo(self, t: Array) -> Array:
        t = np.sign(self.size) * (self.level + self.spread * t)
        return self.size * (t if self.offset is None else np.exp(np.minimum(t, LARGEST_LOGARITHM)) - self.offset)

    def log_slopes(self, y: Array) -> float:
        """Return the logarithm of the Jacobian, by which likelihoods under two warps can be compared."""
        slopes = 0.0 if self.offset is None else -np.log(y / self.size + self.offset).sum()
        return float(slopes - len(y) * np.log(self.spread))


class Regression:
    """This models finite values `y` at the points `U` of the unit cube. The rows that matter most come first.

    `explained` is the share of the variance that it predicts for held-out clusters, `error` its root mean square error
    there in the values' units, and `clusters` their number.
    """

    def __init__(self, space: Space, U: Array, y: Array, may_warp: bool = True) -> None:
        priors, self._sharing = length_priors(space)
        lengths = [prior._replace(deviation=LENGTH_DOUBT * prior.deviation) for prior in priors]
        self._priors = np.array([*lengths, AMPLITUDE, NOISE])
        rows = _most_telling(U, MOST_POINTS)
        U, y = U[rows], y[rows]
        self.range = y.min(), y.max()
        self._constant = not y.max() > y.min()
        labels = _leaders(U, CLUSTER)
        self.clusters = len(set(labels.tolist()))
        tuned = _most_telling(U, MOST_TUNED, SAME_POINT)
        apart = _most_telling(U, MOST_TUNED, CLUSTER / 2)
        warps = _warps(y[apart], y)[: None if may_warp else 1]
        if len(warps) > 1:
            warps.sort(key=lambda warp: -self._tuned(U[apart], warp.apply(y[apart]))[1] - warp.log_slopes(y[apart]))
        self._warp = warps[0]
        self._kernel, _ = self._tuned(U[tuned], self._warp.apply(y[tuned]))
        self._limits = self._warp.apply(np.array(self.range)) @ np.array([[1.5, -0.5], [-0.5, 1.5]])
        self._posterior = _posterior(U, self._warp.apply(y), self._kernel)
        self._scale, self.explained, self.error = 1.0, float(self._constant), 0.0 if self._constant else np.nan
        if not self._constant and self.clusters > 2:
            self._cross_validate(U, y, labels, tuned)

    @property
    def is_logarithmic(self) -> bool:
        return self._warp.offset is not None

    def mean(self, U: Array) -> Array:
        return self._warp.undo(self._posterior.mean_and_bound(U, np.float64)[0])

    def tame_mean(self, U: Array) -> Array:
        """Predict, but not far beyond all that was seen, so that one corner's guess cannot decide a variance."""
        return self._warp.undo(np.clip(self._posterior.mean_and_bound(U, np.float64)[0], *self._limits))

    def band(self, U: Array, deviations: float) -> Array:
        """Return three rows: the prediction less so many deviations, the prediction, and it plus as many."""
        mean, deviation = self._predict(U)
        return self._warp.undo(mean + np.outer([-deviations, 0, deviations], deviation))

    def chance(self, U: Array, lower: float, upper: float) -> Array:
        """Return the probability, at each point, that the output lies between the limits."""
        mean, deviation = self._predict(U)
        if self._constant:
            return np.full(len(U), float(lower <= self.range[0] <= upper))
        below, above = ndtr((self._warp.apply(np.array([[lower], [upper]])) - mean) / deviation)
        return above - below

    def known_share(self, U: Array) -> float:
        """Return the share of the variance over these points that is not the model's own doubt."""
        mean, deviation = self._predict(U)
        return 1.0 if self._constant else float(mean.var() / (mean.var() + (deviation**2).mean()))

    def _predict(self, U: Array) -> tuple[Array, Array]:
        mean, variance = self._posterior.predict(U)
        return mean, self._scale * np.sqrt(variance + self._kernel.noise) * (not self._constant)

    def _cross_validate(self, U: Array, y: Array, labels: Array, tuned: Array) -> None:
        _, clusters, sizes = np.unique(labels, return_inverse=True, return_counts=True)
        t, means, deviations = self._warp.apply(y), np.empty(len(y)), np.empty(len(y))
        folds = np.random.default_rng(0).permutation(len(sizes))[clusters] % FOLDS
        for fold in range(min(FOLDS, len(sizes))):
            out = folds == fold
            kept = tuned[~out[tuned]]
            kernel, _ = self._tuned(U[kept], t[kept])
            means[out], variance = _posterior(U[~out], t[~out], kernel).predict(U[out])
            deviations[out] = np.sqrt(variance + kernel.noise)
        weights = 1 / sizes[clusters]
        surprise = np.quantile(np.abs(means - t) / deviations, COVERED, weights=weights, method="inverted_cdf")
        self._scale = max(float(surprise) / 1.645, LEAST_SCALE)
        variance = np.average((t - np.average(t, weights=weights)) ** 2, weights=weights)
        self.explained = float(max(1 - np.average((means - t) ** 2, weights=weights) / variance, 0))
        size = abs(self._warp.size)
        self.error = float(size * np.sqrt(np.average(((self._warp.undo(means) - y) / size) ** 2, weights=weights)))

    def _tuned(self, U: Array, t: Array) -> tuple[Kernel, float]:
        """Return the most probable kernel, and the logarithm of that probability."""
        centre, deviation = self._priors[:, 0], self._priors[:, 1]

        def kernel(logs: Array) -> Kernel:
            return Kernel(ORDER, np.exp(self._sharing @ logs[:-2]), np.exp(logs[-2]), np.exp(logs[-1]))

        def cost(logs: Array) -> tuple[float, Array]:
            """Return the cost per point and its gradient. That scale keeps the first step of L-BFGS-B short."""
            try:
                found = log_likelihood(U, t, kernel(logs))
            except np.linalg.LinAlgError:
                return 1e10, np.zeros(len(logs))
            z = (logs - centre) / deviation
            slopes = np.append(found.by_lengths @ self._sharing, [found.by_amplitude, found.by_noise])
            return (0.5 * z @ z - found.value) / len(U), (z / deviation - slopes) / len(U)

        start = np.append(centre[:-1], np.log(0.01))
        options = {"maxiter": ITERATIONS}
        found = minimize(cost, start, jac=True, method="L-BFGS-B", bounds=self._priors[:, 2:], options=options)
        return kernel(found.x), -found.fun * len(U)


def _posterior(U: Array, t: Array, kernel: Kernel) -> Posterior:
    """Return the posterior, with more noise if points lie too close together for the arithmetic."""
    try:
        return Posterior(U, t, kernel)
    except np.linalg.LinAlgError:
        return _posterior(U, t, kernel._replace(noise=10 * kernel.noise))


def _warps(sample: Array, y: Array) -> list[Warp]:
    """Return the plain warp and, for values of one sign that span decades, logarithmic ones."""
    size = np.abs(y).max() or 1.0
    warps = [Warp.fitted(sample, size, None)]
    if (y.min() >= 0 or y.max() <= 0) and DECADES * np.abs(y).min() < size and sample.any():
        low = np.quantile(np.abs(sample[sample != 0]), 0.25) / size
        warps += [Warp.fitted(sample, size if y.max() > 0 else -size, share * low) for share in OFFSETS]
    return warps


def _leaders(U: Array, radius: float) -> Array:
    """Return, for each point, the first one that lies within the radius and follows no other (Hartigan, 1975)."""
    leaders = np.full(len(U), -1)
    for row in range(len(U)):
        if leaders[row] < 0:
            near = ((U[row:] - U[row]) ** 2).mean(axis=1) <= radius**2
            leaders[row:][near & (leaders[row:] < 0)] = row
    return leaders


def _most_telling(U: Array, most: int, radius: float = 0.0) -> Array:
    """Return at most so many rows, which lie further apart than the radius. Crowded ones are the first to go."""
    rows = np.unique(_leaders(U, radius)) if radius else np.arange(len(U))
    rng = np.random.default_rng(0)
    while len(rows) > most:
        radius = max(2 * radius, SAME_POINT)
        apart = rows[np.unique(_leaders(U[rows], radius))]
        crowded = rng.permutation(np.setdiff1d(rows, apart))
        rows = np.union1d(apart, crowded[: max(most - len(apart), 0)])
    return rows
