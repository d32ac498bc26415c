"""An objective that is a formula, as models of the formula's inputs predict it (Astudillo and Frazier, 2019)."""

import numpy as np

from usea.optimisers.archive import Archive
from usea.optimisers.settings import Settings
from usea.shared.types import Array
from usea.task.formulas import Formula

from .output_models import OutputModels


class ResponseModels:
    def __init__(self, formula: Formula, settings: Settings) -> None:
        self._formula = formula
        self._settings = settings
        self._lengths: tuple[int, ...] = ()  # of each input
        self._fitted = 0  # rows that the archive had at the last fit
        self._ready = False

    def fit(self, archive: Archive, centre: int, count: int, below: float) -> bool:
        """To the `count` points nearest to the centre, unless it has seen them. Returns whether it can predict.

        It cannot if those points lack the responses, as a table's do, or if the lists keep changing their lengths.
        """
        if self._fitted == len(archive):
            return self._ready
        self._fitted = len(archive)
        self._names = [name for name in self._formula.names if name in archive.responses[centre]]
        lengths = archive.lengths(centre, self._names)
        rows = archive.nearest_rows(centre, count, below)
        alike = np.array([archive.lengths(row, self._names) == lengths for row in rows.tolist()])
        self._ready = bool(self._names) and alike.mean() >= self._settings.steady_share
        if self._ready:
            if lengths != self._lengths:
                self._lengths, self._models = lengths, OutputModels(sum(lengths), self._settings)
                self._draws = np.random.default_rng(0).standard_normal((self._settings.formula_draws, 1, sum(lengths)))
            R = np.hstack([archive.stacked(rows[alike], name) for name in self._names])
            self._at_centre = R[0]
            self._models.fit(archive.U[rows[alike]], R - self._at_centre)
        return self._ready

    def predict(self, U: Array, optimism: float) -> Array:
        """The formula of the predicted inputs, less `optimism` times its spread over draws from their models."""
        mean, deviation = self._models.mean_and_deviation(U)
        values = self._applied(mean)
        if not optimism:
            return values
        with np.errstate(all="ignore"):  # a wild prediction then ranks last
            return values - optimism * np.std([self._applied(mean + draw * deviation) for draw in self._draws], axis=0)

    def _applied(self, predictions: Array) -> Array:
        inputs = np.split(self._at_centre + self._models.warp.undo(predictions), np.cumsum(self._lengths)[:-1], axis=1)
        return self._formula(dict(zip(self._names, inputs, strict=True)))[:, 0]
