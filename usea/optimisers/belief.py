"""The best point of a noisy problem: not the luckiest value, but the one that a model of all the values believes in."""

from typing import NamedTuple

import numpy as np

from usea.shared.types import Array

from .archive import Archive
from .plus.model import EARLY_FITS, MixtureModel

TRAINING = 300  # points around the best
ROUNDS = 3  # of moving the model to the best point, and fitting it there


class Best(NamedTuple):
    row: int
    value: float
    error: float  # the value's standard error, or NaN


def believed_best(archive: Archive) -> Best:
    """Among the feasible points. It depends on the archive alone, whichever optimiser filled it."""
    model = MixtureModel(archive.U.shape[1])
    row = archive.feasible[0]
    for _ in range(ROUNDS):
        rows = archive.nearest_rows(row, TRAINING)
        for _ in range(EARLY_FITS // ROUNDS):
            model.fit_unsorted(archive.U[rows], archive.y[rows])
        row = int(believed_order(model, archive, rows)[0])
    mean, deviation = model.mean_and_deviation(archive.U[[row]])
    low, value, high = model.in_units(mean + deviation * np.array([-1, 0, 1]))
    return Best(row, float(value), float(high - low) / 2)


def believed_order(model: MixtureModel, archive: Archive, rows: Array) -> Array:
    """The feasible ones among `rows`, by the model's mean."""
    rows = rows[archive.limits.met(archive.G[rows])]
    return rows[np.argsort(model.predict(archive.U[rows]), kind="stable")]
