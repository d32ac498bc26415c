"""The GP of Skopt and BOT, fitted as scikit-learn fits one: by L-BFGS-B, from a default and from random starts."""

import functools
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from usea.shared.types import Array
from usea.surrogates.matern import Kernel, Posterior, log_likelihood

ORDER = 2.5


@dataclass(frozen=True)
class Family:
    """The kernels that a fit chooses from. Each hyperparameter starts at 1; one without limits is not fitted."""

    lengths: list[tuple[float, float]]  # the limits of one length scale for all variables, or of one for each
    amplitude: tuple[float, float] | None
    noise: tuple[float, float] | None
    jitter: float  # a variance that is always added
    restarts: int

    def fit(self, X: Array, y: Array, rng: np.random.Generator) -> Array:
        """The logarithms of the most likely hyperparameters."""
        limits = np.log([*self.lengths, *filter(None, [self.amplitude, self.noise])])
        target = standardised(y)[0]
        starts = [np.zeros(len(limits)), *rng.uniform(limits[:, 0], limits[:, 1], (self.restarts, len(limits)))]
        known = functools.cache(lambda *logs: self.cost(np.array(logs), X, target))  # many starts end on one limit
        fits = [
            minimize(lambda logs: known(*logs), start, method="L-BFGS-B", jac=True, bounds=limits) for start in starts
        ]
        return min(fits, key=lambda fit: fit.fun).x

    def kernel(self, logs: Array) -> Kernel:
        values = np.exp(logs)
        count = len(self.lengths)
        amplitude = values[count] if self.amplitude else 1.0
        noise = values[-1] if self.noise else 0.0
        return Kernel(ORDER, values[:count], amplitude, noise + self.jitter)

    def cost(self, logs: Array, X: Array, target: Array) -> tuple[float, Array]:
        """The negative log likelihood and its gradient."""
        kernel = self.kernel(logs)
        try:
            found = log_likelihood(X, target, kernel)
        except np.linalg.LinAlgError:
            return np.inf, np.zeros(len(logs))
        gradient = list(found.by_lengths) if len(self.lengths) > 1 else [found.by_lengths.sum()]
        if self.amplitude:
            gradient.append(found.by_amplitude)
        if self.noise:
            gradient.append(found.by_noise * (1 - self.jitter / kernel.noise))
        return -found.value, -np.array(gradient)


class Model:
    """Means and standard deviations in the units of the values."""

    def __init__(self, X: Array, y: Array, kernel: Kernel) -> None:
        target, self._level, self._spread = standardised(y)
        self._posterior = Posterior(X, target, kernel)

    def predict(self, X: Array) -> tuple[Array, Array]:
        return self._in_units(*self._posterior.predict(X))

    def mean_and_bound(self, X: Array, tolerance: float) -> tuple[Array, Array]:
        """Means within about `tolerance`, and upper bounds of the deviations."""
        rough = self._spread * self._posterior.float32_error <= tolerance
        return self._in_units(*self._posterior.mean_and_bound(X, np.float32 if rough else np.float64))

    def with_gradients(self, X: Array, by_inverse: bool = False) -> tuple[Array, Array, Array, Array]:
        mean, variance, mean_gradient, variance_gradient = self._posterior.with_gradients(X, by_inverse)
        by_variance = 0.5 * self._spread / np.sqrt(np.where(variance > 0, variance, np.inf))
        return *self._in_units(mean, variance), self._spread * mean_gradient, by_variance[:, None] * variance_gradient

    def _in_units(self, mean: Array, variance: Array) -> tuple[Array, Array]:
        return self._level + self._spread * mean, self._spread * np.sqrt(variance)


def standardised(y: Array) -> tuple[Array, float, float]:
    """The values with mean 0 and deviation 1, then the mean and the deviation that they had."""
    level = y.mean()
    spread = y.std() or 1.0
    return (y - level) / spread, level, spread
