"""How each variable acts on the value, as a Gaussian process fitted to one run's evaluations sees it."""

import numpy as np
from scipy.optimize import minimize

from usea.shared.types import Array
from usea.space.box import Space
from usea.surrogates.matern import Kernel, Posterior, log_likelihood

ORDER = 2.5
MOST_POINTS = 400
FOLDS = 5
# The logarithm is tried if the smallest value is this share of the largest. Below that the values are nearing 0, and
# their logarithm is a spike at the best point which says nothing of the box.
LOGARITHM_RANGE = (1e-5, 0.1)
GOOD_ENOUGH = 0.98  # the share of the variance that, once predicted, leaves no reason to try it
SOBOL_POINTS = 1024
LENGTHS, AMPLITUDES, NOISES = (0.03, 300.0), (0.01, 1e4), (1e-6, 10.0)
FIT_ITERATIONS = 60


class Effects:
    """This models one run's values.

    `y` has finite values that are not all equal. Of a long run, an even sample and the best point are used.
    """

    def __init__(self, space: Space, X: Array, y: Array, best: int) -> None:
        rows = np.union1d(np.linspace(0, len(y) - 1, min(len(y), MOST_POINTS)).astype(int), best)
        self._space = space
        self._U = space.to_unit(X[rows])
        self._size = np.abs(y).max()  # divided out first, so that the squares of huge values stay finite
        values = y[rows] / self._size
        fits = [_Fit(self._U, values, logarithmic=False)]
        if LOGARITHM_RANGE[0] < values.min() < LOGARITHM_RANGE[1] and fits[0].explained < GOOD_ENOUGH:
            fits.append(_Fit(self._U, values, logarithmic=True))
        self._fit = max(fits, key=lambda fit: fit.explained)
        self._posterior = Posterior(self._U, self._fit.target, self._fit.kernel)

    @property
    def logarithmic(self) -> bool:
        """Return whether it models the logarithm of the value, which it does where that predicts better."""
        return self._fit.logarithmic

    def predict(self, X: Array, deviations: float = 1.0) -> Array:
        """Return three rows in the values' units: the prediction less so many deviations, itself, and plus as many."""
        mean, variance = self._posterior.predict(self._space.to_unit(X))
        band = self._fit.level + self._fit.spread * (mean + np.outer([-deviations, 0, deviations], np.sqrt(variance)))
        return self._size * (np.exp(band) if self.logarithmic else band)

    def explained(self) -> float:
        """Return the share of the variance that it predicts for points that it has not seen."""
        return self._fit.explained

    def importances(self) -> Array:
        """Return the total Sobol indices over the whole box, by Jansen's (1999) estimator.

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


class _Fit:
    def __init__(self, U: Array, values: Array, logarithmic: bool) -> None:
        self.logarithmic = logarithmic
        modelled = np.log(values) if logarithmic else values
        self.level = modelled.mean()
        self.spread = modelled.std() or 1.0
        self.target = (modelled - self.level) / self.spread
        self.kernel = _most_likely_kernel(U, self.target)

        errors = np.empty(len(U))
        for fold in range(FOLDS):
            held_out = np.arange(len(U)) % FOLDS == fold
            rest = Posterior(U[~held_out], self.target[~held_out], self.kernel)
            errors[held_out] = rest.predict(U[held_out])[0] - self.target[held_out]
        self.explained = float(1 - (errors**2).mean())


def _most_likely_kernel(U: Array, target: Array) -> Kernel:
    def kernel(logs: Array) -> Kernel:
        return Kernel(ORDER, np.exp(logs[:-2]), np.exp(logs[-2]), np.exp(logs[-1]))

    def cost(logs: Array) -> tuple[float, Array]:
        """Return the cost per point and its gradient. That scale keeps the first step of L-BFGS-B short."""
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
