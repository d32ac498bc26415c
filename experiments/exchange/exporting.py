"""Write each run's best value so far as CSV, or as a folder of IOHprofiler."""

import json
import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

import usea
from usea.shared.words import counted
from usea.system.disk import write_atomically
from usea_experiments.analysis import stats
from usea_experiments.analysis.implementations import PUBLISHED
from usea_experiments.storage.csv_text import to_csv
from usea_experiments.storage.spec import digest, slug

from .loggers import OUR_SUITE


def export(runs: pd.DataFrame, form: str, folder: Path, say: Callable[[str], None]) -> int:
    """Write the runs in the form "csv" or "ioh", and return their number."""
    left_out = {"crashed": runs["best"].isna(), "are published means": runs["algorithm"].str.endswith(PUBLISHED)}
    if form == "ioh":
        left_out["have only a final value"] = ~stats.has_curve(runs) & ~left_out["are published means"]
    for reason, rows in left_out.items():
        if rows.any():
            names = ", ".join(runs.loc[rows, "algorithm"].unique())
            say(f"Not exported: {counted(rows.sum(), 'result')} of {names}, which {reason}.")
    runs = runs[~pd.DataFrame(left_out).any(axis=1)].sort_values(["algorithm", "problem", "dim", "budget", "seed"])
    if runs.empty:
        raise ValueError("there are no runs to export")
    if form == "csv":
        write_atomically(folder / "runs.csv", _as_csv(runs).encode())
        return len(runs)
    files = dict(_ioh_files(runs))
    if others := [path for path in folder.glob("*/IOHprofiler_*.json") if path.relative_to(folder) not in files]:
        raise ValueError(f"{others[0]} is of another export, and would be read with this one; choose another folder")
    for path, text in files.items():
        write_atomically(folder / path, text.encode())
    return len(runs)


def _records(run: Any) -> list[tuple[int, float]]:
    """Return the evaluations at which the best value fell, and the last one. The final value is exact."""
    records = dict(zip(run.steps.tolist(), run.curve.tolist(), strict=True))
    if records and math.isclose(run.curve[-1], run.best, rel_tol=2 * run.rounding):
        records = {step: max(value, run.best) for step, value in records.items()} | {int(run.steps[-1]): run.best}
    return list((records | {run.evaluations: run.best}).items())


def _as_csv(runs: pd.DataFrame) -> str:
    names = ["algorithm", "problem", "dim", "budget", "seed"]
    rows = [(*(getattr(run, name) for name in names), *record) for run in runs.itertuples() for record in _records(run)]
    return to_csv(pd.DataFrame(rows, columns=[*names, "evaluation", "best"]))


def _ioh_files(runs: pd.DataFrame) -> Iterator[tuple[Path, str]]:
    """Yield a folder for each algorithm, with an index for each problem and a file of records for each size."""
    if (runs.groupby(["algorithm", "problem", "dim"])["budget"].nunique() > 1).any():
        raise ValueError("IOHprofiler's format would pool runs of different budgets; choose one with --budget")
    numbers = {problem: number for number, problem in enumerate(stats.ordered(runs["problem"]), 1)}
    for (algorithm, problem), own in runs.groupby(["algorithm", "problem"]):
        folder, number = Path(f"{slug(algorithm)}-{digest(algorithm)[:6]}"), numbers[problem]
        scenarios = []
        for dim, cell in own.groupby("dim"):
            path = f"data_f{number}_{slug(problem)}/IOHprofiler_f{number}_DIM{dim}.dat"
            # Its readers find the start of a run by the record of evaluation 1.
            blocks = [{1: math.inf} | dict(_records(run)) for run in cell.itertuples()]
            lines = [["evaluations raw_y", *(f"{step} {value!r}" for step, value in own.items())] for own in blocks]
            yield folder / path, "".join(f"{line}\n" for block in lines for line in block)
            listing = [_ioh_run(run, block) for run, block in zip(cell.itertuples(), blocks, strict=True)]
            scenarios.append({"dimension": int(dim), "path": path, "runs": listing})
        index = {
            "version": usea.__version__,
            "suite": OUR_SUITE,
            "function_id": number,
            "function_name": problem,
            "maximization": False,
            "algorithm": {"name": algorithm, "info": "exported by usea-report"},
            "attributes": ["evaluations", "raw_y"],
            "scenarios": scenarios,
        }
        yield folder / f"IOHprofiler_f{number}_{slug(problem)}.json", json.dumps(index, indent=1)


def _ioh_run(run: Any, records: dict[int, float]) -> dict[str, Any]:
    reached = min(step for step, value in records.items() if value == run.best)
    best: dict[str, Any] = {"evals": reached, "y": run.best if math.isfinite(run.best) else None, "x": []}
    return {"instance": run.seed, "evals": run.evaluations, "best": best}
