"""The interface of a model: the observations that it learns from, and what it predicts."""

import dataclasses
import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from usea.shared.types import Array
from usea.task.archive import Archive

Without = frozenset[str]  # the parts that an ablation has switched off
NOTHING: Without = frozenset()


@dataclass(frozen=True)
class Observations:
    """Some rows of an archive, from which a model learns. A local model is centred on the first row."""

    archive: Archive
    rows: Array
    penalty: float = math.inf  # objective values from here up count as failures
    pending: Array = dataclasses.field(default_factory=lambda: np.empty((0, 0)))  # points that have no value yet
    slowness: int = 1  # a factor on the number of fits between two tunings of the hyperparameters
    targets: Array | None = None  # a column for each output to model, in place of the objective

    @property
    def centre(self) -> int:
        return int(self.rows[0])

    @property
    def U(self) -> Array:
        """Return the model's inputs, which are points of the unit cube."""
        return self.archive.U[self.rows]

    @property
    def values(self) -> Array:
        """Return what the model is to predict at those points."""
        return self.archive.y[self.rows] if self.targets is None else self.targets

    def select(self, rows: Array, targets: Array | None = None) -> "Observations":
        """Return other rows of the same archive, with the outputs to model there."""
        return dataclasses.replace(self, rows=rows, targets=targets)

    def nearest(self, count: int) -> "Observations":
        """Return the `count` successes that lie nearest to the centre."""
        return self.select(self.archive.nearest_rows(self.centre, count, self.penalty))


class Prediction(NamedTuple):
    """A posterior mean and standard deviation, with a row for each point. They are in the model's own warped units."""

    mean: Array
    deviation: Array

    def lower_bound(self, optimism: float) -> Array:
        """Return the lower confidence bound: the mean, less `optimism` standard deviations."""
        return self.mean - optimism * self.deviation


class Model(Protocol):
    """A model is fitted again at each step, and starts from the hyperparameters of its last fit."""

    def fit(self, data: Observations) -> None: ...

    def predict(self, U: Array) -> Prediction: ...
