"""SAMSO (Li, Cai, Gao and Shen, 2021): a learner swarm and a particle swarm, screened by an RBF."""

import contextlib
import warnings

import numpy as np
from scipy.optimize import minimize

from usea.operators.variation import distinct_others
from usea.shared.checks import FallbackWarning, check_count
from usea.shared.types import Array, Objective
from usea.shared.values import scaled
from usea.space.designs import latin_hypercube
from usea.surrogates import RBF

from ._common import Budgeted, Spent, finite

INERTIA = 0.729
PULL = 1.491
MAX_SPEED = 0.5
LOCAL_STEPS = 20
LARGE = 50  # variables


def solve(
    fun: Objective, bounds: Array, budget: int, seed: int, population: int | None = None, kernel: str = "cubic"
) -> None:
    """`population` is 40 by default, and above 50 variables the best 80 of 2n samples."""
    objective = Budgeted(fun, bounds, budget)
    rng = np.random.default_rng(seed)
    model = RBF(kernel)
    dim = objective.dim
    size, samples = default_sizes(dim)
    if population is not None:
        size = population
        samples = population if dim <= LARGE else max(population, 2 * dim)
    check_count("population", size, 4)
    with contextlib.suppress(Spent):
        archive = _Archive(objective, latin_hypercube(samples, dim, rng))
        start = np.argsort(archive.f, kind="stable")[:size]
        X = archive.X[start]
        own_best = archive.X[start]
        own_f = archive.f[start]
        V = np.zeros_like(X)
        while True:
            # One fit a generation serves both the local search and the screening.
            target = scaled(finite(archive.f))
            model.fit(archive.X, target)
            archive.evaluate_if_far(_local_minimum(model, archive.best(1)[0]))

            learners = min(size, 2 + round(size * objective.left / budget))
            moved = _learn(X, model.predict(X), rng)
            V = _fly(X, V, own_best, archive.best(2 * dim), rng)
            V[:learners] = np.clip(moved - X, -MAX_SPEED, MAX_SPEED)[:learners]
            X = np.clip(np.concatenate([moved[:learners], (X + V)[learners:]]), 0, 1)

            predicted = model.predict(X)
            before = objective.left
            for i in np.flatnonzero(predicted < model.predict(own_best)).tolist():
                value = archive.evaluate_if_far(X[i])
                if value is not None and value < own_f[i]:
                    own_best[i], own_f[i] = X[i], value
            if objective.left == before:
                i = _best_new(archive, X, predicted, rng)
                if (value := archive.evaluate(X[i])) < own_f[i]:
                    own_best[i], own_f[i] = X[i], value


def default_sizes(dim: int) -> tuple[int, int]:
    """Those of the swarm and of the start design."""
    return (40, 40) if dim <= LARGE else (80, 2 * dim)


class _Archive:
    def __init__(self, objective: Budgeted, X: Array) -> None:
        self._objective = objective
        self.X = X
        self.f = objective.rows(X)
        span = (objective.upper - objective.lower).min()
        self._eta = np.sqrt(objective.dim) * min(1e-3 / span, 5e-5)  # η, in the unit cube

    def best(self, count: int) -> Array:
        return self.X[np.argsort(self.f, kind="stable")[:count]]

    def distance(self, x: Array) -> float:
        offsets = self.X - x
        return float(np.sqrt(np.einsum("ij,ij->i", offsets, offsets).min()))

    def evaluate(self, x: Array) -> float:
        value = self._objective.unit(x)
        self.X, self.f = np.vstack([self.X, x]), np.append(self.f, value)
        return value

    def evaluate_if_far(self, x: Array) -> float | None:
        return self.evaluate(x) if self.distance(x) > self._eta else None


def _best_new(archive: _Archive, X: Array, predicted: Array, rng: np.random.Generator) -> int:
    """The best predicted particle that is not in the archive already. If all are, one is moved."""
    for i in np.argsort(predicted, kind="stable"):
        if archive.distance(X[i]) > 0:
            return int(i)
    warnings.warn("the swarm collapsed; moved a particle to a random point", FallbackWarning, stacklevel=2)
    X[0] = rng.random(X.shape[1])
    return 0


def _local_minimum(model: RBF, start: Array) -> Array:
    options = {"maxiter": LOCAL_STEPS, "ftol": 0, "gtol": 1e-12}
    cube = [(0, 1)] * len(start)
    return minimize(model.value_and_gradient, start, jac=True, method="L-BFGS-B", bounds=cube, options=options).x


def _learn(X: Array, predicted: Array, rng: np.random.Generator) -> Array:
    """Each particle moves towards a random partner that is better, or away from one that is worse."""
    partner = distinct_others(np.arange(len(X)), len(X), 1, rng)[0]
    direction = np.where(predicted[partner] < predicted, 1.0, -1.0)[:, None]
    return X + rng.random(X.shape) * direction * (X[partner] - X)


def _fly(X: Array, V: Array, own_best: Array, elite: Array, rng: np.random.Generator) -> Array:
    """New velocities: half of the particles draw their random weights in the eigenbasis of the best points."""
    basis = np.linalg.eigh(np.atleast_2d(np.cov(elite.T)))[1]
    pulls = np.array([own_best - X, elite[0] - X])
    weights = PULL * rng.random((2, *X.shape))
    plain = (weights * pulls).sum(axis=0)
    rotated = (weights * (pulls @ basis)).sum(axis=0) @ basis.T
    return np.clip(INERTIA * V + np.where(rng.random((len(X), 1)) < 0.5, rotated, plain), -MAX_SPEED, MAX_SPEED)
