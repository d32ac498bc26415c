"""Read the runs that crashed, as records whose `best` is NaN, so that their cells can say so."""

import contextlib
import itertools
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from . import trace
from .own_problems import OWN
from .spec import Record, run_id, slug
from .store import Store

REPORT_NAME = re.compile(r"(?P<problem>.+)-(?P<dim>\d+)d-seed(?P<seed>\d+)-(?P<id>[0-9a-f]{16})\.txt")
NO_RESULT: dict[str, Any] = dict.fromkeys(["best", "seconds", "cpu_seconds"], math.nan)


def crashes(store: Store, finished: pd.DataFrame) -> Iterator[Record]:
    """Yield a record for each failure of the store. `finished` are its other runs."""
    for report in sorted((store.root / "failed").glob("*/*.txt")):
        record = None
        with contextlib.suppress(*trace.DAMAGE):
            record = trace.record_of(trace.header(report.with_suffix(".parquet")), 0)._replace(**NO_RESULT)
        if record := record or _from_its_name(report, store, finished):
            yield record


def _from_its_name(report: Path, store: Store, runs: pd.DataFrame) -> Record | None:
    """Identify a run that left no trace, as before trace format 5 it could. Its id is in its report's name."""
    if not (name := REPORT_NAME.fullmatch(report.name)):
        return None
    hints = store.current()
    algorithms = dict(zip(runs["algorithm"], runs["algorithm_id"], strict=True)) | hints["algorithm"]
    problems = dict(zip(runs["problem"], runs["problem_id"], strict=True)) | hints["problem"]
    dim, seed = int(name["dim"]), int(name["seed"])
    labels = _named(algorithms, report.parent.name), _named(problems, name["problem"])
    for algorithm, problem, budget in itertools.product(*labels, runs["budget"].unique().tolist()):
        if run_id(algorithms[algorithm], problems[problem], dim, budget, seed) == name["id"]:
            names = (algorithm, algorithms[algorithm], problem.removesuffix(OWN), problems[problem])
            return Record(name["id"], *names, dim, budget, seed, 0, finished=0.0, **NO_RESULT)
    return None


def _named(versions: dict[str, str], file_name: str) -> list[str]:
    return [label for label in versions if slug(label.removesuffix(OWN)) == file_name]
