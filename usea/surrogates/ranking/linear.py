"""Two models that are linear in each variable and its square. One learns only the order of the values."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from usea.shared.checks import check_range
from usea.shared.types import Array

NEWTON_STEPS = 20  # at most


class _LinearInSquares:
    """A subclass finds the `_weights` of the features, which are x and x² of the standardised variables."""

    penalty: float

    def __post_init__(self) -> None:
        check_range("penalty", self.penalty, 1e-10, 1e10)

    def fit(self, X: Array, y: Array) -> Self:
        self._centre = X.mean(axis=0)
        self._spread = np.where(np.ptp(X, axis=0) > 0, X.std(axis=0), 1.0)
        self._mean = y.mean()
        self._weights = self._solve(self._features(X), y - self._mean)
        return self

    def predict(self, X: Array) -> Array:
        return self._mean + self._features(X) @ self._weights

    def _features(self, X: Array) -> Array:
        """Return the features. Each one that varies has the mean 0 over the training points."""
        Z = (X - self._centre) / self._spread
        return np.hstack([Z, Z**2 - 1])

    def _solve(self, features: Array, y: Array) -> Array:
        raise NotImplementedError


@dataclass
class Quadratic(_LinearInSquares):
    """Fit a quadratic without cross terms, by ridge regression with this `penalty`. It is the control for `Ranker`.

    >>> X = np.linspace(0, 1, 40)[:, None]
    >>> model = usea.surrogates.Quadratic().fit(X, X[:, 0] ** 2)
    >>> round(float(model.predict(np.array([[0.55]]))[0]), 1)
    0.3
    """

    penalty: float = 0.01

    def _solve(self, features: Array, y: Array) -> Array:
        count, size = features.shape
        return np.linalg.solve(features.T @ features / count + self.penalty * np.eye(size), features.T @ y / count)


@dataclass
class Ranker(_LinearInSquares):
    """Fit a quadratic without cross terms to the order of every pair of points, and not to their values.

    It is RankSVM with the squared hinge loss, solved by Newton's method (Chapelle and Keerthi, 2010). `penalty` weighs
    the squared weights against the mean loss of a pair. Predictions have the mean and the spread of the known values.

    >>> X = np.linspace(0, 1, 40)[:, None]
    >>> model = usea.surrogates.Ranker().fit(X, np.abs(X[:, 0] - 0.3))
    >>> model.predict(np.array([[0.9], [0.3], [0.1]])).argsort().tolist()
    [1, 2, 0]
    """

    penalty: float = 0.01

    def _solve(self, features: Array, y: Array) -> Array:
        beats = y[:, None] < y
        ridge = self.penalty * max(beats.sum(), 1) * np.eye(features.shape[1])
        active = beats  # the pairs whose scores are less than 1 apart, or in the wrong order
        for _ in range(NEWTON_STEPS):
            # The sum over the active pairs needs only the Laplacian of their graph, and no row for each pair.
            links = (active | active.T).astype(float)
            curvature = features.T @ (links.sum(axis=1)[:, None] * features - links @ features)
            weights = np.linalg.solve(curvature + ridge, features.T @ (active.sum(axis=0) - active.sum(axis=1)))
            scores = features @ weights
            before, active = active, beats & (scores - scores[:, None] < 1)
            if (active == before).all() or not active.any():
                break
        return weights * y.std() / (scores.std() or 1.0)
