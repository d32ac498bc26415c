"""The local model of the objective: a Gaussian process whose kernel is a weighted sum of simple terms.

The data set the weights, so one model is a separable quadratic on one problem, a full quadratic
on the next, and a smoothing regression under noise. It also learns a transform of the values and a metric.
"""

import numpy as np

from usea.shared.types import Array
from usea.shared.values import scaled

from .base import NOTHING, Model, Observations, Prediction, Without
from .kernels.kernel import LEAST_AMPLITUDE, Kernel, TuningClock, combine, start_weights
from .kernels.terms import Terms
from .metric import Metric
from .warps import BoxCox, box_cox_family

METRIC_POINTS = 1.5  # for each variable, before the metric is learnt
ASCENT = 0.3  # the largest logarithm of the metric's stretch in one step up the likelihood
ASCENT_GAIN = 4.0  # a factor on that gradient, for each point a variable
LEAST_SUPPORT = 0.5  # points for each of the metric's n² entries, before it takes such steps. Below 1, shorter ones
ROUGH_STEP = 7e-4  # a function is rough if its noise hides what a step of this length changes
MOST_ASCENT_NOISE = 0.01  # over the values' deviation, beyond which the likelihood would follow ripples


class LocalModel(Model):
    """It predicts the transformed objective. `gradient` and `hessian` are those of its mean at `centre`."""

    def __init__(self, dim: int, without: Without = NOTHING) -> None:
        self._without = without
        self._next_weights = start_weights(without)
        self._warps = box_cox_family(without)
        self._warp = self._warps[0]
        self._metric = Metric(dim)
        self.clock = TuningClock(without)

    def fit(self, data: Observations) -> None:
        U, values = data.U, data.values
        self.centre = U[0]
        self.root = self._metric.root
        self.inverse_root = self._metric.inverse_root
        self._values = values
        self._terms = terms = Terms(U, self.root)
        self._grams, falloff = terms.grams(terms.train)
        self._kernel = Kernel(self._grams, self._next_weights)
        y = scaled(values)
        tune = self.clock.tick(data.slowness)
        if tune:
            self._choose_warp_and_kernel(y)

        weights = self._kernel.weights
        self.target = self._warp.apply(y)[0]
        self._alpha = self._kernel.solve(self.target)
        self.gradient, self.hessian = terms.derivatives(weights, self._alpha)
        if tune:
            self._next_weights = self._kernel.tuned_weights(self._alpha, self._without)
            if "metric" not in self._without and len(U) > METRIC_POINTS * U.shape[1]:
                self._learn_metric(falloff)

    def in_units(self, predictions: Array) -> Array:
        """Undo the scaling and the warp, within the range of the training values."""
        order = np.argsort(self._values)
        return np.interp(predictions, self.target[order], self._values[order])

    def mean(self, U: Array) -> Array:
        """Return the mean alone, which is cheaper than `predict`."""
        return combine(self._terms.grams(self._terms.features(U)).each, self._kernel.weights) @ self._alpha

    def predict(self, U: Array) -> Prediction:
        features = self._terms.features(U)
        cross = combine(self._terms.grams(features).each, self._kernel.weights)
        return Prediction(cross @ self._alpha, self._kernel.deviation(cross, self._terms.variances(features)))

    @property
    def noise(self) -> float:
        """Return the estimated deviation of the noise, where that of the transformed training values is 1."""
        return float(np.sqrt(self._kernel.weights[-1]))

    @property
    def is_rough(self) -> bool:
        """Return True if noise, ripples or steps hide what short steps change."""
        return self.noise_radius(1.0) > ROUGH_STEP

    @property
    def smoothed(self) -> Array:
        """Return the mean at each training point, which is t − σ² α."""
        return self.target - self._kernel.weights[-1] * self._alpha

    def noise_radius(self, deviations: float) -> float:
        """Return the step, in each coordinate, at which the curvature lifts the value this far above the noise."""
        curvature = np.abs(self.hessian.diagonal()).sum() or np.inf
        return float(np.sqrt(2 * deviations * self.noise / curvature))

    def _learn_metric(self, falloff: Array) -> None:
        """Update the metric from the model's slopes and, with enough points and little noise, the likelihood."""
        terms, weights = self._terms, self._kernel.weights
        points, dim = terms.train.whitened.shape
        self._metric.learn(terms.train.whitened, terms.slopes(weights, self._alpha, falloff), terms.to_whitened)
        support = min(1, points / dim**2)
        if support >= LEAST_SUPPORT and self.noise < MOST_ASCENT_NOISE:
            gradient = terms.metric_gradient(weights, self._kernel.sensitivity(self._alpha), falloff)
            self._metric.ascend(ASCENT_GAIN * dim / points * gradient, ASCENT * support)

    def _choose_warp_and_kernel(self, y: Array) -> None:
        targets, log_jacobians = zip(*(warp.apply(y) for warp in self._warps), strict=True)

        def most_likely(kernel: Kernel) -> tuple[BoxCox, float, float]:
            likelihoods, amplitudes = kernel.evidence(np.transpose(targets))
            best = int(np.argmax(likelihoods + log_jacobians))
            return self._warps[best], likelihoods[best] + log_jacobians[best], float(amplitudes[best])

        self._warp, likelihood, _ = most_likely(self._kernel)
        weights = self.clock.quadratic_weights(len(y), len(self.centre))
        if weights is None:
            return
        quadratic_kernel = Kernel(self._grams, weights)
        warp, quadratic_likelihood, amplitude = most_likely(quadratic_kernel)
        if quadratic_likelihood > likelihood and amplitude > LEAST_AMPLITUDE:
            self._warp, self._kernel = warp, quadratic_kernel.rescaled(amplitude)
