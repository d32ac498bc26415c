"""Our version of the BayesianOptimization toolkit: a confidence bound, in a window that can close in on the best."""

import numpy as np

from usea.numerics.descent import descend
from usea.shared.checks import check_choice, check_flag, check_range
from usea.shared.types import Array, Objective

from .._common import Budgeted
from ._loop import REFIT_SHARE, Refits, run
from ._screening import best_candidates
from ._sklearn_gp import Family, Model

# The defaults of bayesian-optimization 3.4.0.
START = 5
CANDIDATES = 10_000
DESCENTS = 10
KAPPA = 2.576
FAMILY = Family([(1e-5, 1e5)], amplitude=None, noise=None, jitter=1e-6, restarts=5)
ZOOM, PAN, OSCILLATION = 0.9, 1.0, 0.7  # the window's factor when the best point rests, moves on, or turns back
DESCENT_ITERATIONS = 25  # ours: the library sets no limit of its own


def solve(
    fun: Objective,
    bounds: Array,
    budget: int,
    seed: int,
    domain_reduction: bool = False,
    min_window: float = 0.05,
    starts: str = "best",
    refit_share: float = REFIT_SHARE,
) -> None:
    """`min_window` is the narrowest window as a share of the box.

    Descents start from the "best" candidates, or from "random" points as in the library's version 1.4.
    `refit_share` is how much the points grow between two fits of the GP.
    """
    check_flag("domain_reduction", domain_reduction)
    check_range("min_window", min_window, 1e-6, 1)
    check_choice("starts", starts, ["best", "random"])
    objective = Budgeted(fun, bounds, budget)
    rng = np.random.default_rng(seed)
    window = Window(objective.dim, min_window) if domain_reduction else None
    search = ConfidenceBound(objective.upper - objective.lower, window, starts, Refits(refit_share), rng)
    run(objective, rng.random((START, objective.dim)), search.suggest)


def score(mean: Array, deviation: Array) -> Array:
    return mean - KAPPA * deviation


class Window:
    """Sequential domain reduction (Stander and Craig, 2002), in the unit cube."""

    def __init__(self, dim: int, least: float) -> None:
        self.lower, self.upper = np.zeros(dim), np.ones(dim)
        self._least = least
        self._centre = np.full(dim, 0.5)
        self._size = np.full(dim, ZOOM)
        self._shift = np.zeros(dim)

    def follow(self, best: Array) -> None:
        shift = 2 * (best - self._centre) / self._size
        agreement = np.sign(shift * self._shift) * np.sqrt(np.abs(shift * self._shift))
        moving = 0.5 * (PAN * (1 + agreement) + OSCILLATION * (1 - agreement))
        # As in the library, a jump far beyond a shrunken size can turn it negative or make it huge.
        self._size = self._size * (ZOOM + np.abs(shift) * (moving - ZOOM))
        self._centre = best
        self._shift = shift

        lower = np.maximum(best - 0.5 * np.abs(self._size), 0)
        upper = np.minimum(best + 0.5 * np.abs(self._size), 1)
        size = np.maximum(upper - lower, self._least)
        self.lower = np.clip(0.5 * (lower + upper - size), 0, 1 - size)
        self.upper = self.lower + size


class ConfidenceBound:
    """The GP and the descents work in the problem's units, as the library's do."""

    def __init__(
        self, width: Array, window: Window | None, starts: str, refits: Refits, rng: np.random.Generator
    ) -> None:
        self._width = width
        self._window = window
        self._starts = starts
        self._refits = refits
        self._rng = rng

    def suggest(self, U: Array, y: Array) -> Array:
        lower, upper = np.zeros(len(self._width)), self._width
        if self._window is not None and len(y) > START:
            self._window.follow(U[y.argmin()])
            lower, upper = self._window.lower * self._width, self._window.upper * self._width
        X = U * self._width
        if self._refits.due(len(y)):
            self._kernel = FAMILY.kernel(FAMILY.fit(X, y, self._rng))
        model = Model(X, y, self._kernel)

        candidates = self._rng.random((CANDIDATES, len(lower)), np.float32)
        candidates *= (upper - lower).astype(np.float32)
        candidates += lower.astype(np.float32)
        (starts,) = best_candidates(model, candidates, DESCENTS, [score])
        leader = starts[:1]
        if self._starts == "random":
            starts = candidates[:DESCENTS].astype(float)

        def cost(X: Array, which: Array) -> tuple[Array, Array]:
            mean, deviation, mean_gradient, deviation_gradient = model.with_gradients(X)
            return score(mean, deviation), score(mean_gradient, deviation_gradient)

        ends, values = descend(cost, starts, lower, upper, DESCENT_ITERATIONS)
        improved = values.min() < score(*model.predict(leader))[0]
        return (ends[[values.argmin()]] if improved else leader) / self._width
