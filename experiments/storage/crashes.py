"""Runs that crashed and have not been redone, as rows whose `best` is NaN, so that their cells can say so."""

import itertools
import math
import re

import pandas as pd

from .own_problems import OWN
from .spec import Record, run_id, slug
from .store import Store

REPORT_NAME = re.compile(r"(?P<problem>.+)-(?P<dim>\d+)d-seed(?P<seed>\d+)-(?P<id>[0-9a-f]{16})\.txt")


def with_crashes(runs: pd.DataFrame, store: Store) -> pd.DataFrame:
    """A crash's report is named after its run's id, which the current versions and one of the budgets must give."""
    hints = store.current()
    algorithms = hints["algorithm"] | dict(zip(runs["algorithm"], runs["algorithm_id"], strict=True))
    problems = hints["problem"] | dict(zip(runs["problem"], runs["problem_id"], strict=True))
    budgets = runs["budget"].unique().tolist()
    finished = set(runs["id"])
    crashed = []
    for path in sorted((store.root / "failed").glob("*/*.txt")):
        name = REPORT_NAME.fullmatch(path.name)
        if name is None or name["id"] in finished:
            continue
        dim, seed = int(name["dim"]), int(name["seed"])
        candidates = itertools.product(_named(algorithms, path.parent.name), _named(problems, name["problem"]), budgets)
        for algorithm, problem, budget in candidates:
            if run_id(algorithms[algorithm], problems[problem], dim, budget, seed) == name["id"]:
                labels = [algorithm, algorithms[algorithm], problem, problems[problem]]
                crashed.append(Record._make([name["id"], *labels, dim, budget, seed, 0, *[math.nan] * 4, 0]))
    return pd.concat([runs, pd.DataFrame(crashed)], ignore_index=True) if crashed else runs


def _named(versions: dict[str, str], file_name: str) -> list[str]:
    return [label for label in versions if slug(label.removesuffix(OWN)) == file_name]
