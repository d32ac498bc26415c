"""The gradients of Optuna's Gaussian processes in closed form, where Optuna has torch derive them.

The model, its priors and its optimisers' settings stay Optuna's. The formulas are those of Rasmussen and Williams
(2006), equations 2.25, 2.26 and 5.9.
"""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import torch
from optuna._gp import acqf, gp, prior
from scipy.linalg.lapack import dpotrf, dpotri, dtrtri
from scipy.optimize import minimize

from usea.shared.types import Array

CHUNK = 32  # candidates whose differences from the known points fit the processor's cache


def matern(squares: Array) -> tuple[Array, Array]:
    """Return the Matérn 5/2 kernel at these squared distances, and its derivative by them."""
    r = np.sqrt(5 * squares)
    falloff = np.exp(-r)
    return (1 + r + 5 / 3 * squares) * falloff, -5 / 6 * (1 + r) * falloff


def likelihood_cost(X: Array, y: Array, is_categorical: Array, least_noise: float) -> Callable[[Array], Any]:
    """Return the function that a fit minimises: minus the log posterior of the log parameters, and its gradient."""
    columns = [
        (x[:, None] == np.unique(x)) / np.sqrt(2) if categorical else x[:, None] - x.mean()
        for x, categorical in zip(X.T, is_categorical, strict=True)
    ]
    Z, owners = np.hstack(columns), np.repeat(np.arange(len(columns)), [own.shape[1] for own in columns])

    def cost(logs: Array) -> tuple[float, Array]:
        weights, scale, extra_noise = np.exp(logs[:-2]), np.exp(logs[-2]), np.exp(logs[-1])
        noise = least_noise + extra_noise
        products = (Z * weights[owners]) @ Z.T
        kernel, slope = matern(np.abs(products.diagonal()[:, None] + products.diagonal() - 2 * products))
        cholesky, failed = dpotrf(scale * kernel + noise * np.eye(len(y)), lower=1)
        if failed:
            raise np.linalg.LinAlgError("the kernel matrix is not positive definite")
        triangle = dpotri(cholesky, lower=1)[0]
        inverse = triangle + triangle.T - np.diag(triangle.diagonal())
        alpha = inverse @ y
        by_entry = 0.5 * (inverse - np.outer(alpha, alpha))
        pull = scale * by_entry * slope
        by_weights = 2 * np.bincount(owners, pull.sum(axis=1) @ Z**2 - (Z * (pull @ Z)).sum(axis=0))
        log_prior = -0.1 * (1 / weights + weights).sum() + np.log(scale) - scale + 0.1 * np.log(noise) - 30 * noise
        gradient = [
            *(weights * by_weights + 0.1 * (weights - 1 / weights)),
            scale * np.vdot(by_entry, kernel) - 1 + scale,
            extra_noise * (by_entry.trace() - 0.1 / noise + 30),
        ]
        return np.log(cholesky.diagonal()).sum() + 0.5 * y @ alpha - log_prior, np.array(gradient)

    return cost


def with_own_gradient(fit: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap Optuna's `fit_kernel_params`, which still takes any unusual case, and any fit that fails here."""

    def fitted(*, X: Array, Y: Array, is_categorical: Array, minimum_noise: float, **others: Any) -> Any:
        original = functools.partial(fit, X, Y, is_categorical, minimum_noise=minimum_noise, **others)
        if others["log_prior"] is not prior.default_log_prior or others["deterministic_objective"]:
            return original()
        start = np.ones(X.shape[1] + 2)
        if (last := others["gpr_cache"]) is not None:
            start = np.append(last.inverse_squared_lengthscales.numpy(), [last.kernel_scale, last.noise_var])
        start[-1] -= 0.99 * minimum_noise
        cost = likelihood_cost(X, Y, is_categorical, minimum_noise)
        try:
            with np.errstate(all="ignore"):
                found = minimize(cost, np.log(start), jac=True, method="l-bfgs-b", options={"gtol": 0.01})
            if not found.success:
                return original()
            parameters = torch.from_numpy(np.exp(found.x))
            data = torch.from_numpy(is_categorical), torch.from_numpy(X), torch.from_numpy(Y)
            model = gp.GPRegressor(*data, parameters[:-2], parameters[-2], parameters[-1] + minimum_noise)
            model._cache_matrix()
        except (np.linalg.LinAlgError, torch.linalg.LinAlgError):
            return original()
        return model

    return fitted


class Posteriors:
    """This predicts several of Optuna's fitted processes at once. They share their points."""

    def __init__(self, models: Sequence[Any]) -> None:
        self._X, self._is_categorical = models[0]._X_train.numpy(), models[0]._is_categorical.numpy()
        self._weights = np.array([model.inverse_squared_lengthscales.numpy() for model in models])
        self._scales = np.array([model.kernel_scale.item() for model in models])[:, None]
        self._alphas = np.array([model._cov_Y_Y_inv_Y.numpy() for model in models]) * self._scales
        inverses = [dtrtri(model._cov_Y_Y_chol.numpy(), lower=1)[0] for model in models]
        self._inverses = np.array(inverses) * self._scales[..., None]  # of the Cholesky factors

    def predict(self, U: Array) -> tuple[Array, Array, Callable[[Array, Array], Array]]:
        """Return the means and the variances, with a row for each process, and a function for the chain rule.

        From a quantity's derivatives by those two, that function gives its gradient at each point.
        """
        offsets = U[:, None] - self._X
        squares = offsets**2
        squares[..., self._is_categorical] = squares[..., self._is_categorical] > 0
        kernel, slope = matern((self._weights @ squares.reshape(-1, U.shape[1]).T).reshape(-1, *offsets.shape[:2]))
        whitened = kernel @ self._inverses.mT
        variances = self._scales - np.vecdot(whitened, whitened)

        def gradients(by_means: Array, by_variances: Array) -> Array:
            by_kernel = by_means[..., None] * self._alphas[:, None]
            by_kernel -= 2 * (by_variances * (variances > 0))[..., None] * (whitened @ self._inverses)
            by_squares = (by_kernel * slope).reshape(len(kernel), -1).T @ self._weights
            return 2 * (by_squares.reshape(offsets.shape) * offsets).sum(axis=1) * ~self._is_categorical

        return np.vecdot(kernel, self._alphas[:, None]), np.maximum(variances, 0), gradients


class _Prediction(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, U: Any, posteriors: Posteriors) -> tuple[Any, Any]:
        means, variances, context.gradients = posteriors.predict(U.detach().numpy())
        return torch.from_numpy(means), torch.from_numpy(variances)

    @staticmethod
    def backward(context: Any, by_means: Any, by_variances: Any) -> tuple[Any, None]:
        return torch.from_numpy(context.gradients(by_means.numpy(), by_variances.numpy())), None


def constrained_improvement(self: Any, x: Any) -> Any:
    """Stand in for `eval_acqf` of Optuna's `LogEI`, and of its `LogCEI`, which adds each constraint's log chance."""
    objective, constraints = getattr(self, "_acqf", self), getattr(self, "_constraints_acqf_list", [])
    if not hasattr(self, "posteriors"):
        self.posteriors = Posteriors([part._gpr for part in (objective, *constraints)])
        self.limits = torch.tensor([part._threshold for part in constraints], dtype=torch.float64)[:, None]
    chunks = [_Prediction.apply(U, self.posteriors) for U in x.reshape(-1, x.shape[-1]).split(CHUNK)]
    means, variances = (torch.cat(own, dim=1) for own in zip(*chunks, strict=True))
    variances = variances + objective._stabilizing_noise
    value = torch.special.log_ndtr((means[1:] - self.limits) / variances[1:].sqrt()).sum(dim=0)
    if not np.isneginf(objective._threshold):  # there is a feasible point
        value = value + acqf.logei(means[0], variances[0].clone(), objective._threshold)
    return value.reshape(x.shape[:-1])
