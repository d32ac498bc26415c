"""Our version of SAMSO as PlatEMO's 2022 source has it, which is what the paper ran.

It departs from its authors' description (samso.py) in these ways. Several look like slips, and are kept on purpose.
Everything is in the problem's own units.

- The RBF is √(r² + 1) on unscaled points, and is refitted within a generation only after a local search that improved.
- The learners are the last particles of a swarm that is sorted only once. A learner steps away from its partner, and if
  it is the worse of the two, only the first coordinate of that step changes sign.
- Half of the other particles stay put, none moves in the eigenbasis, and speed has no limit.
- A particle moves only when its true value improves. If no move looks promising, the best particle's is evaluated, even
  if that repeats a point.
- The global best is taken from the swarm only when every particle that improved beats it.
- The local search uses finite differences and at most 3,000 evaluations of the model. L-BFGS-B stands in for MATLAB's
  interior-point method.
"""

import contextlib
import math

import numpy as np
from scipy.linalg.lapack import dgesv, dsysv
from scipy.optimize import Bounds, minimize
from scipy.spatial.distance import cdist, pdist, squareform

from usea.numerics.distances import squared_distances
from usea.operators.variation import distinct_others
from usea.shared.checks import check_choice
from usea.shared.types import Array, Objective
from usea.space.designs import latin_hypercube

from ._common import Budgeted, Spent, finite
from .samso import default_sizes

INERTIA = 0.792
PULL = 1.491
FLIGHT_CHANCE = 0.5
START_SPEEDS = (-0.25, 0.5)  # as shares of the range
MODEL_EVALUATIONS = 3000  # fmincon's default limit
DIFFERENCE_STEP = math.sqrt(np.finfo(float).eps)  # and its relative step


def solve(fun: Objective, bounds: Array, budget: int, seed: int, solver: str = "ldl") -> None:
    """`solver` is the factorisation, "ldl" or "lu", that stands in for MATLAB's backslash.

    It matters because the method evaluates some points twice, which makes the model's system singular.
    """
    check_choice("solver", solver, ["ldl", "lu"])
    objective = Budgeted(fun, bounds, budget)
    with contextlib.suppress(Spent), np.errstate(all="ignore"):
        swarm = Swarm(objective, solver, np.random.default_rng(seed))
        while True:
            swarm.generation()


class Model:
    """√(r² + 1) with a linear tail. Nothing guards it against a singular system."""

    def __init__(self, X: Array, f: Array, solver: str) -> None:
        self._X = X
        count = len(X)
        size = len(X) + X.shape[1] + 1
        system = np.zeros((size, size))
        values = np.zeros(size)
        system[:count, :count] = squareform(np.sqrt(pdist(X, "sqeuclidean") + 1))
        system[range(count), range(count)] = 1.0
        system[:count, count:] = np.column_stack([np.ones(count), X])
        system[count:, :count] = system[:count, count:].T
        values[:count] = finite(f)
        if solver == "ldl":
            *_, solution, singular = dsysv(system.T, values, lwork=32 * size, overwrite_a=1)
        else:
            *_, solution, singular = dgesv(system.T, values, overwrite_a=1)
        if singular:
            solution = np.full(size, np.nan)
        self._weights = solution[:count]
        self._constant = solution[count]
        self._slope = solution[count + 1 :]

    def predict(self, X: Array) -> Array:
        return np.sqrt(cdist(X, self._X, "sqeuclidean") + 1) @ self._weights + X @ self._slope + self._constant

    def minimum_near(self, start: Array, lower: Array, upper: Array) -> Array:
        """L-BFGS-B stands in for fmincon's interior-point method, with its finite differences and its limits."""
        if not np.isfinite(self._constant):
            return start
        options = {"maxfun": MODEL_EVALUATIONS // (len(start) + 1), "ftol": 0, "gtol": 1e-6}
        box = Bounds(lower, upper)
        found = minimize(self._value_and_differences, start, jac=True, method="L-BFGS-B", bounds=box, options=options)
        return found.x if np.isfinite(found.x).all() else start

    def _value_and_differences(self, x: Array) -> tuple[float, Array]:
        steps = DIFFERENCE_STEP * np.copysign(np.maximum(np.abs(x), 1), x)
        offsets = x - self._X
        squares = np.vecdot(offsets, offsets) + 1
        tail = x @ self._slope + self._constant
        value = np.sqrt(squares) @ self._weights + tail
        # Column j has the squares for a step in coordinate j. The step's own square is below their rounding.
        moved_squares = squares[:, None] + 2 * steps * offsets
        moved = self._weights @ np.sqrt(moved_squares) + (tail + steps * self._slope)
        return value, (moved - value) / steps


class Swarm:
    """A particle moves only when its true value improves, so it is always its own best."""

    def __init__(self, objective: Budgeted, solver: str, rng: np.random.Generator) -> None:
        self._objective = objective
        self._solver = solver
        self._rng = rng
        dim = objective.dim
        span = objective.upper - objective.lower
        self._least_distance = min(0.001 * math.sqrt(dim), 0.0005 * span.min())  # η
        size, samples = default_sizes(dim)

        self._archive_X, self._archive_f = np.empty((0, dim)), np.empty(0)
        for u in latin_hypercube(samples, dim, rng):
            self._evaluate(objective.lower + u * span)
        self._budget_after_start = max(objective.left, 1)
        order = np.argsort(self._archive_f, kind="stable")[:size]  # the only time that the swarm is sorted
        self.X, self.f = self._archive_X[order], self._archive_f[order]
        self.V = rng.uniform(*START_SPEEDS, self.X.shape) * span
        self._best, self._best_f = self.X[0].copy(), self.f[0]

    def generation(self) -> None:
        model = self._local_search()
        moved, speeds = self.moves()
        promising = model.predict(moved) < self.f
        far = squared_distances(moved - self._best, self._archive_X - self._best).min(axis=1) > self._least_distance**2
        chosen = np.flatnonzero(promising & far)
        if not len(chosen):
            chosen = np.array([self.f.argmin()])

        improved = []
        for i in chosen:
            value = self._evaluate(moved[i])
            if value < self.f[i]:
                self.X[i], self.V[i], self.f[i] = moved[i], speeds[i], value
                improved.append(i)
        if improved and (self.f[improved] < self._best_f).all():
            self._best, self._best_f = self.X[improved[0]].copy(), self.f[improved[0]]

    def moves(self) -> tuple[Array, Array]:
        """Each particle's next position, which may lie outside the box, and its speed there."""
        X = self.X
        rng = self._rng
        size = len(self.X)
        flies = rng.random((size, 1)) < FLIGHT_CHANCE
        speeds = np.where(flies, INERTIA * self.V + PULL * rng.random((size, 1)) * (self._best - X), self.V)
        moved = np.where(flies, X + speeds, X)

        count = min(size, 2 + math.ceil(size * self._objective.left / self._budget_after_start))
        learners = np.arange(size - count, size)
        partners = distinct_others(learners, size, 1, rng)[0]
        steps = rng.random((count, 1)) * (X[learners] - X[partners])
        steps[self.f[learners] > self.f[partners], 0] *= -1
        moved[learners] = X[learners] + steps
        speeds[learners] = self.V[learners]
        return moved, speeds

    def _local_search(self) -> Model:
        """Evaluate the model's minimum near the best point. Returns the model for the rest of the generation."""
        model = Model(self._archive_X, self._archive_f, self._solver)
        start = self._archive_X[self._archive_f.argmin()]
        x = model.minimum_near(start, self._objective.lower, self._objective.upper)
        if np.linalg.norm(self._archive_X - x, axis=1).min() > self._least_distance:
            value = self._evaluate(x)
            if value < self._best_f:
                self._best, self._best_f = x, value
                return Model(self._archive_X, self._archive_f, self._solver)
        return model

    def _evaluate(self, x: Array) -> float:
        point = np.clip(x, self._objective.lower, self._objective.upper)
        value = self._objective(point)
        self._archive_X = np.vstack([self._archive_X, point])
        self._archive_f = np.append(self._archive_f, value if np.isfinite(value) else np.inf)
        return self._archive_f[-1]
