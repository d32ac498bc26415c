"""The runs that ship with USEA, so that a user's algorithm can be held against them without running them again."""

import functools
import importlib.resources
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from usea.problems import suites
from usea.shared.errors import UserError
from usea_experiments.storage import summaries

from . import stats

FILE = "data/shipped_runs.parquet"
DROPPED_BITS = 44  # of a curve value's 52, which leaves it within 0.2%. Final values are exact.
ROUNDING = 2.0 ** (DROPPED_BITS - 53) + summaries.IMPLIED["rounding"]
ROW = ["problem_id", "dim", "budget"]  # by its id, since a user's own problem may have a built-in one's name


@functools.cache
def load() -> pd.DataFrame:
    with importlib.resources.as_file(importlib.resources.files("usea_experiments") / FILE) as path:
        return summaries.read_summary(Path(path))


def labels() -> list[str]:
    return stats.ordered(load()["algorithm"].unique())


def thinned(runs: pd.DataFrame) -> pd.DataFrame:
    """Runs as they are shipped: their curves only at the evaluations that figures show."""
    parts = []
    for budget, part in runs.groupby("budget"):
        x = summaries.checkpoints(int(budget))
        bits = summaries.best_so_far(part, x).view(np.uint64)
        rounded = ((bits + (1 << DROPPED_BITS - 1)) >> DROPPED_BITS << DROPPED_BITS).view(float)
        pairs = list(map(summaries.improvements, rounded))
        steps = [x[places - 1].astype(np.int32) for places, _ in pairs]
        parts.append(part.assign(steps=steps, curve=[curve for _, curve in pairs], seconds=0.0, finished=0.0))
    return pd.concat(parts).assign(rounding=ROUNDING)


def matching(own: pd.DataFrame, algorithms: Sequence[str]) -> pd.DataFrame:
    """The shipped runs of these algorithms, on the problems, dimensions and budgets of the user's `own` runs."""
    runs = load()
    runs = runs[runs["algorithm"].isin(algorithms)]
    found = runs.merge(own[ROW].drop_duplicates(), on=ROW)
    for label in algorithms:
        if label not in set(found["algorithm"]):
            offer = _coverage(runs[runs["algorithm"] == label])
            raise UserError(f"USEA ships no runs of {label} for the problems, dim and budget of yours. It has {offer}.")
    return found


def _coverage(runs: pd.DataFrame) -> str:
    """As the settings of sweeps."""
    suite_of = {problem: key for key, problems in suites.BY_CONFIG.items() for problem in problems}
    sweeps: dict[str, list[str]] = {}
    for suite, part in runs.groupby(runs["problem"].map(suite_of)):
        keys = ["budget"] if suite in suites.OWN_DIMENSIONS else ["dim", "budget"]
        sizes = " ".join(f"{key}={','.join(map(str, sorted(set(part[key]))))}" for key in keys)
        sweeps.setdefault(sizes, []).append(str(suite))
    return "; ".join(f"problem={','.join(names)} {sizes}" for sizes, names in sweeps.items())
