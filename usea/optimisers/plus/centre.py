"""Decide where the local model is centred, which points it learns from, and which point counts as the best.

Ripples, steps and kinks look like noise to the model. With those, as with true noise, the lowest value is partly luck,
and a search that stayed with it would polish the nearest dent. So it follows the model's trend, while there is one.
"""

from typing import NamedTuple

import numpy as np

from usea.inference.posterior import posterior_order
from usea.models.base import Observations, Without
from usea.models.constraints import ConstraintModels
from usea.models.kernels.terms import quadratic_terms
from usea.models.local_model import LocalModel
from usea.operators import Population
from usea.shared.types import Array
from usea.task.archive import Archive
from usea.task.task import Task

from .objectives import Objective

LEAST_TRAINING = 100  # points that the model sees
TRAINING_A_VARIABLE = 4  # it sees at least this many for each variable,
QUADRATIC_MARGIN = 1.15  # and this many for each term of a full quadratic,
MOST_FOR_QUADRATIC = 260  # but no more than this for that reason
NOISY_TRAINING = 300  # points that it sees under noise
NOISY_REFIT_EVERY = 2  # evaluations, late in a long noisy run, where one more changes the model little
FINAL_STEPS = 40  # of a known budget, which go to the lowest point whatever the trend
MOST_NOISE = 0.5  # the noise's deviation over that of the values, beyond which there is no trend
ZOOM_POINTS = 60  # that the model then sees, around the lowest one,
ZOOM_POINTS_A_VARIABLE = 3  # or this many for each variable. With fewer, any function may look like noise
LEAST_RANKED = 11  # feasible points, before moves take them in the model's order under noise


class Ranking(NamedTuple):
    """The best points of a search, and the one among them that a step must beat."""

    best: Population
    row: int
    value: float  # its objective; under noise, as the model has it


class CentrePolicy:
    def __init__(self, task: Task, objective: Objective, without: Without) -> None:
        self._space = task.space
        self._noisy = task.noisy
        self._objective = objective
        self._without = without
        dim = task.space.dim
        for_quadratic = min(MOST_FOR_QUADRATIC, int(QUADRATIC_MARGIN * quadratic_terms(dim)))
        self.training_size = max(LEAST_TRAINING, TRAINING_A_VARIABLE * dim, for_quadratic, objective.least_training)
        self.zoomed = False
        self.on_trend = False
        self._lowest: int | None = None  # the best row by its own outputs, at the last fit
        self._believed: int | None = None  # the best row by the models of that fit

    def refit_interval(self, fitted: int, slowness: int) -> int:
        """Return how many new successes call for a new fit, where the last one saw `fitted` of them."""
        return NOISY_REFIT_EVERY if self._noisy and slowness > 1 and fitted > NOISY_TRAINING else 1

    def training_rows(
        self, archive: Archive, model: LocalModel, binding: bool, left: int | None, below: float
    ) -> Array:
        """Return the rows that the model is to see, the centre's first. Their objectives lie `below` that.

        They are the best points, unless those would leave out the infeasible side of a constraint that binds, or the
        unlucky half of the noise. Then they are the points nearest to the centre.
        """
        if not self._objective.is_fixed:
            return archive.nearest_rows(int(archive.best_rows(1, below)[0]), self.training_size, below)
        enough = ZOOM_POINTS_A_VARIABLE * self._space.dim
        judged = self._lowest is not None and len(archive.succeeded) > enough
        self.zoomed = "zoom" not in self._without and not self._noisy and judged and model.noise > MOST_NOISE
        has_time = left is None or left >= FINAL_STEPS
        self.on_trend = self._noisy or (has_time and not self.zoomed and self._objective.follows_trend)

        best = archive.best_rows(self.training_size, below)
        centre = self._centre(int(best[0]))
        if self.zoomed:
            return archive.nearest_rows(centre, max(ZOOM_POINTS, enough), below)
        if self._noisy:
            return archive.nearest_rows(centre, max(self.training_size, NOISY_TRAINING), below)
        if binding:
            return archive.nearest_rows(centre, self.training_size, below)
        return archive.with_model_only(np.append(centre, best[best != centre]), below)

    def rank(self, data: Observations, model: LocalModel, constraints: ConstraintModels | None) -> Ranking:
        """Rank the points after a fit: by their values, or under noise by the models."""
        archive = data.archive
        ranked = archive.best_rows(self.training_size, data.penalty)
        ranking = Ranking(archive.population(ranked), int(ranked[0]), float(archive.y[ranked[0]]))
        if self._noisy:
            order = posterior_order(archive, data.rows, model, constraints, margin_sigmas=0)
            ranking = Ranking(ranking.best, data.centre, float(model.in_units(model.smoothed[:1])[0]))
            if len(order) >= LEAST_RANKED or (len(order) and self._space.finite):
                ranking = ranking._replace(best=Population(archive.U[order], model.mean(archive.U[order])))
        else:
            order = posterior_order(archive, data.rows, model, None, margin_sigmas=0)
            order = order[archive.goal.feasible(archive.Y[order])]
        self._believed = int(order[0]) if len(order) else None
        return ranking

    def _centre(self, lowest: int) -> int:
        """Return the centre's row. Without noise, a new lowest point is taken at once, as no model has judged it."""
        judged = self._noisy or ("trend" not in self._without and lowest == self._lowest)
        self._lowest = lowest
        return self._believed if self.on_trend and judged and self._believed is not None else lowest
