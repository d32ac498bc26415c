"""The BayesianOptimization toolkit with sequential domain reduction."""

import contextlib

import numpy as np
from scipy.linalg import solve_triangular
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import Matern

from usea.shared.checks import check_flag, check_range, require
from usea.shared.types import Array, Objective

from ._common import Budgeted, Spent

START = 5  # the library's default number of random points


def solve(
    fun: Objective,
    bounds: Array,
    budget: int,
    seed: int,
    domain_reduction: bool = True,
    min_window: float = 0.05,
    shortcuts: bool = True,
) -> None:
    """`min_window` is the narrowest window as a share of the box: at the library's 0 it collapses to a point.

    `shortcuts` cuts the time of a step severalfold and leaves every suggestion the same, bit for bit.
    """
    check_flag("shortcuts", shortcuts)
    check_flag("domain_reduction", domain_reduction)
    check_range("min_window", min_window, 1e-6, 1)
    library = require("bayes_opt", "bo")
    objective = Budgeted(fun, bounds, budget)
    names = [f"x{i}" for i in range(objective.dim)]
    reduction = library.SequentialDomainReductionTransformer(
        minimum_window=min_window * (objective.upper - objective.lower)
    )
    optimiser = library.BayesianOptimization(
        lambda **point: -objective.finite(np.array([point[name] for name in names])),  # the library maximises
        {name: (lower, upper) for name, lower, upper in zip(names, objective.lower, objective.upper, strict=True)},
        random_state=seed,
        verbose=0,
        bounds_transformer=reduction if domain_reduction else None,
        allow_duplicate_points=True,  # or a repeated point is read from a cache and the budget is never spent
    )
    if shortcuts:
        optimiser._gp = _LeanGP(**optimiser._gp.get_params(deep=False) | {"kernel": Matern(nu=2.5)})
    # Only `maximize` applies the domain reduction; a suggest/register loop would not.
    with contextlib.suppress(Spent):
        optimiser.maximize(init_points=min(START, budget), n_iter=max(budget - START, 0))


class _LeanGP(GaussianProcessRegressor):
    """The library's model without the input checks, which outweigh its thousands of one-point predictions a step.

    It gets the bare kernel too: the library's wrapper only copies real variables, column by column.
    """

    def predict(self, X: Array, return_std: bool = True) -> tuple[Array, Array]:
        cross = self.kernel_(X, self.X_train_)
        mean = self._y_train_std * (cross @ self.alpha_) + self._y_train_mean
        V = solve_triangular(self.L_, cross.T, lower=True, check_finite=False)
        variance = np.maximum(1.0 - np.einsum("ij,ji->i", V.T, V), 0.0)
        return mean, np.sqrt(variance * self._y_train_std**2)
