"""How each variable acts on the value, as a Gaussian process fitted to one run's evaluations sees it."""

import numpy as np
from scipy.optimize import minimize

from usea.shared.types import Array
from usea.space.box import Space
from usea.surrogates.matern import Kernel, Posterior, log_likelihood

ORDER = 2.5
MOST_POINTS = 400
FOLDS = 5
SOBOL_POINTS = 1024
LENGTHS, AMPLITUDES, NOISES = (0.03, 300.0), (0.01, 1e4), (1e-6, 10.0)
FIT_ITERATIONS = 60


class Effects:
    """`y` has finite values that are not all equal. Of a long run, an even sample and the best point are used."""

    def __init__(self, space: Space, X: Array, y: Array, best: int) -> None:
        rows = np.union1d(np.linspace(0, len(y) - 1, min(len(y), MOST_POINTS)).astype(int), best)
        self._space = space
        self._U = space.to_unit(X[rows])
        self._size = np.abs(y).max()  # divided out first, so that the squares of huge values stay finite
        values = y[rows] / self._size
        self._level = values.mean()
        self._spread = values.std() or 1.0
        self._target = (values - self._level) / self._spread
        self._kernel = _fit(self._U, self._target)
        self._posterior = Posterior(self._U, self._target, self._kernel)

    def predict(self, X: Array) -> tuple[Array, Array]:
        """The mean and the standard deviation, in the values' units."""
        mean, variance = self._posterior.predict(self._space.to_unit(X))
        return self._size * (self._level + self._spread * mean), self._size * self._spread * np.sqrt(variance)

    def explained(self) -> float:
        """The share of the values' variance that it predicts for points that it has not seen."""
        errors = np.empty(len(self._target))
        for fold in range(FOLDS):
            held_out = np.arange(len(errors)) % FOLDS == fold
            rest = Posterior(self._U[~held_out], self._target[~held_out], self._kernel)
            errors[held_out] = rest.predict(self._U[held_out])[0] - self._target[held_out]
        return float(1 - (errors**2).mean())

    def importances(self) -> Array:
        """Total Sobol indices over the whole box, by Jansen's (1999) estimator.

        Each is the share of the variance that would be gone if that variable were fixed. Shares add up to more than 1
        where variables act together.
        """
        from scipy.stats import qmc

        space = self._space
        sample = qmc.Sobol(2 * space.dim, rng=0).random(SOBOL_POINTS)
        first, second = space.from_unit(sample[:, : space.dim]), space.from_unit(sample[:, space.dim :])

        def mean(X: Array) -> Array:
            return self._posterior.mean_and_bound(space.to_unit(X), np.float64)[0]

        base = mean(first)
        shares = np.zeros(len(space.names))
        for i in space.free:
            mixed = first.copy()
            mixed[:, i] = second[:, i]
            shares[i] = 0.5 * ((base - mean(mixed)) ** 2).mean()
        return shares / (np.append(base, mean(second)).var() or 1.0)


def _fit(U: Array, target: Array) -> Kernel:
    def kernel(logs: Array) -> Kernel:
        return Kernel(ORDER, np.exp(logs[:-2]), np.exp(logs[-2]), np.exp(logs[-1]))

    def cost(logs: Array) -> tuple[float, Array]:
        """For one point, which keeps the first step of L-BFGS-B short."""
        try:
            found = log_likelihood(U, target, kernel(logs))
        except np.linalg.LinAlgError:
            return np.inf, np.zeros(len(logs))
        return -found.value / len(U), -np.append(found.by_lengths, [found.by_amplitude, found.by_noise]) / len(U)

    dim = U.shape[1]
    start = np.log([*[0.5 * np.sqrt(dim)] * dim, 1.0, 0.01])
    limits = np.log([*[LENGTHS] * dim, AMPLITUDES, NOISES])
    return kernel(
        minimize(cost, start, jac=True, method="L-BFGS-B", bounds=limits, options={"maxiter": FIT_ITERATIONS}).x
    )
