"""A store's traces as one DataFrame."""

import dataclasses
import os
import warnings
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from usea.shared.checks import InputWarning, check_choice

from . import configs, summaries, trace, versions
from .logs import RESERVED
from .own_problems import shown_label
from .spec import Record
from .store import Store

COLUMNS = ["algorithm", "problem", "dim", "budget", "seed", "evaluation", "f", "best", "x", "seconds"]
COLUMNS += ["violation", "true_f", "algorithm_id", "problem_id"]
OF_FRONTS = {"objectives": pa.list_(pa.float64()), "igd_plus": pa.float64()}  # read only on request


def load_traces(
    output: str | os.PathLike[str] = "results",
    *,
    budget: int | None = None,
    columns: Sequence[str] | None = None,
    stale: bool = False,
) -> pd.DataFrame:
    """One row for each evaluation of the current runs in a sweep's `output` folder, from traces of any format.

    >>> import subprocess
    >>> _ = subprocess.run("usea algorithm=random problem=ackley seeds=2 output=trial".split(), capture_output=True)
    >>> usea_experiments.load_traces("trial", columns=["seed", "best"]).shape
    (1000, 2)

    Args:
        budget: Keep only the runs of this budget. Otherwise the column `budget` tells them apart.
        columns: Read only these. Most of a trace's size is `x`. For several objectives, ask for `objectives`.
            The default includes all that was logged, and `oracle_calls` if a run had any. It also has a
            column for each option that was swept, such as `operator.F`.
        stale: Also keep runs of older code or settings. The columns `algorithm_id` and `problem_id` tell them apart.
    """
    root = Path(output).expanduser()
    if root.name == "runs" and not (root / "runs").is_dir():
        root = root.parent
    if not (root / "runs").is_dir():
        raise ValueError(f"{root} has no folder runs; name the output folder of a sweep")

    store = Store(root, lambda message: warnings.warn(message, InputWarning, stacklevel=4))
    found = {record.id: (record, path) for path, record, _ in summaries.read_traces(store, curves=False)}
    runs = pd.DataFrame([record for record, _ in found.values()], columns=Record._fields)
    if not stale:
        everything = pd.concat([runs, *(frame[runs.columns] for frame in summaries.read_summaries(root))])
        current = versions.current_versions(
            everything.drop_duplicates("id"), dataclasses.replace(store, say=lambda _: None)
        )
        runs = runs[runs["id"].isin(current["id"])]
    if budget is not None:
        runs = runs[runs["budget"] == budget]
    ids = runs.sort_values(["algorithm", "problem", "dim", "budget", "seed"])["id"]
    logged = list(dict.fromkeys(name for run in ids for name in trace.header(found[run][1]).get("logs", [])))
    options = configs.swept_options(runs).set_axis(runs["id"])
    wanted = list(columns or [*COLUMNS, *options, *logged, *["oracle_calls"] * bool(runs["oracle_calls"].any())])
    for name in wanted:
        check_choice("column", name, [*COLUMNS, *OF_FRONTS, *options, *logged, "oracle_calls"])
    stored = [name for name in wanted if name not in options] or ["f"]
    tables = [_read(*found[run], stored) for run in ids]
    if not tables:
        return pd.DataFrame(columns=wanted)
    options = options.filter(wanted).loc[ids.repeat(list(map(len, tables)))].reset_index(drop=True)
    return pa.concat_tables(tables).to_pandas().join(options)[wanted]


def _read(record: Record, path: Path, columns: list[str]) -> pa.Table:
    """Format 1 lacks some columns. Its runs had no constraints, and their values count as free of noise."""
    with pq.ParquetFile(path) as file:
        present = set(file.schema_arrow.names)
        table = file.read(list({"f", *columns} & present))
    constants = {name: value for name, value in record._asdict().items() if name in RESERVED} | {"violation": 0.0}

    def column(name: str) -> pa.Array:
        if name == "problem":
            return pa.repeat(shown_label(record.problem, record.problem_id), len(table))
        if name in present:
            return table[name]
        if name in constants:
            return pa.repeat(constants[name], len(table))
        return table["f"] if name == "true_f" else pa.nulls(len(table), OF_FRONTS.get(name, pa.float64()))

    return pa.table({name: column(name) for name in columns})
