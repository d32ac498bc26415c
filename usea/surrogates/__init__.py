"""Regression models that stand in for the objective (section 4.3)."""

import copy
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from usea.shared.checks import check_choice
from usea.shared.types import Array

from ._forest import RandomForest, sklearn_forest
from ._gp import GaussianProcess
from ._rbf import RBF
from ._xgb import XGBoost

__all__ = ["RBF", "GaussianProcess", "RandomForest", "Surrogate", "XGBoost", "sklearn_forest"]


class Surrogate(Protocol):
    """Any scikit-learn regressor fits. It sees points of the unit cube and values scaled to [0, 1].

    >>> from sklearn.neighbors import KNeighborsRegressor
    >>> usea.minimize(sum, [(0, 1)] * 3, 60, surrogate=KNeighborsRegressor()).nfev
    60
    """

    def fit(self, X: Array, y: Array, /) -> Any: ...

    def predict(self, X: Array, /) -> Array: ...


_NAMED: dict[str, Callable[[], Surrogate]] = {
    "rf": RandomForest,
    "gp": GaussianProcess,
    "xgb": XGBoost,
    "rbf": RBF,
    "sklearn_rf": sklearn_forest,
}


def make_surrogate(surrogate: str | Surrogate, rng: np.random.Generator) -> Surrogate:
    """A model of the optimiser's own, with every unset `random_state` in it seeded from `rng`."""
    model: Any
    if hasattr(surrogate, "fit") and hasattr(surrogate, "predict") and not isinstance(surrogate, type):
        model = copy.deepcopy(surrogate)
    else:
        check_choice("surrogate", surrogate, _NAMED)
        model = _NAMED[str(surrogate)]()
    seed = int(rng.integers(2**31))
    if hasattr(model, "get_params"):
        unset = [key for key, value in model.get_params().items() if key.endswith("random_state") and value is None]
        # A generator, not a number: with a number every fit would repeat the same bootstrap samples.
        model.set_params(**dict.fromkeys(unset, np.random.RandomState(seed)))
    elif getattr(model, "random_state", 0) is None:
        model.random_state = seed
    return model
