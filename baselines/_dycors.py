"""Shortcuts for soogo's DYCORS, which change only the rounding of its predictions."""

import contextlib
import functools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy.linalg import lu_factor, lu_solve, solve_triangular
from scipy.spatial.distance import cdist
from scipy.stats import truncnorm

from usea.numerics.compiled import compiled
from usea.shared.checks import require
from usea.shared.types import Array

from ._common import replaced

LEAST_PIVOT = 1e-12  # of the largest kernel value. Below it, rounding has taken over and the system is factored afresh


@contextlib.contextmanager
def shortcuts() -> Iterator[None]:
    """Within this context soogo's RBF grows by a row a step, and one pass over the candidates predicts and scores."""
    rbf = require("soogo.model.rbf", "peers")
    acquisition = require("soogo.acquisition.weighted_acquisition", "peers")
    perturbation = require("soogo.acquisition.coordinate_perturbation", "peers")
    nearest = np.empty(0)  # for each candidate of the last prediction, the distance to the nearest known point

    def update(model: Any, X: Array, f: Array) -> None:
        known, count = model.ntrain, model.ntrain + len(X)
        model._x[known:count], model._fx[known:count], model._m = X, f, count  # soogo has reserved the room
        if not known or not all(model.system.add(x) for x in X):
            model.system = GrowingSystem(model.X, capacity=len(model._x))

    def predict(model: Any, X: Array) -> Array:
        nonlocal nearest
        weights, constant, slopes = model.system.solve(model.filter(model.Y))
        centre = model.X[model.Y.argmin()]
        values, nearest = cubic_sums(X, centre, np.ascontiguousarray((model.X - centre).T), weights)
        return values + constant + X @ slopes

    def remembered(A: Array, B: Array) -> Array:
        return nearest[:, None]  # the score needs no other

    with (
        replaced(rbf.RbfModel, "update", update),
        replaced(rbf.RbfModel, "__call__", predict),
        replaced(acquisition, "cdist", remembered),
        replaced(perturbation, "dds_sample", functools.partial(sparse_sample, perturbation.dds_sample)),
    ):
        yield


def sparse_sample(original: Callable[..., Array], count: int, bounds: Any, **options: Any) -> Array:
    """Return the candidates of soogo's `dds_sample` in the unit cube, from the same draws, without a loop over axes."""
    if options["probability"] == 1:
        return original(count, bounds, **options)
    rng, centre, sigma = np.random.default_rng(options["seed"]), options["mu"], options["sigma_ref"]
    moved = rng.random((count, len(centre))) < options["probability"]
    still = np.flatnonzero(~moved.any(axis=1))
    moved[still, rng.integers(len(centre), size=len(still))] = True
    axes, rows = np.divmod(np.flatnonzero(moved.T), count)
    turns = np.arange(len(axes)) - np.searchsorted(axes, axes)  # among the moves of one axis
    seed, _ = (rng.integers(np.iinfo(np.int32).max).item() for _ in range(2))  # soogo draws a second one
    limits = -centre / sigma, (1 - centre) / sigma
    values = truncnorm.rvs(*limits, centre, sigma, size=(turns.max() + 1, len(centre)), random_state=seed)
    candidates = np.tile(centre, (count, 1))
    candidates[rows, axes] = values[turns, axes]
    return candidates


class GrowingSystem:
    """These are the equations of a cubic RBF with a linear tail, to which a point is added in O(m²).

    The block of the first points and the tail is factored once. Its Schur complement is positive definite (Powell,
    1992), so that has a Cholesky factor, which gains a row for each later point.
    """

    def __init__(self, X: Array, capacity: int) -> None:
        self._first, self._later = X.copy(), X[:0].copy()
        kernel, tail = cdist(X, X) ** 3, np.column_stack([np.ones(len(X)), X])
        self._block = lu_factor(np.block([[kernel, tail], [tail.T, np.zeros((tail.shape[1],) * 2)]]))
        self._least_pivot = LEAST_PIVOT * kernel.max()
        self._solved = np.empty((capacity, len(X) + tail.shape[1]))  # the block's solution for each later point
        self._cholesky = np.empty((0, 0))

    def add(self, x: Array) -> bool:
        """Add a point and return True, unless it lies too near the others for that."""
        count = len(self._later)
        column = np.concatenate([cdist([x], self._first)[0] ** 3, [1.0], x])
        solved = lu_solve(self._block, column, check_finite=False)
        row = self._forward(cdist([x], self._later)[0] ** 3 - self._solved[:count] @ column)
        pivot = -column @ solved - row @ row
        if not pivot > self._least_pivot:
            return False
        self._cholesky = np.pad(self._cholesky, (0, 1))
        self._cholesky[count] = np.append(row, np.sqrt(pivot))
        self._solved[count], self._later = solved, np.vstack([self._later, x])
        return True

    def solve(self, f: Array) -> tuple[Array, float, Array]:
        """Return the points' weights, and the tail's constant and slopes."""
        first, solved = len(self._first), self._solved[: len(self._later)]
        right = np.append(f[:first], np.zeros(solved.shape[1] - first))
        later = self._forward(self._forward(f[first:] - solved @ right), "T")
        block = lu_solve(self._block, right, check_finite=False) - later @ solved
        return np.append(block[:first], later), block[first], block[first + 1 :]

    def _forward(self, right: Array, trans: str = "N") -> Array:
        return solve_triangular(self._cholesky, right, trans, lower=True, check_finite=False) if len(right) else right


@compiled(fastmath=True)
def cubic_sums(X: Array, centre: Array, offsets: Array, weights: Array) -> tuple[Array, Array]:
    """Return, for each row of `X`, the weighted sum of its cubed distances to the known points, and the least distance.

    `offsets` has a column for each known point, less `centre`. Only the coordinates in which a row differs from the
    centre cost time, and DYCORS moves few.
    """
    values, nearest = np.empty(len(X)), np.empty(len(X))
    from_centre, squares = (offsets**2).sum(axis=0), np.empty(len(weights))
    bits = squares.view(np.int64)  # which sort as the squares do, and whose minimum the compiler can vectorise
    for row in range(len(X)):
        for i in range(len(squares)):
            squares[i] = from_centre[i]
        for axis in range(len(centre)):
            step = X[row, axis] - centre[axis]
            if step != 0:
                for i in range(len(squares)):
                    squares[i] += step * (step - 2 * offsets[axis, i])
        total = 0.0
        for i in range(len(squares)):
            squares[i] = abs(squares[i])
            total += weights[i] * squares[i] * np.sqrt(squares[i])
        least = bits[0]
        for i in range(len(squares)):
            least = min(least, bits[i])
        bits[0] = least
        values[row], nearest[row] = total, np.sqrt(squares[0])
    return values, nearest
