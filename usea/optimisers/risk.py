"""Learn where evaluations fail."""

import math

import numpy as np

from usea.shared.types import Array
from usea.surrogates import RandomForest
from usea.task.archive import Archive

SAMPLE = 100  # recent failures, and recent successes, from which the risk is learnt
TREES = 30
HIGH_RISK = 0.4  # a candidate is likely to fail if its risk is above this,
MARGIN = 0.1  # and this much above that of the safest candidate


def safest_first(risk: Array, *scores: Array) -> Array:
    """Return the order of candidates by the last score, then by those before it.

    Any that are likely to fail go last.
    """
    return np.lexsort((*scores, risk > max(HIGH_RISK, risk.min() + MARGIN)))


def failure_risk(archive: Archive, U: Array, rng: np.random.Generator, penalty: float = math.inf) -> Array:
    """Predict each candidate's chance of failing. A value of `penalty` or more counts as a failure too."""
    if not archive.failed and penalty == math.inf:
        return np.zeros(len(U))
    rows = archive.failed[-SAMPLE:] + archive.succeeded[-SAMPLE:]
    failed = ~np.isfinite(archive.y[rows]) | (archive.y[rows] >= penalty)
    if not failed.any() or not len(U):
        return np.zeros(len(U))
    forest = RandomForest(trees=TREES, features=max(1, U.shape[1] // 2), random_state=int(rng.integers(2**31)))
    return forest.fit(archive.U[rows], failed).predict(U)
