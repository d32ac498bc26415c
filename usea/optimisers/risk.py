"""Learn where evaluations fail."""

import numpy as np

from usea.shared.types import Array
from usea.surrogates import RandomForest

from .archive import Archive

SAMPLE = 100  # recent failures, and recent successes, from which the risk is learnt
TREES = 30
HIGH_RISK = 0.4  # a candidate is likely to fail if its risk is above this,
MARGIN = 0.1  # and this much above that of the safest candidate


def likely_to_fail(archive: Archive, U: Array, rng: np.random.Generator) -> Array:
    risk = failure_risk(archive, U, rng)
    return risk > max(HIGH_RISK, risk.min() + MARGIN)


def failure_risk(archive: Archive, U: Array, rng: np.random.Generator) -> Array:
    rows = archive.failed[-SAMPLE:] + archive.succeeded[-SAMPLE:]
    forest = RandomForest(trees=TREES, features=max(1, U.shape[1] // 2), random_state=int(rng.integers(2**31)))
    return forest.fit(archive.U[rows], ~np.isfinite(archive.y[rows])).predict(U)
