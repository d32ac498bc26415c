"""Radial basis function interpolation with a linear tail and an analytic gradient."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from usea.numerics.distances import squared_distances
from usea.shared.checks import check_choice
from usea.shared.types import Array

# Each kernel as a function of the squared distance s, and its derivative by s.
KERNELS: dict[str, tuple[Callable[[Array], Array], Callable[[Array], Array]]] = {
    "cubic": (lambda s: s * np.sqrt(s), lambda s: 1.5 * np.sqrt(s)),
    "multiquadric": (lambda s: -np.sqrt(s + 1), lambda s: -0.5 / np.sqrt(s + 1)),
}
RIDGE = 1e-10  # keeps the system solvable with repeated points, or with fewer points than the tail has terms


@dataclass
class RBF:
    """This interpolates by radial basis functions. `kernel` is "cubic" (r³) or "multiquadric" (√(r² + 1)).

    >>> X = np.linspace(0, 1, 40)[:, None]
    >>> model = usea.surrogates.RBF()
    >>> _ = model.fit(X, X[:, 0] ** 2)
    >>> round(float(model.predict(np.array([[0.55]]))[0]), 1)
    0.3
    """

    kernel: str = "cubic"

    def __post_init__(self) -> None:
        check_choice("kernel", self.kernel, KERNELS)

    def fit(self, X: Array, y: Array) -> Self:
        from scipy.linalg.lapack import dsysv

        count, dim = X.shape
        self._centre = X[np.argmin(y)].copy()
        self._Z = X - self._centre
        system = np.zeros((count + dim + 1, count + dim + 1))
        system[:count, :count] = KERNELS[self.kernel][0](squared_distances(self._Z, self._Z))
        system[:count, count] = 1.0
        system[:count, count + 1 :] = self._Z
        ridge = RIDGE * (np.abs(system[0, :count]).mean() or 1.0)
        system[np.diag_indices_from(system)] += np.repeat([ridge, -RIDGE], [count, dim + 1])
        values = np.concatenate([y, np.zeros(dim + 1)])
        solution = dsysv(system.T, values, lower=1, lwork=32 * len(values), overwrite_a=1)[2]
        self._weights = solution[:count]
        self._constant = solution[count]
        self._slope = solution[count + 1 :]
        return self

    def predict(self, X: Array) -> Array:
        Z = X - self._centre
        basis = KERNELS[self.kernel][0](squared_distances(Z, self._Z))
        return basis @ self._weights + Z @ self._slope + self._constant

    def value_and_gradient(self, x: Array) -> tuple[float, Array]:
        kernel, derivative = KERNELS[self.kernel]
        z = x - self._centre
        offsets = z - self._Z
        s = np.einsum("ij,ij->i", offsets, offsets)
        value = kernel(s) @ self._weights + z @ self._slope + self._constant
        return value, 2 * (derivative(s) * self._weights) @ offsets + self._slope
