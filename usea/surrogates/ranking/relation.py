"""A surrogate that learns which of two points is better, as in DRSO (Hao, Zhang and Zhou, 2024)."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from usea.shared.checks import check_count, check_range
from usea.shared.types import Array

from .._forest import RandomForest
from .classifier import LabelModel, are_good, check_estimator

LOSS, DRAW, WIN = 0, 1, 2  # the labels of a pair [a, b], as a sees it
TREES = 20  # of the default forest


@dataclass
class Relation:
    """Classify pairs [a, b] by whether a beats b, and rank a new point by its votes against the known ones.

    `estimator` is any scikit-learn classifier, and the default is a small random forest. Each fit draws at most `pairs`
    ordered pairs to learn from, and `opponents` known points to vote against. DRSO uses all, which is None here.

    By default the lower value wins, as in DRSO's first model. With a `good_share` the labels are those of its second
    model: a good point beats a bad one, and two of one class draw. A prediction is the share of the votes lost,
    stretched over the range of the known values.

    >>> X = np.linspace(0, 1, 40)[:, None]
    >>> model = usea.surrogates.Relation(random_state=1).fit(X, X[:, 0] ** 2)
    >>> model.predict(np.array([[0.9], [0.1]])).argsort().tolist()
    [1, 0]
    """

    estimator: Any = None
    pairs: int | None = 1000
    opponents: int | None = 10
    good_share: float | None = None
    random_state: int | None = None

    def __post_init__(self) -> None:
        check_estimator(self.estimator)
        for name in ("pairs", "opponents"):
            if getattr(self, name) is not None:
                check_count(name, getattr(self, name), 2)
        if self.good_share is not None:
            check_range("good_share", self.good_share, 0.01, 0.99)
        self._rng: np.random.Generator | None = None

    def fit(self, X: Array, y: Array) -> Self:
        self._rng = rng = self._rng or np.random.default_rng(self.random_state)
        levels = y if self.good_share is None else 1 - are_good(y, self.good_share)  # the lower level wins
        first, second = self._draw_pairs(levels, rng)
        labels = DRAW + np.sign(levels[second] - levels[first]).astype(int)
        forest = RandomForest(TREES, random_state=int(rng.integers(2**31)))
        self._model = LabelModel(forest if self.estimator is None else self.estimator)
        self._model.fit(np.hstack([X[first], X[second]]), labels)

        # The opponents are spread evenly over the ranks.
        places = np.linspace(0, len(y) - 1, min(self.opponents or len(y), len(y))).round().astype(int)
        self._opponents = X[np.argsort(y, kind="stable")[places]]
        self._range = y.min(), y.max()
        return self

    def predict(self, X: Array) -> Array:
        new, known = np.repeat(X, len(self._opponents), axis=0), np.tile(self._opponents, (len(X), 1))
        as_first, as_second = self._model.predict(np.block([[new, known], [known, new]])).reshape(2, len(X), -1)
        lost = 0.5 + (as_second - as_first).mean(axis=1) / (2 * (WIN - LOSS))
        low, high = self._range
        return low + (high - low) * lost

    def _draw_pairs(self, levels: Array, rng: np.random.Generator) -> Array:
        """Return the first and the second index of each pair. As in DRSO, draws are thinned to the number of wins."""
        equal = levels[:, None] == levels
        decided, drawn = np.argwhere(~equal), np.argwhere(equal & ~np.eye(len(levels), dtype=bool))
        if not len(decided):
            return np.zeros((2, 1), int)
        # Draws among good points are rarer than among bad ones, so each level gets the same share of them.
        groups = [drawn[levels[drawn[:, 0]] == level] for level in np.unique(levels[drawn[:, 0]])]
        pairs = np.vstack([decided, *(_sample(group, len(decided) // (2 * len(groups)), rng) for group in groups)])
        return _sample(pairs, self.pairs or len(pairs), rng).T


def _sample(rows: Array, count: int, rng: np.random.Generator) -> Array:
    return rows if len(rows) <= count else rows[rng.choice(len(rows), count, replace=False)]
