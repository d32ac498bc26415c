"""Our version of HEBO (Cowen-Rivers et al., 2022): a point of the Pareto set of three acquisitions."""

import math
import warnings

import numpy as np
from scipy.stats import qmc

from usea.numerics.compiled import compiled
from usea.shared.checks import FallbackWarning, check_count, check_flag
from usea.shared.types import Array, Objective

from .._common import Budgeted, paper_model
from ._hebo_models import GP, Forest
from ._loop import REFIT_SHARE, Refits, run
from ._nsga2 import pareto_set
from ._warp import warped

# The defaults of HEBO 0.3.6.
POPULATION = 100
GENERATIONS = 100
DELTA = 0.01  # the chance that the confidence bound may fail
MARGIN = 1e-4  # the least improvement that counts
TAIL = -6  # deviations, below which the improvement's logarithms are taken from their asymptotes
LEAST_DEVIATION = float(np.finfo(np.float32).eps)
LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


def solve(
    fun: Objective,
    bounds: Array,
    budget: int,
    seed: int,
    model: str = "auto",
    batch: int = 1,
    warp: bool = True,
    refit_share: float = REFIT_SHARE,
) -> None:
    """`batch` is the number of suggestions a step. `refit_share` is how much the points grow between two GP fits."""
    check_count("batch", batch, 1, POPULATION)
    check_flag("warp", warp)
    objective = Budgeted(fun, bounds, budget)
    rng = np.random.default_rng(seed)
    refits = Refits(refit_share)
    surrogate = GP(refits, rng) if paper_model(model, objective.dim) == "gp" else Forest(rng)
    search = Ensemble(objective.dim, surrogate, batch, warp, rng)
    run(objective, search.quasi_random(batch * math.ceil((objective.dim + 1) / batch)), search.suggest)


class Ensemble:
    def __init__(self, dim: int, model: GP | Forest, batch: int, warp: bool, rng: np.random.Generator) -> None:
        self._model = model
        self._batch = batch
        self._warp = warp
        self._rng = rng
        self._sobol = qmc.Sobol(dim, rng=rng)

    def quasi_random(self, count: int) -> Array:
        return np.concatenate([self._sobol.random(1) for _ in range(count)])  # scipy warns of most other counts

    def suggest(self, U: Array, y: Array) -> Array:
        model = self._model
        rng = self._rng
        dim = U.shape[1]
        model.fit(U, warped(y) if self._warp else y)
        best = U[[y.argmin()]].astype(np.float32)
        level = model.predict(best)[0][0]
        kappa = confidence(max(1, len(y) // self._batch), dim)
        jolts = iter(math.sqrt(2 * model.noise) * rng.standard_normal((GENERATIONS, 2, POPULATION)))

        def cost(X: Array) -> Array:
            return acquisitions(*model.predict(X), level, kappa, next(jolts))

        front = pareto_set(cost, np.concatenate([best, rng.random((POPULATION - 1, dim))]), GENERATIONS, rng)
        # A point can only be a repeat if its sum is, which is far cheaper to check.
        known = U.astype(np.float32).astype(float)
        for row in np.flatnonzero(np.isin(front.sum(axis=1), known.sum(axis=1)))[::-1]:
            if (known == front[row]).all(axis=1).any():
                front = np.delete(front, row, axis=0)
        if len(front) < self._batch:
            warnings.warn("HEBO found no new point and took a quasi-random one", FallbackWarning, stacklevel=2)
            front = np.concatenate([front, self.quasi_random(self._batch - len(front))])
        return front[self._select(front)]

    def _select(self, front: Array) -> Array:
        """Random members. Only a batch of more than two is sure to hold the least certain and the best predicted."""
        chosen = self._rng.choice(len(front), self._batch, replace=False)
        if self._batch > 2:
            mean, variance = self._model.predict(front.astype(np.float32))
            for place, member in enumerate([variance.argmax(), mean.argmin()]):
                if member not in chosen:
                    chosen[place] = member
        return chosen


def confidence(step: int, dim: int) -> float:
    """The number of deviations in the lower confidence bound, which grows with the steps."""
    return math.sqrt((2 + dim / 2) * math.log(step) + math.log(math.pi**2 / DELTA))


@compiled(error_model="numpy")
def acquisitions(mean: Array, variance: Array, level: float, kappa: float, jolts: Array) -> Array:
    """Three rows of costs: the lower confidence bound, -log of the expected improvement and -log of its chance.

    `jolts` has two rows of noise for the means: one for the bound, and one for the improvement over `level`.
    """
    costs = np.empty((3, len(mean)), np.float32)
    for i in range(len(mean)):
        deviation = max(math.sqrt(variance[i]), LEAST_DEVIATION)
        costs[0, i] = mean[i] + jolts[0, i] - kappa * deviation
        z = (level - MARGIN - mean[i] - jolts[1, i]) / deviation
        if z > TAIL:
            chance = 0.5 * math.erfc(-z / math.sqrt(2))
            costs[1, i] = -math.log(deviation * (z * chance + math.exp(-0.5 * z * z - LOG_ROOT_TWO_PI)))
            costs[2, i] = -math.log(chance)
        else:
            costs[1, i] = 0.5 * z * z + math.log((z * z - 1) / deviation)
            costs[2, i] = 0.5 * z * z + math.log(-z) + LOG_ROOT_TWO_PI
    return np.minimum(np.maximum(costs, np.float32(-1e37)), np.float32(1e37))  # the sorting needs finite differences
