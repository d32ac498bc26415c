"""Steps downhill on the local model, for the moves that start with one."""

import numpy as np

from usea.models.local_model import LocalModel
from usea.shared.types import Array
from usea.space.box import Space

from .subproblems import DampedSteps


class Downhill:
    """This belongs to one fit of the model. With hundreds of variables its matrices cost as much as the fit.

    So it works them out when a move first asks, and takes over the last fit's basis if that still holds.
    """

    def __init__(self, model: LocalModel, space: Space, last: "Downhill | None") -> None:
        self._model, self._root = model, model.root
        x, gradient = model.centre, model.gradient
        # No step goes along an axis that is at a bound, inactive, or without an order.
        self.held = ((x <= 0) & (gradient > 0)) | ((x >= 1) & (gradient < 0)) | ~space.slides(x)
        self._basis: Array | None = None
        self._steps: DampedSteps | None = None
        if last is not None and last._root is self._root and (last.held == self.held).all():
            self._basis = last._basis

    def ends(self, radius: float) -> Array:
        """Return the ends of damped Newton steps of many lengths, shaped by the metric."""
        x = self._model.centre
        if self.held.all():
            return x[None]
        if self._basis is None:
            root = self._root[~self.held]
            self._basis = np.linalg.solve(np.linalg.cholesky(root @ root.T), np.eye(len(x))[~self.held])
        if self._steps is None:
            self._steps = DampedSteps(self._model.gradient, self._model.hessian, self._basis)
        return np.clip(x + self._steps.within(radius * np.sqrt(len(x))), 0, 1)
