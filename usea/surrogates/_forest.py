"""The paper's random forest: our compiled one, and scikit-learn's with the same settings."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from usea.shared.checks import check_count, check_flag
from usea.shared.types import Array


@dataclass
class RandomForest:
    """This is the model of `sklearn_forest`, with exact splits on the best of `features` (default ⌊√n⌋) variables.

    `fit` only keeps the data. `predict` grows the branches that its points reach, each from a seed of its own, so a
    prediction does not depend on what else is predicted. Each `fit` draws a new forest.

    >>> X = np.linspace(0, 1, 40)[:, None]
    >>> model = usea.surrogates.RandomForest(random_state=1)
    >>> _ = model.fit(X, X[:, 0] ** 2)
    >>> round(float(model.predict(np.array([[0.55]]))[0]), 1)
    0.3
    """

    trees: int = 100
    min_leaf: int = 3
    features: int | None = None
    bootstrap: bool = True
    random_state: int | None = None

    def __post_init__(self) -> None:
        check_count("trees", self.trees)
        check_count("min_leaf", self.min_leaf)
        check_flag("bootstrap", self.bootstrap)
        if self.features is not None:
            check_count("features", self.features)
        self._rng: np.random.Generator | None = None

    def fit(self, X: Array, y: Array) -> Self:
        self._columns = np.array(np.transpose(X), dtype=float, order="C")
        self._y = np.array(y, dtype=float)
        if self._columns.ndim != 2 or self._y.shape != self._columns.shape[1:] or not self._columns.size:
            raise ValueError(f"X must have shape (k, n) and y shape (k,), got {np.shape(X)} and {np.shape(y)}")
        if not (np.isfinite(self._columns).all() and np.isfinite(self._y).all()):
            raise ValueError("X and y must be finite")
        self._rng = self._rng or np.random.default_rng(self.random_state)
        self._seed = self._rng.bit_generator.random_raw()
        return self

    def predict(self, X: Array) -> Array:
        from ._forest_kernels import grow_and_predict

        dim = len(self._columns)
        queries = np.array(np.transpose(X), dtype=float, order="C")
        if queries.ndim != 2 or len(queries) != dim:
            raise ValueError(f"X must have shape (k, {dim}), got {np.shape(X)}")
        order = np.argsort(self._columns, axis=1).view(np.uint64)
        features = min(self.features or math.isqrt(dim), dim)
        return grow_and_predict(
            self._columns, order, self._y, queries, self.trees, features, self.min_leaf, self.bootstrap, self._seed
        )


def sklearn_forest(trees: int = 100, min_leaf: int = 3) -> Any:
    """Return scikit-learn's forest as the paper's authors set it up.

    >>> X = np.linspace(0, 1, 40)[:, None]
    >>> model = usea.surrogates.sklearn_forest()
    >>> _ = model.fit(X, X[:, 0] ** 2)
    >>> round(float(model.predict(np.array([[0.55]]))[0]), 1)
    0.3
    """
    from sklearn.ensemble import RandomForestRegressor

    check_count("trees", trees)
    check_count("min_leaf", min_leaf)
    return RandomForestRegressor(n_estimators=trees, min_samples_leaf=min_leaf, max_features="sqrt")
