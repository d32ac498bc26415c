"""Summaries: each run's result, time and best-so-far curve without its points, small enough to commit.

`load_runs` is how analysis sees a store: summaries and traces, merged.
"""

import functools
import json
import math
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from usea.shared.errors import UserError
from usea.shared.types import Array
from usea.system.disk import write_atomically

from . import libraries, provenance, trace
from .crashes import crashes
from .logs import window_means
from .spec import Record, digest, slug
from .store import Store

FORMAT = 4
KEY = b"usea-summary"
COLUMNS = [*Record._fields, "steps", "curve", "rounding", "igd_plus", "front", "logs"]
# What a file of an earlier format implies for each column that it lacks. Its curves were rounded to 20 bits.
IMPLIED = Record._field_defaults | {"rounding": 2.0**-21, "igd_plus": None, "front": None, "logs": None}
CHECKPOINTS = 25  # along a curve in a figure, besides the first evaluation


def load_runs(store: Store) -> pd.DataFrame:
    """Return one row a run, of every version. One that crashed, and has not been redone, has NaN for `best`.

    The best value falls to `curve[i]` at evaluation `steps[i]`, up to the relative error `rounding`.
    `logs` has, for each name that the run logged, its mean up to each of the `checkpoints` since the one before.
    """
    rows = [_row(record, course) for _, record, course in read_traces(store, curves=True) if course]
    frames = [pd.DataFrame(rows, columns=COLUMNS)] if rows else []
    frames += read_summaries(store.root)
    runs = pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=COLUMNS).astype({"best": float})
    if crashed := [_row(record, trace.Course(np.empty(0))) for record in crashes(store, runs)]:
        runs = pd.concat([*frames, pd.DataFrame(crashed, columns=COLUMNS)], ignore_index=True)
    return runs.iloc[runs["best"].isna().argsort(kind="stable")].drop_duplicates("id", ignore_index=True)


def _row(record: Record, course: trace.Course) -> tuple[Any, ...]:
    ends = checkpoints(record.budget)
    distances = None if course.igd_plus is None else course.igd_plus[np.minimum(ends, record.evaluations) - 1]
    logs = course.logs and {name: window_means(values, ends) for name, values in course.logs.items()}
    return (*record, *improvements(course.best), 0.0, distances, course.front, logs)


def read_traces(store: Store, curves: bool) -> Iterator[tuple[Path, Record, trace.Course | None]]:
    """Every whole trace, with its course on request. Damaged files are named."""
    for path in store.files():
        try:
            record, _, course = trace.read(path, curve=curves)
        except trace.DamagedError as error:
            store.say(f"{path}: {error}; left out")
        except FileNotFoundError:
            continue
        else:
            yield path, record, course


def summarised(root: Path, ids: Collection[str]) -> dict[str, Record]:
    """Those of these runs that the summaries hold."""
    rows = (row for frame in read_summaries(root) for row in frame[list(Record._fields)].itertuples(index=False))
    return {row.id: Record._make(row) for row in rows if row.id in ids and not math.isnan(row.best)}


def read_summaries(root: Path) -> list[pd.DataFrame]:
    return [read_summary(path) for path in _files(root)]


def _files(root: Path) -> list[Path]:
    return sorted((root / "summaries").glob("[!.]*.parquet"))


def save(runs: pd.DataFrame, store: Store) -> Path:
    """Write one file for each algorithm, with the records of the sweeps that ran it."""
    folder = store.root / "summaries"
    sweeps = [*provenance.load(store), *(sweep for path in _files(store.root) for sweep in recorded_sweeps(path))]
    for label, part in runs.groupby("algorithm"):
        content = encode(part, provenance.about(sweeps, set(part["algorithm_id"])))
        write_atomically(folder / f"{slug(str(label))}-{digest(label)[:6]}.parquet", content)
    return folder


def recorded_sweeps(path: Path) -> list[provenance.Sweep]:
    return json.loads(pq.read_metadata(path).metadata[KEY]).get("sweeps", [])


def encode(runs: pd.DataFrame, sweeps: Sequence[provenance.Sweep] = ()) -> bytes:
    """The same runs give the same bytes, so a file changes in git only when it has grown."""
    runs = runs.sort_values(["algorithm", "problem", "dim", "budget", "seed", "id"])
    schema = _schema()
    table = pa.Table.from_pandas(runs[schema.names], schema, preserve_index=False)
    header = {"format": FORMAT} | ({"sweeps": sweeps} if sweeps else {})
    sink = pa.BufferOutputStream()
    pq.write_table(
        table.replace_schema_metadata({KEY: json.dumps(header, sort_keys=True)}),
        sink,
        compression="zstd",
        compression_level=15,
        use_dictionary=[name for name, kind in Record.__annotations__.items() if kind is str and name != "id"],
        column_encoding={"curve.list.element": "BYTE_STREAM_SPLIT", "steps.list.element": "DELTA_BINARY_PACKED"},
        write_page_checksum=True,
    )
    return sink.getvalue().to_pybytes()


@functools.cache
def checkpoints(budget: int) -> Array:
    return np.unique(np.linspace(0, budget, CHECKPOINTS + 1).round().clip(min=1).astype(int))


def best_so_far(runs: pd.DataFrame, evaluations: Array) -> Array:
    """Shape (runs, evaluations); infinite before a run's first finite value."""
    pairs = zip(runs["steps"], runs["curve"], strict=True)
    return np.array([np.append(np.inf, curve)[steps.searchsorted(evaluations, "right")] for steps, curve in pairs])


def improvements(best: Array) -> tuple[Array, Array]:
    """Return where a best-so-far curve falls, counted from 1, and the value that it falls to."""
    steps = np.flatnonzero(best < np.append(np.inf, best[:-1]))
    return (steps + 1).astype(np.int32), best[steps]


def _schema() -> pa.Schema:
    types = {str: pa.string(), int: pa.int64(), float: pa.float64()}
    fields = [(name, types[kind]) for name, kind in Record.__annotations__.items()]
    fields += [("steps", pa.list_(pa.int32())), ("curve", pa.list_(pa.float64())), ("rounding", pa.float64())]
    fields += [("igd_plus", pa.list_(pa.float64())), ("front", pa.list_(pa.list_(pa.float64())))]
    return pa.schema([*fields, ("logs", pa.map_(pa.string(), pa.list_(pa.float32())))])


def read_summary(path: Path) -> pd.DataFrame:
    try:
        with pq.ParquetFile(path, page_checksum_verification=True) as file:
            header = json.loads(file.metadata.metadata[KEY])
            trace.check_format(path, "summary", header["format"], FORMAT)
            runs = file.read().to_pandas(maps_as_pydicts="strict")
            if header["format"] < 4:
                runs = _with_configs(runs, header.get("sweeps", []))
            return runs.assign(**{name: value for name, value in IMPLIED.items() if name not in runs})[COLUMNS]
    except trace.DAMAGE:
        raise UserError(f"{path} is damaged or not a summary; restore it or move it away") from None


def _with_configs(runs: pd.DataFrame, sweeps: Sequence[provenance.Sweep]) -> pd.DataFrame:
    """Add the columns of format 4 that the records of an earlier file's sweeps tell."""
    for kind in provenance.KINDS:
        texts = {key: trace.config_text(own) for sweep in sweeps for key, own in sweep[f"{kind}s"].items()}
        runs[f"{kind}_config"] = [texts.get(key, "") for key in runs[f"{kind}_id"].tolist()]
    versions: dict[tuple[str, str], set[str]] = {}
    for sweep in sweeps:
        for key, algorithm in sweep["algorithms"].items():
            text = libraries.versions_text(algorithm["settings"], sweep["packages"], {})
            for problem in sweep["problems"]:
                versions.setdefault((key, problem), set()).add(text)
    certain = {pair: own.pop() for pair, own in versions.items() if len(own) == 1}
    pairs = zip(runs["algorithm_id"].tolist(), runs["problem_id"].tolist(), strict=True)
    return runs.assign(libraries=[certain.get(pair, "") for pair in pairs])
