"""A surrogate that only tells good points from bad ones, and what other surrogates that classify share with it."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from usea.numerics.distances import squared_distances
from usea.shared.checks import check_range
from usea.shared.types import Array


@dataclass
class Classifier:
    """Label the best `good_share` of the points as good, and rank new points by their chance of being good.

    `estimator` is any scikit-learn classifier. The default is the fuzzy nearest-neighbour classifier of FCPS (Zhou,
    Zhang, Sun and Zhang, 2019). A prediction is the chance of being bad, stretched over the range of the known values.

    >>> X = np.linspace(0, 1, 40)[:, None]
    >>> model = usea.surrogates.Classifier().fit(X, X[:, 0] ** 2)
    >>> model.predict(np.array([[0.9], [0.1]])).argsort().tolist()
    [1, 0]
    """

    estimator: Any = None
    good_share: float = 0.3

    def __post_init__(self) -> None:
        check_range("good_share", self.good_share, 0.01, 0.99)
        check_estimator(self.estimator)

    def fit(self, X: Array, y: Array) -> Self:
        self._range = y.min(), y.max()
        self._model = LabelModel(FuzzyNeighbours() if self.estimator is None else self.estimator)
        self._model.fit(X, are_good(y, self.good_share).astype(int))
        return self

    def predict(self, X: Array) -> Array:
        low, high = self._range
        return high - (high - low) * self._model.predict(X)


class LabelModel:
    """Predict the expected label with any classifier. The labels are 0, 1, 2 and so on, and their order has meaning."""

    def __init__(self, estimator: Any) -> None:
        self._estimator = estimator

    def fit(self, X: Array, labels: Array) -> None:
        self._labels, codes = np.unique(labels, return_inverse=True)  # XGBoost allows no gap in its classes
        if len(self._labels) > 1:
            self._estimator.fit(X, codes)

    def predict(self, X: Array) -> Array:
        if len(self._labels) == 1:
            return np.full(len(X), float(self._labels[0]))
        if hasattr(self._estimator, "predict_proba"):
            return self._estimator.predict_proba(X) @ self._labels
        if hasattr(self._estimator, "decision_function") and len(self._labels) == 2:
            margin = np.ravel(self._estimator.decision_function(X))
            return np.interp(margin / (1 + np.abs(margin)), [-1, 1], self._labels)
        return np.interp(np.ravel(self._estimator.predict(X)), np.arange(len(self._labels)), self._labels)


@dataclass
class FuzzyNeighbours:
    """Predict the mean label of the nearest points, weighted by 1/distance² (Keller, Gray and Givens, 1985)."""

    neighbours: int = 30

    def fit(self, X: Array, labels: Array) -> Self:
        self._X, self._labels = X, labels
        return self

    def predict(self, X: Array) -> Array:
        distances = squared_distances(X - self._X[0], self._X - self._X[0])
        nearest = np.argsort(distances, axis=1)[:, : self.neighbours]
        weights = 1 / (np.take_along_axis(distances, nearest, axis=1) + 1e-100)
        return (weights * self._labels[nearest]).sum(axis=1) / weights.sum(axis=1)


def are_good(y: Array, share: float) -> Array:
    """Mark the lowest `share` of the values. Equal values get one label, and the highest value is never good."""
    threshold = np.sort(y)[max(round(share * len(y)), 1) - 1]
    return (y <= threshold) & (y < y.max())


def is_model(candidate: Any) -> bool:
    return hasattr(candidate, "fit") and hasattr(candidate, "predict") and not isinstance(candidate, type)


def is_classifier(model: Any) -> bool:
    if not (hasattr(model, "__sklearn_tags__") or hasattr(model, "_estimator_type")):
        return hasattr(model, "predict_proba")  # scikit-learn is not loaded for a model that is none of its own
    import sklearn.base

    try:
        return sklearn.base.is_classifier(model)
    except AttributeError:  # the model was written for another release of scikit-learn
        return getattr(model, "_estimator_type", None) == "classifier"


def check_estimator(estimator: Any) -> None:
    if estimator is not None and not is_model(estimator):
        raise ValueError(f"estimator must be an object with the methods fit and predict, got {estimator!r}")
