"""Models that stand in for the objective: the paper's regressors (section 4.3), and some that only rank."""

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
from .ranking.classifier import Classifier, is_classifier, is_model
from .ranking.linear import Quadratic, Ranker
from .ranking.relation import Relation

__all__ = [
    "RBF",
    "Classifier",
    "GaussianProcess",
    "Quadratic",
    "RandomForest",
    "Ranker",
    "Relation",
    "Surrogate",
    "XGBoost",
    "sklearn_forest",
]


class Surrogate(Protocol):
    """Any scikit-learn regressor fits. It sees points of the unit cube and values scaled to [0, 1].

    A scikit-learn classifier fits too: it is wrapped in a `Classifier`.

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
    "quadratic": Quadratic,
    "ranker": Ranker,
    "classifier": Classifier,
    "relation": Relation,
}


def make_surrogate(surrogate: str | Surrogate, rng: np.random.Generator) -> Surrogate:
    """Return a model of the optimiser's own, with every unset `random_state` in it seeded from `rng`."""
    model: Any
    if is_model(surrogate):
        model = copy.deepcopy(surrogate)
    else:
        check_choice("surrogate", surrogate, _NAMED)
        model = _NAMED[str(surrogate)]()
    if is_classifier(model):
        model = Classifier(model)
    seed = int(rng.integers(2**31))
    _seed(model, seed)
    if isinstance(model, Classifier | Relation):
        _seed(model.estimator, seed)
    return model


def _seed(model: Any, seed: int) -> None:
    if hasattr(model, "get_params"):
        unset = [key for key, value in model.get_params().items() if key.endswith("random_state") and value is None]
        # A generator, not a number: with a number every fit would repeat the same bootstrap samples.
        model.set_params(**dict.fromkeys(unset, np.random.RandomState(seed)))
    elif getattr(model, "random_state", 0) is None:
        model.random_state = seed
