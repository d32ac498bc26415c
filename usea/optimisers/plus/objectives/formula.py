"""Objectives that are formulas of a simulator's responses.

The responses are smooth where a peak or a quotient of them is not. So each has a model, and the formula is applied to
their predictions (Astudillo and Frazier, 2019).
"""

import numpy as np

from usea.models.base import Without
from usea.models.output_models import STEADY_SHARE, OutputModels
from usea.optimisers.plus.state import SearchState
from usea.shared.types import Array
from usea.task.task import Task

from .base import Objective

DRAWS = 6  # from the models of the responses, by which the formula's own deviation is estimated


class FormulaObjective(Objective):
    """Its models are fitted only when a move needs them, since some moves rank their own candidates."""

    def __init__(self, task: Task, without: Without) -> None:
        super().__init__(task, without)
        assert task.goal.formula is not None
        self._formula = task.goal.formula
        self._lengths: tuple[int, ...] = ()  # of each response
        self._fitted = 0  # rows that the archive had at the last fit
        self._ready = False

    def score(self, U: Array, state: SearchState, optimism: float) -> Array:
        if self._fitted != len(state.data.archive):
            self._fitted = len(state.data.archive)
            self._ready = self._fit_responses(state)
        if not self._ready:
            return super().score(U, state, optimism)
        sign = self._task.goal.signs[0]
        mean, deviation = self._models.predict(U)
        values = sign * self._apply(mean)
        if not optimism:
            return values
        with np.errstate(all="ignore"):  # a wild prediction then ranks last
            return values - optimism * np.std([self._apply(mean + draw * deviation) for draw in self._draws], axis=0)

    def _fit_responses(self, state: SearchState) -> bool:
        """Fit the models around the centre, and return True if that was possible.

        It is not if the points lack the responses, as those from a table do, or if lists keep changing their lengths.
        """
        archive, centre = state.data.archive, state.data.centre
        self._names = [name for name in self._formula.names if name in archive.responses[centre]]
        lengths = archive.lengths(centre, self._names)
        rows = state.data.nearest(state.training_size).rows
        alike = np.array([archive.lengths(row, self._names) == lengths for row in rows.tolist()])
        if not self._names or alike.mean() < STEADY_SHARE:
            return False
        if lengths != self._lengths:
            self._lengths, self._models = lengths, OutputModels(sum(lengths), self._without)
            self._draws = np.random.default_rng(0).standard_normal((DRAWS, 1, sum(lengths)))
        responses = np.hstack([archive.stacked(rows[alike], name) for name in self._names])
        self._at_centre = responses[0]
        self._models.fit(state.data.select(rows[alike], responses - self._at_centre))
        return True

    def _apply(self, predictions: Array) -> Array:
        """Return the formula's value for each row of the models' predictions."""
        inputs = np.split(self._at_centre + self._models.warp.undo(predictions), np.cumsum(self._lengths)[:-1], axis=1)
        return self._formula(dict(zip(self._names, inputs, strict=True)))[:, 0]


class SumOfSquares(FormulaObjective):
    """This is the objective of a fit, whose responses are its residuals."""

    follows_trend = False  # the residuals have a trend even where their sum of squares shows none
    starts_at_guess = True
