"""Summaries: each run's result, time and best-so-far curve without its points, small enough to commit.

`load_runs` is how analysis sees a store: summaries and traces, merged.
"""

import json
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

from . import provenance, trace
from .logs import window_means
from .own_problems import with_shown_labels
from .spec import Record, digest, slug
from .store import Store

FORMAT = 3
# The columns that each format added, and what earlier ones imply. A file has the oldest format that can hold its runs.
ADDED: dict[int, dict[str, Any]] = {2: {"igd_plus": None, "front": None}, 3: {"oracle_calls": 0, "logs": None}}
KEY = b"usea-summary"
COLUMNS = [*Record._fields, "steps", "curve", "igd_plus", "front", "logs"]
DROPPED_BITS = 32  # of a curve value's 52; six digits remain. `best` is exact.
CHECKPOINTS = 25  # along a curve in a figure, besides the first evaluation


def load_runs(store: Store, curves: bool = True) -> pd.DataFrame:
    """One row a run, of every version. The best value falls to `curve[i]` at evaluation `steps[i]`.

    `logs` has, for each name that the run logged, its mean up to each of the `checkpoints` since the one before.
    """
    rows = []
    for _, record, course in read_traces(store, curves):
        steps, curve = (None, None) if course is None else improvements(course.best)
        distances = None
        if course and course.igd_plus is not None:
            distances = course.igd_plus[np.minimum(checkpoints(record.budget), record.evaluations) - 1]
        logs = None
        if course and course.logs:
            logs = {name: window_means(values, checkpoints(record.budget)) for name, values in course.logs.items()}
        rows.append((*record, steps, curve, distances, course and course.front, logs))
    frames = [pd.DataFrame(rows, columns=COLUMNS)] if rows else []
    frames += read_summaries(store.root)
    if not frames:
        return pd.DataFrame(columns=COLUMNS).astype({"best": float})
    return pd.concat(frames, ignore_index=True).drop_duplicates("id", ignore_index=True)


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
    return {row.id: Record._make(row) for row in rows if row.id in ids}


def read_summaries(root: Path) -> list[pd.DataFrame]:
    return [read_summary(path) for path in _files(root)]


def _files(root: Path) -> list[Path]:
    return sorted((root / "summaries").glob("[!.]*.parquet"))


def current_versions(runs: pd.DataFrame, store: Store, keep_stale: bool = False) -> pd.DataFrame:
    """Runs of older code or settings under the same label are left out, or kept under `label@version`.

    Problems get the labels that reports show.
    """
    hints = store.current()
    runs = with_shown_labels(runs)
    for kind in ("algorithm", "problem"):
        ids = f"{kind}_id"
        newest = runs.sort_values("finished").groupby(kind)[ids].last().to_dict()
        present = set(runs[ids])
        current = newest | {label: version for label, version in hints[kind].items() if version in present}
        stale = runs[ids] != runs[kind].map(current)
        if keep_stale:
            runs = runs.assign(**{kind: runs[kind].mask(stale, runs[kind] + "@" + runs[ids].str[:6])})
            continue
        for label, count in runs[stale].groupby(kind).size().items():
            store.say(f"Left out {count} stale run(s) of {label}, from other code or settings; --stale shows them.")
        runs = runs[~stale]
    return runs.reset_index(drop=True)


def merge(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Runs from several places. A label stays with its first version, and any other becomes `label@version`."""
    runs = pd.concat([frame for frame in frames if len(frame)] or frames, ignore_index=True).drop_duplicates("id")
    for kind in ("algorithm", "problem"):
        ids = runs[f"{kind}_id"]
        other = ids != ids.groupby(runs[kind]).transform("first")
        if other.any():
            runs[kind] = runs[kind].mask(other, runs[kind] + "@" + ids.str[:6])
    return runs.reset_index(drop=True)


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
    version = 2 if runs["front"].notna().any() else 1
    if runs["logs"].notna().any() or runs["oracle_calls"].any():
        version = 3
    schema = _schema(version)
    table = pa.Table.from_pandas(runs[schema.names], schema, preserve_index=False)
    header = {"format": version} | ({"sweeps": sweeps} if sweeps else {})
    sink = pa.BufferOutputStream()
    pq.write_table(
        table.replace_schema_metadata({KEY: json.dumps(header, sort_keys=True)}),
        sink,
        compression="zstd",
        compression_level=15,
        use_dictionary=["algorithm", "algorithm_id", "problem", "problem_id"],
        column_encoding={"curve.list.element": "BYTE_STREAM_SPLIT", "steps.list.element": "DELTA_BINARY_PACKED"},
        write_page_checksum=True,
    )
    return sink.getvalue().to_pybytes()


def checkpoints(budget: int) -> Array:
    return np.unique(np.linspace(0, budget, CHECKPOINTS + 1).round().clip(min=1).astype(int))


def best_so_far(runs: pd.DataFrame, evaluations: Array) -> Array:
    """Shape (runs, evaluations); infinite before a run's first finite value."""
    pairs = zip(runs["steps"], runs["curve"], strict=True)
    return np.array([np.append(np.inf, curve)[steps.searchsorted(evaluations, "right")] for steps, curve in pairs])


def improvements(best: Array, dropped_bits: int = DROPPED_BITS) -> tuple[Array, Array]:
    """Where a best-so-far curve falls, counted from 1, and the rounded value that it falls to."""
    rounded = ((best.view(np.uint64) + (1 << dropped_bits - 1)) >> dropped_bits << dropped_bits).view(float)
    steps = np.flatnonzero(rounded < np.append(np.inf, rounded[:-1]))
    return (steps + 1).astype(np.int32), rounded[steps]


def _schema(version: int) -> pa.Schema:
    types = {str: pa.string(), int: pa.int64(), float: pa.float64()}
    fields = [(name, types[kind]) for name, kind in Record.__annotations__.items()]
    fields += [("steps", pa.list_(pa.int32())), ("curve", pa.list_(pa.float64()))]
    fields += [("igd_plus", pa.list_(pa.float64())), ("front", pa.list_(pa.list_(pa.float64())))]
    fields += [("logs", pa.map_(pa.string(), pa.list_(pa.float32())))]
    later = [name for since, columns in ADDED.items() if since > version for name in columns]
    return pa.schema([field for field in fields if field[0] not in later])


def read_summary(path: Path) -> pd.DataFrame:
    try:
        with pq.ParquetFile(path, page_checksum_verification=True) as file:
            trace.check_format(path, "summary", json.loads(file.metadata.metadata[KEY])["format"], FORMAT)
            runs = file.read().to_pandas(maps_as_pydicts="strict")
            implied = {name: value for columns in ADDED.values() for name, value in columns.items() if name not in runs}
            return runs.assign(**implied)[COLUMNS]
    except trace.DAMAGE:
        raise UserError(f"{path} is damaged or not a summary; restore it or move it away") from None
