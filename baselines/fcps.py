"""FCPS-CoDE (Zhou, Zhang, Sun and Zhang, 2019): composite DE with preselection by a fuzzy classifier."""

import contextlib

import numpy as np

from usea.operators.variation import VARIANTS, binomial_crossover, distinct_others, repair
from usea.shared.checks import check_choice, check_count, check_range
from usea.shared.types import Array, Objective
from usea.space.designs import latin_hypercube
from usea.surrogates.ranking.classifier import FuzzyNeighbours

from ._common import Budgeted, Spent

SETTINGS = np.array([(1.0, 0.1), (1.0, 0.9), (0.8, 0.2)])  # CoDE's pool of (F, Cr)


def solve(
    fun: Objective,
    bounds: Array,
    budget: int,
    seed: int,
    population: int = 30,
    candidates: int = 12,
    neighbours: int = 30,
    good_share: float = 0.5,
    third: str = "current-to-best/1",
    stray: str = "reflect",
) -> None:
    """`candidates` (M), `neighbours` (K) and the labelling (`good_share`) are not confirmed by any source.

    `third` is CoDE's third strategy: its own "current-to-rand/1", or the one that the USEA paper's first author uses.
    `stray` says where a coordinate goes that leaves the box: "reflect" mirrors it in the bound, as CoDE does, and
    "centre" puts it at the box's centre, which flatters the method wherever the optimum lies there.
    """
    check_count("population", population, 6)
    check_count("candidates", candidates)
    check_count("neighbours", neighbours)
    check_range("good_share", good_share)
    check_choice("third", third, ["current-to-best/1", "current-to-rand/1"])
    check_choice("stray", stray, ["reflect", "centre"])
    objective = Budgeted(fun, bounds, budget)
    rng = np.random.default_rng(seed)
    with contextlib.suppress(Spent):
        X = latin_hypercube(population, objective.dim, rng)
        f = objective.rows(X)
        while True:
            trials = _trials(X, X[f.argmin()], candidates, third, stray, rng)
            good = np.argsort(np.argsort(f, kind="stable")) < good_share * population
            classifier = FuzzyNeighbours(neighbours).fit(X, good)
            scores = classifier.predict(trials.reshape(-1, objective.dim)).reshape(candidates, -1)
            chosen = trials[scores.argmax(axis=0), np.arange(population)]
            values = objective.rows(chosen)
            better = values < f
            X[better], f[better] = chosen[better], values[better]


def _trials(X: Array, best: Array, candidates: int, third: str, stray: str, rng: np.random.Generator) -> Array:
    """Shape (M, N, n): each parent's candidates, the three strategies in turn."""
    own = np.tile(np.arange(len(X)), candidates)
    strategy = np.repeat(np.arange(candidates) % 3, len(X))[:, None]
    x = X[own]
    r = X[distinct_others(own, len(X), 5, rng)]
    F, Cr = SETTINGS[rng.integers(len(SETTINGS), size=len(own))].T[..., None]
    mutants = np.where(strategy == 0, VARIANTS["rand/1"](x, best, r, F), VARIANTS["rand/2"](x, best, r, F))
    if third == "current-to-rand/1":
        last = x + rng.random((len(own), 1)) * (r[0] - x) + F * (r[1] - r[2])
    else:
        last = VARIANTS[third](x, best, r, F)
    trials = np.where(strategy == 2, last, binomial_crossover(x, mutants, Cr, rng))  # no crossover follows the third
    if stray == "centre":
        trials[(trials < 0) | (trials > 1)] = 0.5
    else:
        trials = repair(trials, x, "reflect")
    return trials.reshape(candidates, *X.shape)
