"""Claims that our fast models end where the libraries' do."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

import usea
from usea.problems import classic
from usea.shared.types import Array
from usea.surrogates import RandomForest, sklearn_forest
from usea_baselines.fast_bo import hebo, skopt

from .claims import add_likeness

STORED = Path(__file__).parents[2] / "results/tuning/summaries"


def _with_forest(make: Callable[[int], Any], seeds: range) -> list[float]:
    problem = classic("Ellipsoid", 6)
    return [usea.minimize(problem, problem.bounds, 70, seed, surrogate=make(10), population=20).fun for seed in seeds]


add_likeness(
    "our forest ends as scikit-learn's does",
    functools.partial(_with_forest, RandomForest),
    functools.partial(_with_forest, sklearn_forest),
    seeds=40,
)


def _fast_runs(solve: Callable[..., Any], model: str, seeds: range) -> list[float]:
    problem, values, finals = classic("Rosenbrock", 5), [], []

    def recorded(x: Array) -> float:
        values.append(float(problem(x)))
        return values[-1]

    for seed in seeds:
        values.clear()
        solve(recorded, problem.bounds, 40, seed, model=model)
        finals.append(min(values))
    return finals


def _library_runs(label: str, _: range) -> list[float]:
    """Return the final values of the library's 20 committed runs on that problem."""
    runs = pd.concat(map(pd.read_parquet, STORED.glob(f"{label[:4]}*.parquet")))
    return runs.loc[(runs["algorithm"] == label) & (runs["dim"] == 5), "best"].tolist()


for label, solve, model in [
    ("hebo", hebo.solve, "gp"),
    ("hebo[model=rf]", hebo.solve, "rf"),
    ("skopt[model=rf]", skopt.solve, "rf"),
]:
    ours, theirs = functools.partial(_fast_runs, solve, model), functools.partial(_library_runs, label)
    add_likeness(f"our fast {label} ends as the library does", ours, theirs, seeds=20)
