"""Measure the reference values of the applied problems: python scripts/applied_references.py [NAME ...]

It needs the extra `applied`, takes minutes, and rewrites usea/problems/data/applied.csv. No optimiser of ours runs.
"""

import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import torch
from scipy.optimize import NonlinearConstraint, minimize

from usea.problems.applications import models, suites
from usea.shared.types import Array
from usea.space.limits import EQUALITY_TOLERANCE
from usea.space.parsing import parse_space

FILE = Path(__file__).parents[1] / "usea/problems/data/applied.csv"
RANDOM_RUNS = 101
POPULATION, GENERATIONS = 80, 600  # of differential evolution
SLOW = ("ReactivityModel",)  # which gets a tenth of those generations
POLISHED = 4  # starts of SLSQP
AT_BOUND = 1e-3  # of a range

Batch = Callable[[Array], tuple[Array, Array]]  # from points of the unit cube to values and constraints


def in_batches(row: Any) -> tuple[Batch, Any]:
    """Return the model as a function of many points at once, and its space. An equality counts by its size."""
    space = parse_space(suites.exact_problem(row.kind, row.source, row.integers).bounds)
    model, equalities = models.load(row.source)

    def evaluate(U: Array) -> tuple[Array, Array]:
        X = space.from_unit(U)
        if space.by_name:
            X = np.array([list(space.to_dict(x).values()) for x in X], float)
        values, limited = model.evaluate(torch.tensor(X))
        f, G = values.numpy(), np.empty((len(X), 0)) if limited is None else limited.numpy()
        G[:, :equalities] = np.abs(G[:, :equalities]) - EQUALITY_TOLERANCE
        return np.nan_to_num(-f[:, 0], nan=np.inf), np.nan_to_num(G, nan=1e30)

    return evaluate, space


def feasible_values(evaluate: Batch, U: Array) -> Array:
    f, G = evaluate(U)
    return np.where((G <= 0).all(axis=1), f, np.inf)


def evolve(evaluate: Batch, dim: int, generations: int, rng: np.random.Generator) -> Array:
    """Return the last population of current-to-pbest/1/bin under Deb's rules, best first."""

    def rate(U: Array) -> Array:
        f, G = evaluate(U)
        return np.column_stack([f, np.maximum(G, 0).sum(axis=1)])

    U = rng.random((POPULATION, dim))
    ratings = rate(U)
    for _ in range(generations):
        leaders = U[np.lexsort(ratings.T)[rng.integers(POPULATION // 5, size=POPULATION)]]
        step = leaders - U + U[rng.permutation(POPULATION)] - U[rng.permutation(POPULATION)]
        crossed = rng.random(U.shape) < rng.uniform(0.3, 1, (POPULATION, 1))
        trials = np.clip(U + crossed * rng.uniform(0.4, 1, (POPULATION, 1)) * step, 0, 1)
        new = rate(trials)
        better = (new[:, 1] < ratings[:, 1]) | ((new[:, 1] == ratings[:, 1]) & (new[:, 0] <= ratings[:, 0]))
        U[better], ratings[better] = trials[better], new[better]
    return U[np.lexsort(ratings.T)]


def polish(evaluate: Batch, start: Array) -> Array:
    """Return the end of SLSQP, which aims a little inside the limits."""
    f, G = evaluate(start[None])
    limits = NonlinearConstraint(lambda u: evaluate(u[None])[1][0], -np.inf, -1e-9) if G.size else ()
    size = abs(f[0]) or 1.0
    box = [(0, 1)] * len(start)
    options = {"maxiter": 60, "ftol": 1e-12}
    found = minimize(
        lambda u: evaluate(u[None])[0][0] / size, start, method="SLSQP", bounds=box, constraints=limits, options=options
    )
    return np.clip(np.nan_to_num(found.x), 0, 1)


def references(row: Any) -> dict[str, Any]:
    """Return a problem's size, best known value and random search's gap, and whether its best point is a corner."""
    import bocode

    evaluate, space = in_batches(row)
    model, rng = models.load(row.source)[0], np.random.default_rng(0)
    dim, corner = len(space.names), False
    if hasattr(model, "candidates"):  # a table
        best = -float(model.values.max())
    else:
        U = evolve(evaluate, space.dim, GENERATIONS // (10 if row.source in SLOW else 1), rng)
        if not space.discrete and row.kind != "rough" and dim < 100:
            starts = [U[0], *rng.random((POLISHED - 1, dim))]
            U = np.vstack([U, *(polish(evaluate, start) for start in starts)])
        values = feasible_values(evaluate, U)
        best, x = float(values.min()), space.from_unit(U[values.argmin()])[space.ordered]
        share = (x - space.lower[space.ordered]) / (space.upper - space.lower)[space.ordered]
        corner = bool(len(x) and (np.minimum(share, 1 - share) < AT_BOUND).all())
        published = bocode.get_metadata(row.source).get("f_opt")
        if row.source.startswith("CEC2020") and published is not None:  # the competition's best
            best = min(best, published)
    budget = suites.budget_of(dim)
    ends = [feasible_values(evaluate, rng.random((budget, space.dim))).min() for _ in range(RANDOM_RUNS)]
    return {"dim": dim, "best": best, "random_gap": float(np.median(ends) - best), "corner": corner}


def main() -> None:
    warnings.simplefilter("ignore")
    torch.set_num_threads(1)
    table = pd.read_csv(FILE, keep_default_na=False)
    for row in table.itertuples():
        if row.name in sys.argv[1:] or not sys.argv[1:]:
            if row.kind != "noisy":  # which follows its exact version
                found = references(row)
            print(row.name, found, flush=True)
            for column, value in found.items():
                table.loc[row.Index, column] = value
            table.to_csv(FILE, index=False, float_format="%.10g", lineterminator="\n")


if __name__ == "__main__":
    main()
