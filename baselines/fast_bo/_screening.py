"""Find the best of many candidates, while paying for the GP's variance only on a shortlist."""

from collections.abc import Callable, Sequence

import numpy as np

from usea.shared.types import Array

from ._sklearn_gp import Model

SAMPLE = 40  # candidates on which the deviation is regressed on the mean and on its own upper bound
SHORTLIST = 100  # for each score
TOLERANCE = 0.2  # the error that a mean may have at a glance, as a share of their spread
Score = Callable[[Array, Array], Array]  # of means and deviations; lower is better


def best_candidates(model: Model, X: Array, count: int, scores: Sequence[Score]) -> list[Array]:
    """For each score, `count` rows of `X`, best first: the exact best of those that look best at a glance."""
    sample_mean, sample_deviation = model.predict(X[:SAMPLE])
    mean, bound = model.mean_and_bound(X, tolerance=TOLERANCE * sample_mean.std())
    clues = np.column_stack([np.ones(len(X)), bound / (bound.max() or 1.0), (mean - mean.mean()) / (mean.std() or 1.0)])
    deviation = np.clip(clues @ np.linalg.lstsq(clues[:SAMPLE], sample_deviation)[0], sample_deviation.min(), bound)
    rows = np.unique([np.argpartition(score(mean, deviation), SHORTLIST)[:SHORTLIST] for score in scores])
    exact = model.predict(X[rows])
    return [X[rows[np.argsort(score(*exact), kind="stable")[:count]]].astype(float) for score in scores]
