"""Where the local model is centred, and which points it learns from.

Ripples, steps and kinks look like noise to the model. With those, as with true noise, the lowest value is partly luck,
and a search that stayed with it would polish the nearest dent. So it follows the model's trend, while there is one.
"""

import numpy as np

from usea.optimisers.archive import Archive
from usea.optimisers.models.kernels.terms import quadratic_terms
from usea.optimisers.models.local_model import LocalModel
from usea.optimisers.settings import Settings
from usea.shared.types import Array
from usea.task.task import Task


class CentrePolicy:
    def __init__(self, task: Task, settings: Settings) -> None:
        self._dim = dim = task.space.dim
        self._noisy = task.noisy
        self._is_fit = task.goal.is_fit  # whose residuals have a trend even where their sum of squares shows none
        self._has_front = task.goal.has_front  # whose best point is another at each step
        self._settings = settings
        for_quadratic = min(settings.most_for_quadratic, int(settings.quadratic_margin * quadratic_terms(dim)))
        self.training_size = max(settings.least_training, settings.training_a_variable * dim, for_quadratic)
        if self._has_front:
            self.training_size = max(self.training_size, settings.front_training)
        self.zoomed = False
        self.on_trend = False
        self._lowest: int | None = None  # the best row by its own outputs, at the last fit
        self.believed: int | None = None  # the best row by the models of that fit, which the search sets

    def training_rows(
        self, archive: Archive, model: LocalModel, binding: bool, left: int | None, below: float
    ) -> Array:
        """The centre's row, and then the others. None of them has an objective of `below` or more.

        They are the best points, unless those would leave out the infeasible side of a constraint that binds, or the
        unlucky half of the noise. Then they are the points nearest to the centre.
        """
        settings = self._settings
        if self._has_front:
            return archive.nearest_rows(int(archive.best_rows(1, below)[0]), self.training_size, below)
        enough = settings.zoom_points_a_variable * self._dim
        judged = self._lowest is not None and len(archive.succeeded) > enough
        self.zoomed = settings.uses("zoom") and not self._noisy and judged and model.noise > settings.most_noise
        has_time = left is None or left >= settings.final_steps
        self.on_trend = self._noisy or (has_time and not (self.zoomed or self._is_fit))

        best = archive.best_rows(self.training_size, below)
        centre = self._centre(int(best[0]))
        if self.zoomed:
            return archive.nearest_rows(centre, max(settings.zoom_points, enough), below)
        if self._noisy:
            return archive.nearest_rows(centre, max(self.training_size, settings.noisy_training), below)
        if binding:
            return archive.nearest_rows(centre, self.training_size, below)
        return archive.with_bystanders(np.append(centre, best[best != centre]), below)

    def _centre(self, lowest: int) -> int:
        """Without noise, a point that has just become the lowest is the centre, since no model has judged it yet."""
        judged = self._noisy or (self._settings.uses("trend") and lowest == self._lowest)
        self._lowest = lowest
        return self.believed if self.on_trend and judged and self.believed is not None else lowest
