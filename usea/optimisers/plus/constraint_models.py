"""One model for each simulated constraint."""

import numpy as np

from usea.shared.types import Array
from usea.space.limits import Limits

from .model import MixtureModel
from .warps import SIGNED_WARPS, SignedWarp

START_CAUTION = 0.5
CAUTIONS = (0.02, 5.0)  # the least and the most
MORE_CAUTION = 2.0  # after a Newton step that was not feasible
LESS_CAUTION = 0.6  # after one that was


class ConstraintModels:
    """Predictions, and the bounds `lower` and `upper` on them, are in each model's own warped units."""

    def __init__(self, limits: Limits, dim: int) -> None:
        self._limits = limits
        self.models = [MixtureModel(dim, without=["metric"], warps=SIGNED_WARPS) for _ in limits.each]
        self.lower, self.upper = np.zeros(len(limits)), np.zeros(len(limits))
        self._caution = START_CAUTION  # standard deviations that a candidate keeps from each limit

    def fit(self, U: Array, G: Array) -> None:
        limits = self._limits
        for j, model in enumerate(self.models):
            y = G[:, j] - limits.reference[j]
            model.fit(U, y)
            assert isinstance(model.warp, SignedWarp)
            sides = np.array([limits.lower[j], limits.upper[j]]) - limits.reference[j]
            self.lower[j], self.upper[j] = model.warp.apply_to(sides, y)

    def predict(self, U: Array) -> tuple[Array, Array]:
        """One row a point: the means, and the margins that they should keep. A narrow band is aimed at its middle."""
        found = np.array([model.mean_and_deviation(U) for model in self.models]).reshape(-1, 2, len(U))
        return found[:, 0].T, np.minimum(self._caution * found[:, 1].T, 0.45 * (self.upper - self.lower))

    def violation(self, U: Array) -> Array:
        """How far each candidate is predicted to come short of those margins."""
        mean, margin = self.predict(U)
        return np.maximum(np.maximum(self.lower - mean, mean - self.upper) + margin, 0).sum(axis=1)

    def adapt(self, feasible: bool) -> None:
        self._caution = float(np.clip(self._caution * (LESS_CAUTION if feasible else MORE_CAUTION), *CAUTIONS))
