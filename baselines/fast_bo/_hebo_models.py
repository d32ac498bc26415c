"""HEBO's two models. After `fit`, each has the variance `noise` and predicts means and variances."""

import warnings

import numpy as np
from scipy.spatial.distance import pdist
from scipy.special import expit

from usea.shared.checks import FallbackWarning
from usea.shared.types import Array
from usea.surrogates.matern import Kernel, Posterior, log_likelihood
from usea.surrogates.trees import Trees

from ._loop import Refits
from ._sklearn_gp import standardised

# The defaults of HEBO 0.3.6.
ORDER = 1.5
LEAST_NOISE = 8e-4
NOISE_MEDIAN, NOISE_LOG_DEVIATION = 0.01, 0.5  # its log-normal prior
AMPLITUDE_SHAPE, AMPLITUDE_RATE = 0.5, 0.5  # its gamma prior
LEAST_START_LENGTH = 0.02
EPOCHS = 100
QUIET_EPOCHS = 10  # before the Langevin noise sets in
LEARNING_RATE = 0.01
GRADIENT_MEMORY = 0.99
LEAST_VARIANCE = 1e-6  # GPyTorch's floor in float32
TREES = 20


class GP:
    """Its parameters are the length scales, the amplitude and the noise before their softplus, and then the mean."""

    def __init__(self, refits: Refits, rng: np.random.Generator) -> None:
        self._refits = refits
        self._rng = rng

    def fit(self, U: Array, y: Array) -> None:
        target, level, self._spread = standardised(y)
        stretch = 2 / np.where(np.ptp(U, axis=0) > 0, np.ptp(U, axis=0), 1.0)  # the data then span 2 in each variable
        if self._refits.due(len(y)):
            self.parameters = train(U * stretch, target, self._rng)
        kernel = kernel_of(self.parameters)
        mean = self.parameters[-1]
        self._posterior = Posterior(U, target - mean, kernel._replace(lengths=kernel.lengths / stretch), np.float32)
        self._level = level + self._spread * mean
        self.noise = kernel.noise * self._spread**2

    def predict(self, U: Array) -> tuple[Array, Array]:
        mean, variance = self._posterior.predict(U)
        return self._level + self._spread * mean, self._spread**2 * np.maximum(variance, LEAST_VARIANCE)


class Forest:
    def __init__(self, rng: np.random.Generator) -> None:
        self._trees = Trees(TREES, min_leaf=1)
        self._rng = rng

    def fit(self, U: Array, y: Array) -> None:
        self.noise = float(((self._trees.grow(U, y, self._rng) - y) ** 2).mean())

    def predict(self, U: Array) -> tuple[Array, Array]:
        mean, between, _ = self._trees.predict(U)
        return mean, between + self.noise


def kernel_of(parameters: Array) -> Kernel:
    values = np.logaddexp(0, parameters[:-1])
    return Kernel(ORDER, values[:-2], values[-2], values[-1] + LEAST_NOISE)


def train(X: Array, target: Array, rng: np.random.Generator) -> Array:
    """Preconditioned Langevin dynamics (Li, Chen, Carlson and Carin, 2016): RMSprop steps, with noise."""
    lengths = [max(_median_distance(column), LEAST_START_LENGTH) for column in X.T]
    start = np.array([*lengths, target.var(ddof=1) or 1.0, NOISE_MEDIAN - LEAST_NOISE])
    parameters = np.append(np.log(np.expm1(start)), 0.0)
    mean_square = np.zeros(len(parameters))
    for epoch in range(EPOCHS):
        try:
            gradient = loss_gradient(parameters, X, target)
        except np.linalg.LinAlgError:
            warnings.warn("HEBO ended a fit of its GP early", FallbackWarning, stacklevel=2)
            break
        mean_square += (1 - GRADIENT_MEMORY) * (gradient**2 - mean_square)
        rate = LEARNING_RATE / (np.sqrt(mean_square) + 1e-8)
        parameters -= rate * gradient
        if epoch >= QUIET_EPOCHS:
            parameters += np.sqrt(2 * rate) / len(target) * rng.standard_normal(len(parameters))
    return parameters


def loss_gradient(parameters: Array, X: Array, target: Array) -> Array:
    """Of the negative log posterior, divided by the number of points."""
    kernel = kernel_of(parameters)
    found = log_likelihood(X, target - parameters[-1], kernel, np.float32)
    by_amplitude = found.by_amplitude + AMPLITUDE_SHAPE - 1 - AMPLITUDE_RATE * kernel.amplitude
    by_noise = found.by_noise - 1 - np.log(kernel.noise / NOISE_MEDIAN) / NOISE_LOG_DEVIATION**2
    by_values = np.append(found.by_lengths / kernel.lengths, [by_amplitude / kernel.amplitude, by_noise / kernel.noise])
    return -np.append(by_values * expit(parameters[:-1]), found.by_mean) / len(target)


def _median_distance(column: Array) -> float:
    distances = pdist(column[:, None], "cityblock")
    middle = (len(distances) - 1) // 2  # the lower of two, as torch takes it
    distances.partition(middle)
    return distances[middle]
