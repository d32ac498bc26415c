"""Our version of scikit-optimize's `gp_hedge`: three acquisitions each propose a point, and Hedge picks one."""

import dataclasses
import functools
import math
import warnings

import numpy as np
from scipy.special import ndtr

from usea.numerics.compiled import compiled
from usea.numerics.descent import descend
from usea.shared.checks import FallbackWarning, check_flag
from usea.shared.types import Array, Objective
from usea.surrogates.trees import Trees

from .._common import Budgeted, paper_model
from ._loop import REFIT_SHARE, Refits, run
from ._screening import best_candidates
from ._sklearn_gp import Family, Model

# The defaults of scikit-optimize 0.10.2.
START = 10
CANDIDATES = 10_000
DESCENTS = 5  # for each acquisition
DESCENT_ITERATIONS = 20
XI = 0.01  # the least improvement that counts, in the units of the values
KAPPA = 1.96
TREES = 100
MIN_LEAF = 3
SAME_POINT = 1e-8  # a sum of distances, in the problem's units
EI, LCB, PI = ACQUISITIONS = range(3)


def solve(
    fun: Objective,
    bounds: Array,
    budget: int,
    seed: int,
    model: str = "auto",
    rounding: bool = True,
    refit_share: float = REFIT_SHARE,
) -> None:
    """`refit_share` is how much the points grow between two fits of the GP, or in the life of a tree.

    `rounding` keeps the library's formula for the variance, whose rounding error can exceed the variance itself.
    """
    check_flag("rounding", rounding)
    objective = Budgeted(fun, bounds, budget)
    rng = np.random.default_rng(seed)
    search = Hedge(
        objective.upper - objective.lower, paper_model(model, objective.dim), rounding, Refits(refit_share), rng
    )
    run(objective, rng.random((START, objective.dim)), search.suggest)


def family(dim: int) -> Family:
    return Family([(0.01, 100.0)] * dim, amplitude=(0.01, 1000.0), noise=(1e-5, 1e5), jitter=1e-10, restarts=2)


class Hedge:
    def __init__(self, width: Array, model: str, rounding: bool, refits: Refits, rng: np.random.Generator) -> None:
        self._width = width
        self._rounding = rounding
        self._refits = refits
        self._rng = rng
        self._trees = Trees(TREES, MIN_LEAF) if model == "rf" else None
        self._family = family(len(width))
        self._gains = np.zeros(len(ACQUISITIONS))
        self._proposals = np.empty((0, len(width)))  # of the last step, one for each acquisition

    def suggest(self, U: Array, y: Array) -> Array:
        if self._trees is None:
            outcomes, proposals = self._with_gp(U, y)
        else:
            outcomes, proposals = self._with_forest(self._trees, U, y)
        if len(outcomes):
            self._gains -= outcomes
        self._proposals = proposals
        odds = np.exp(self._gains - self._gains.max())
        chosen = self._rng.choice(len(odds), p=odds / odds.sum())
        for u in [proposals[chosen], *proposals]:
            if (np.abs(U - u) @ self._width).min() > SAME_POINT:
                return u[None]
        warnings.warn("every proposal was a repeat; took a random point", FallbackWarning, stacklevel=2)
        return self._rng.random((1, len(self._width)))

    def _with_gp(self, U: Array, y: Array) -> tuple[Array, Array]:
        """What the new model predicts for the last proposals, and the new proposals."""
        dim = U.shape[1]
        best = y.min()
        if self._refits.due(len(y)):
            self._refit(U, y)
        model = Model(U, y, self._family.kernel(self._logs))
        scores = [functools.partial(score, kind, best) for kind in ACQUISITIONS]
        starts = best_candidates(model, self._rng.random((CANDIDATES, dim), np.float32), DESCENTS, scores)

        def cost(X: Array, which: Array) -> tuple[Array, Array]:
            return score_with_gradient(which // DESCENTS, best, *model.with_gradients(X, self._rounding))

        ends, values = descend(cost, np.concatenate(starts), np.zeros(dim), np.ones(dim), DESCENT_ITERATIONS)
        winners = values.reshape(-1, DESCENTS).argmin(axis=1)
        return model.predict(self._proposals)[0], ends.reshape(-1, DESCENTS, dim)[ACQUISITIONS, winners]

    def _refit(self, U: Array, y: Array) -> None:
        """The library's three starts while a fit is due at every step. Later only the first, which mostly wins.

        Going on from the last fit would be quicker, but stays in poor optima, such as taking all values for noise.
        """
        every_step = self._refits.interval(len(y)) == 1
        kernels = self._family if every_step else dataclasses.replace(self._family, restarts=0)
        self._logs = kernels.fit(U, y, self._rng)

    def _with_forest(self, trees: Trees, U: Array, y: Array) -> tuple[Array, Array]:
        life = self._refits.interval(len(y)) if len(self._proposals) else 1
        trees.grow(U, y, self._rng, math.ceil(TREES / life))
        candidates = self._rng.random((CANDIDATES, U.shape[1]), np.float32)
        mean, between, within = trees.predict(candidates)
        deviation = np.sqrt(between + within)
        winners = [score(kind, y.min(), mean, deviation).argmin() for kind in ACQUISITIONS]
        return trees.predict(self._proposals).mean, candidates[winners].astype(float)


def score(kind: int, best: float, mean: Array, deviation: Array) -> Array:
    """An acquisition, with the sign that makes lower better. Without a deviation no improvement is expected."""
    if kind == LCB:
        return mean - KAPPA * deviation
    z = np.divide(best - XI - mean, deviation, out=np.full(len(mean), -100.0), where=deviation > 0)
    if kind == PI:
        return -ndtr(z)
    return -deviation * (z * ndtr(z) + np.exp(-0.5 * z * z) / math.sqrt(2 * math.pi))


@compiled(error_model="numpy")
def score_with_gradient(
    kinds: Array, best: float, mean: Array, deviation: Array, mean_gradient: Array, deviation_gradient: Array
) -> tuple[Array, Array]:
    """As `score`, with an acquisition of its own for each point."""
    values, gradients = np.zeros(len(mean)), np.zeros_like(mean_gradient)
    for i, kind in enumerate(kinds):
        if kind == LCB:
            values[i] = mean[i] - KAPPA * deviation[i]
            gradients[i] = mean_gradient[i] - KAPPA * deviation_gradient[i]
        elif deviation[i] > 0:
            z = (best - XI - mean[i]) / deviation[i]
            chance = 0.5 * math.erfc(-z / math.sqrt(2))
            density = math.exp(-0.5 * z * z) / math.sqrt(2 * math.pi)
            if kind == EI:
                values[i] = -deviation[i] * (z * chance + density)
                gradients[i] = chance * mean_gradient[i] - density * deviation_gradient[i]
            else:
                values[i] = -chance
                gradients[i] = density / deviation[i] * (mean_gradient[i] + z * deviation_gradient[i])
    return values, gradients
