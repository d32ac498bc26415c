"""LSADE (Kůdela and Matoušek, 2023): differential evolution, screened by an RBF and by a Lipschitz lower bound.

This is our version of the dynamic variant, from a description of its authors' code (github.com/JakubKudela89/LSADE).
Like that code, it works on the unscaled variables.
"""

import contextlib
import math
import warnings

import numpy as np
from scipy.linalg import solve_triangular
from scipy.linalg.lapack import dsysv
from scipy.optimize import minimize

from usea.numerics.distances import squared_distances
from usea.operators.variation import binomial_crossover
from usea.shared.checks import FallbackWarning, check_count
from usea.shared.types import Array, Objective
from usea.space.designs import latin_hypercube

from ._common import Budgeted, Spent

SCALE = 0.5  # F
CROSSOVER = 0.5
SLOPE_STEP = 1.01  # the Lipschitz constant is a power of this
LARGE = 50  # variables
LOCAL_STEPS = 400  # at most, as in MATLAB's SQP
IDLE_ITERATIONS = 100  # without a new point, after which a random one is taken
ROUNDING = 1e-13  # of a kernel value. A point that adds less to the global RBF is left out of it.


def solve(fun: Objective, bounds: Array, budget: int, seed: int, start: int | None = None) -> None:
    """Begin with a Latin hypercube of `start` points: by default 100, or 200 above 50 variables."""
    objective, rng = Budgeted(fun, bounds, budget), np.random.default_rng(seed)
    lower, upper = objective.lower, objective.upper
    start = (100 if objective.dim <= LARGE else 200) if start is None else start
    check_count("start", start, 3)
    archive = Archive(objective)
    with contextlib.suppress(Spent):
        for u in latin_hypercube(start, objective.dim, rng):
            archive.evaluate_if_new(lower + u * (upper - lower))
        iteration = idle = 0
        while objective.left:
            iteration += 1
            before = objective.left
            children = breed(archive.X, archive.X[archive.f.argmin()], lower, upper, rng)
            archive.evaluate_if_new(children[archive.predict(children).argmin()])
            if is_lipschitz_turn(iteration):
                archive.evaluate_if_new(children[archive.lower_bounds(children).argmin()])
            if is_local_turn(iteration):
                best = np.argsort(archive.f, kind="stable")[: 3 * objective.dim]
                archive.evaluate_if_new(local_minimum(archive.X[best], archive.f[best], rng))
            idle = idle + 1 if objective.left == before else 0
            if idle >= IDLE_ITERATIONS:
                warnings.warn("every child was a known point; took a random one", FallbackWarning, stacklevel=2)
                archive.evaluate_if_new(rng.uniform(lower, upper))


def is_lipschitz_turn(iteration: int) -> bool:
    """Return True in every iteration at first, and ever more seldom later."""
    return iteration % math.ceil(8 * iteration / 1000) == 0


def is_local_turn(iteration: int) -> bool:
    """Return True in every eighth iteration at first, and in every one from the 467th."""
    return iteration % max(math.ceil((8000 - 15 * iteration) / 1000), 1) == 0


def breed(X: Array, best: Array, lower: Array, upper: Array, rng: np.random.Generator) -> Array:
    """Return n children by best/1/bin. The differences are among n - 1 points that are drawn from all of `X`."""
    dim = len(best)
    parents = X[rng.choice(len(X), min(max(dim - 1, 2), len(X)), replace=False)]
    first = rng.integers(len(parents), size=dim)
    second = (first + rng.integers(1, len(parents), size=dim)) % len(parents)
    mutants = np.clip(best + SCALE * (parents[first] - parents[second]), lower, upper)
    return binomial_crossover(np.tile(best, (dim, 1)), mutants, CROSSOVER, rng)


def multiquadric(A: Array, B: Array) -> Array:
    """Return √(r² + 1) for all pairs."""
    return np.sqrt(squared_distances(A - B[0], B - B[0]) + 1)


def local_minimum(X: Array, f: Array, rng: np.random.Generator) -> Array:
    """Minimise an RBF through these points within their bounding box, by SQP from a random start."""
    weights = dsysv(multiquadric(X, X), f, lwork=32 * len(f))[2]

    def value_and_gradient(x: Array) -> tuple[float, Array]:
        offsets = x - X
        basis = np.sqrt(np.einsum("ij,ij->i", offsets, offsets) + 1)
        return basis @ weights, (weights / basis) @ offsets

    box = np.column_stack([X.min(axis=0), X.max(axis=0)])
    start = rng.uniform(*box.T)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # of steps that it clips to the box
        found = minimize(
            value_and_gradient, start, jac=True, method="SLSQP", bounds=box, options={"maxiter": LOCAL_STEPS}
        )
    return np.clip(found.x, *box.T) if np.isfinite(found.x).all() else start


class Archive:
    """The evaluated points, with an RBF through them and the steepest slope between any two.

    The RBF has no tail. Its matrix is factored as L D Lᵀ, a row at a time, so that a new point costs O(m²) and not
    O(m³). That needs no pivoting, since all but the first of the matrix's eigenvalues are negative (Micchelli, 1986).
    """

    def __init__(self, objective: Budgeted) -> None:
        self._objective = objective
        self.X, self.f = np.empty((0, objective.dim)), np.empty(0)
        self._slope = 0.0
        self._centres: list[int] = []
        self._L, self._D = np.empty((0, 0)), np.empty(0)

    def evaluate_if_new(self, x: Array) -> None:
        distances = np.linalg.norm(self.X - x, axis=1)
        if not distances.all():
            return
        value = self._objective.finite(x)
        self._slope = (np.abs(self.f - value) / distances).max(initial=self._slope)
        self._add_centre(np.sqrt(distances[self._centres] ** 2 + 1))
        self.X, self.f = np.vstack([self.X, x]), np.append(self.f, value)

    def predict(self, X: Array) -> Array:
        weights = self._solve(self._solve(self.f[self._centres]) / self._D, "T")
        return multiquadric(X, self.X[self._centres]) @ weights

    def lower_bounds(self, X: Array) -> Array:
        """Return max(fᵢ - k‖x - xᵢ‖), where k is the steepest slope, rounded up."""
        constant = SLOPE_STEP ** np.ceil(np.log(self._slope) / np.log(SLOPE_STEP)) if self._slope else 0.0
        return (self.f - constant * np.sqrt(squared_distances(X - self.X[0], self.X - self.X[0]))).max(axis=1)

    def _add_centre(self, column: Array) -> None:
        scaled = self._solve(column) if len(column) else column
        pivot = 1 - scaled @ (scaled / self._D)
        if len(column) and pivot > -ROUNDING * column.max():
            return
        self._L = np.pad(self._L, (0, 1))
        self._L[-1] = np.append(scaled / self._D, 1.0)
        self._D = np.append(self._D, pivot)
        self._centres.append(len(self.f))

    def _solve(self, right: Array, trans: str = "N") -> Array:
        return solve_triangular(self._L, right, trans=trans, lower=True, unit_diagonal=True, check_finite=False)
