"""A Gaussian process with the paper's kernel: constant × Matérn 5/2, one length scale a dimension."""

import warnings
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from usea.numerics.distances import squared_distances
from usea.shared.checks import FallbackWarning, check_count, check_flag
from usea.shared.types import Array

AMPLITUDES, LENGTHS = (0.01, 1000.0), (0.01, 100.0)
RESTARTS = 2
JITTER = 1e-8  # relative to the amplitude
WARM_STEPS = 4  # few on purpose: fully tuned length scales overfit a hundred points


@dataclass
class GaussianProcess:
    """This Gaussian process is tuned at every `refit_every`-th fit, from its last values and from one fresh start.

    `cold=True` is the paper's fit instead: scikit-learn's, from scratch with two restarts, every time.
    `scale_x=False` has USEA pass points in the problem's units, as the paper does, not in the unit cube.

    >>> X = np.linspace(0, 1, 40)[:, None]
    >>> model = usea.surrogates.GaussianProcess(random_state=1)
    >>> _ = model.fit(X, X[:, 0] ** 2)
    >>> round(float(model.predict(np.array([[0.55]]))[0]), 1)
    0.3
    """

    refit_every: int = 10
    cold: bool = False
    scale_x: bool = True
    random_state: int | None = None

    def __post_init__(self) -> None:
        check_count("refit_every", self.refit_every)
        check_flag("cold", self.cold)
        check_flag("scale_x", self.scale_x)
        self._fits = 0
        self._theta = np.empty(0)  # logarithms of the amplitude and the length scales

    def fit(self, X: Array, y: Array) -> Self:
        if len(self._theta) != X.shape[1] + 1:
            self._theta = np.zeros(X.shape[1] + 1)
            self._fits = 0
            self._rng = np.random.default_rng(self.random_state)
        if self.cold:
            self._sklearn = _cold_fit(X, y, int(self._rng.integers(2**31)))
            return self
        self._centre = X.mean(axis=0)
        self._mean = y.mean()
        self._spread = y.std() or 1.0
        self._X = X - self._centre
        target = (y - self._mean) / self._spread
        if self._fits % self.refit_every == 0:
            self._tune(target)
        self._fits += 1
        Z = self._X * np.exp(-self._theta[1:])
        self._alpha = _inverse(_matern(squared_distances(Z, Z))[0])[0] @ target
        return self

    def predict(self, X: Array) -> Array:
        if self.cold:
            return self._sklearn.predict(X)
        scale = np.exp(-self._theta[1:])
        K = _matern(squared_distances((X - self._centre) * scale, self._X * scale))[0]
        return self._mean + self._spread * (K @ self._alpha)

    def _tune(self, target: Array) -> None:
        from scipy.optimize import minimize

        def cost(theta: Array) -> tuple[float, Array]:
            # L-BFGS-B's first step is the gradient itself. A long one lands where all length scales are tiny and the
            # likelihood is flat, and never returns; so the cost is scaled to a gradient of at most 1 at the start.
            value, gradient = negative_log_likelihood(theta, self._X, target)
            return value / scale, gradient / scale

        dim = self._X.shape[1]
        radius = np.sqrt(self._X.var(axis=0).sum())
        limits = np.log([AMPLITUDES] + [LENGTHS] * dim)
        # The fresh start lets length scales come back from a limit, where the likelihood is flat too.
        even = [np.log(np.r_[1.0, np.full(dim, np.clip(share * radius, *LENGTHS))]) for share in (0.5, 1, 2, 4)]
        fresh = min(even, key=lambda theta: negative_log_likelihood(theta, self._X, target)[0])
        fits = []
        for start in (self._theta, fresh):
            scale = max(1.0, np.abs(negative_log_likelihood(start, self._X, target)[1]).max())
            fit = minimize(cost, start, jac=True, method="L-BFGS-B", bounds=limits, options={"maxiter": WARM_STEPS})
            fits.append((fit.fun * scale, fit.x))
        self._theta = min(fits, key=lambda fit: fit[0])[1]


def negative_log_likelihood(theta: Array, X: Array, y: Array) -> tuple[float, Array]:
    """Return the negative log likelihood up to a constant, and its gradient.

    Matrix products replace the (k, k, n) array of kernel derivatives.
    """
    amplitude = np.exp(theta[0])
    Z = X * np.exp(-theta[1:])
    K, slope = _matern(squared_distances(Z, Z))
    inverse, log_determinant = _inverse(K)
    alpha = inverse @ y
    misfit = y @ alpha / amplitude
    W = (inverse - np.outer(alpha, alpha / amplitude)) * slope
    by_length = W.sum(axis=1) @ Z**2 - np.einsum("ij,ij->j", Z, W @ Z)
    return 0.5 * (misfit + log_determinant + len(y) * theta[0]), np.r_[0.5 * (len(y) - misfit), by_length]


def _matern(S: Array) -> tuple[Array, Array]:
    """Return the correlation at squared distances `S`, and -2 times its derivative by them."""
    r = np.sqrt(5 * S)
    decay = np.exp(-np.minimum(r, 80.0))  # further out the products turn subnormal, which is very slow
    return (1 + r + r * r / 3) * decay, 5 / 3 * (1 + r) * decay


def _inverse(K: Array) -> tuple[Array, float]:
    """Return the inverse of a correlation matrix and the logarithm of its determinant."""
    from scipy.linalg.lapack import dpotrf, dtrtri

    for jitter in JITTER * 100.0 ** np.arange(6):
        L, failed = dpotrf(K + jitter * np.eye(len(K)), lower=1)
        if not failed:
            root = dtrtri(L, lower=1)[0]
            return root.T @ root, 2 * np.log(L.diagonal()).sum()
        warnings.warn("the GP's kernel matrix was singular; added noise to it", FallbackWarning, stacklevel=2)
    raise np.linalg.LinAlgError("the GP's kernel matrix is not positive definite")


def _cold_fit(X: Array, y: Array, seed: int) -> Any:
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.gaussian_process import GaussianProcessRegressor
    from sklearn.gaussian_process.kernels import ConstantKernel, Matern

    kernel = ConstantKernel(1.0, AMPLITUDES) * Matern(np.ones(X.shape[1]), LENGTHS, nu=2.5)
    model = GaussianProcessRegressor(kernel, normalize_y=True, n_restarts_optimizer=RESTARTS, random_state=seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # length scales end on a limit in most fits
        return model.fit(X, y)
