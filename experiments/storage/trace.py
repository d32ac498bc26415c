"""The trace: one parquet file a run, one row an evaluation. docs/formats.md describes it."""

import json
import math
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from usea.shared.errors import UserError
from usea.shared.types import Array

from . import libraries
from .logs import Logs
from .spec import Component, Record, RunSpec

FORMAT = 5
EXTRA_COLUMNS = 4  # of a row, besides the point
KEY = b"usea"
NAME_COLUMNS = ["algorithm", "problem", "algorithm_id", "problem_id"]
DAMAGE = (pa.ArrowException, OSError, KeyError, TypeError, ValueError)


class DamagedError(Exception):
    """A file is not a whole trace."""


class FrontTrace(NamedTuple):
    """What a run of several objectives adds. Its `f` is the hypervolume so far, negated."""

    objectives: Array  # of each evaluation
    igd_plus: Array  # after each
    front: Array  # at the end, in the units of those two indicators


class Course(NamedTuple):
    """Of a run, as far as reports need it."""

    best: Array
    igd_plus: Array | None = None
    front: list[list[float]] | None = None
    logs: Logs | None = None


def encode(
    spec: RunSpec,
    rows: Array,
    cpu_seconds: float,
    notes: dict[str, int],
    status: str = "finished",
    reported: float | None = None,
    front: FrontTrace | None = None,
    logs: Logs | None = None,
    oracle_calls: int = 0,
    used: dict[str, Any] | None = None,
) -> bytes:
    """`rows` has the columns seconds, f, then x, then the violation and the noise-free value.

    `reported` is the noise-free value of the point that an algorithm reported, which is then the run's result.
    `used` has the `libraries` that the algorithm imports, and the digests of the `files` that the run imported late.
    """
    count = len(rows)
    seconds = rows[:, 0].copy()
    f = rows[:, 1].copy()
    violation = rows[:, -2].copy()
    true_f = rows[:, -1].copy()
    best = np.minimum.accumulate(np.where(np.isfinite(true_f) & (violation == 0), true_f, np.inf))
    used = used or {}
    result = float(best.min(initial=np.inf)) if reported is None else reported
    header = {
        "format": FORMAT,
        "status": status,
        "id": spec.id,
        "algorithm": {"id": spec.algorithm.id} | fields(spec.algorithm),
        "problem": {"id": spec.problem.id} | fields(spec.problem),
        "dim": spec.dim,
        "budget": spec.budget,
        "seed": spec.seed,
        "best": result if math.isfinite(result) else None,
        "seconds": float(seconds.max(initial=0)),
        "cpu_seconds": cpu_seconds,
        "finished": time.time(),
        "notes": notes,
        "packages": libraries.installed(used.get("libraries", [])),
        **used,
    }
    columns = {
        "algorithm": _texts(spec.algorithm.label, count),
        "problem": _texts(spec.problem.label, count),
        "dim": _numbers(np.full(count, spec.dim, np.int64)),
        "seed": _numbers(np.full(count, spec.seed, np.int64)),
        "evaluation": _numbers(np.arange(1, count + 1, dtype=np.int64)),
        "f": _numbers(f),
        "best": _numbers(best),
        "x": _lists(rows[:, 2:-2]),
        "seconds": _numbers(seconds),
        "violation": _numbers(violation),
        "true_f": _numbers(true_f),
        "budget": _numbers(np.full(count, spec.budget, np.int64)),
        "algorithm_id": _texts(spec.algorithm.id, count),
        "problem_id": _texts(spec.problem.id, count),
    }
    if front:
        header["front"] = front.front.tolist()
        columns |= {"objectives": _lists(front.objectives), "igd_plus": _numbers(front.igd_plus)}
    if logs or oracle_calls:
        header |= {"logs": list(logs or {}), "oracle_calls": oracle_calls}
        columns |= {name: _numbers(values) for name, values in (logs or {}).items()}
    table = pa.Table.from_arrays(list(columns.values()), list(columns), metadata={KEY: json.dumps(header)})
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, use_dictionary=NAME_COLUMNS, write_page_checksum=True)
    return sink.getvalue().to_pybytes()


def read(path: Path | bytes, curve: bool = False) -> tuple[Record, dict[str, int], Course | None]:
    """A trace's record and notes and, on request, its course. `x` is never loaded."""
    try:
        source = pa.BufferReader(path) if isinstance(path, bytes) else pa.OSFile(str(path))
        with source, pq.ParquetFile(source, page_checksum_verification=True) as file:
            header = json.loads(file.metadata.metadata[KEY])
            check_format(path, "trace", header["format"], FORMAT)
            if header["status"] != "finished":
                raise ValueError
            return record_of(header, file.metadata.num_rows), header["notes"], _course(file, header) if curve else None
    except FileNotFoundError:
        raise
    except PermissionError as error:
        raise UserError(f"cannot read {path!s}: {error.strerror}") from None
    except DAMAGE as error:
        broken = isinstance(error, pa.ArrowException | OSError)
        raise DamagedError("truncated, damaged or not parquet" if broken else "not a finished run's trace") from error


def header(path: Path) -> dict[str, Any]:
    """Return the metadata of a trace, without any check."""
    return json.loads(pq.read_metadata(path).metadata[KEY])


def _course(file: pq.ParquetFile, header: dict[str, Any]) -> Course:
    logged = header.get("logs", [])
    table = file.read(["best", *["igd_plus"] * ("front" in header), *logged], use_threads=False)
    distances = table["igd_plus"].to_numpy() if "front" in header else None
    logs = {name: table[name].to_numpy() for name in logged}
    return Course(table["best"].to_numpy(), distances, header.get("front"), logs or None)


def check_format(path: Path | bytes, kind: str, found: int, supported: int) -> None:
    if found > supported:
        raise UserError(
            f"{path!s} is a {kind} of format {found}, newer than this USEA reads ({supported}). "
            "Upgrade USEA or use another output folder; the file is untouched."
        )


def record_of(header: dict[str, Any], evaluations: int) -> Record:
    algorithm = header["algorithm"]
    problem = header["problem"]
    names = map(sys.intern, [algorithm["label"], algorithm["id"], problem["label"], problem["id"]])
    best = math.inf if header["best"] is None else header["best"]
    numbers = [header["dim"], header["budget"], header["seed"], evaluations, best]
    times = [header["seconds"], header["cpu_seconds"], header["finished"]]
    versions = libraries.versions_text(algorithm["settings"], header["packages"], header)
    texts = map(sys.intern, [config_text(algorithm), config_text(problem), versions])
    return Record._make([header["id"], *names, *numbers, *times, header.get("oracle_calls", 0), *texts])


def config_text(component: dict[str, Any]) -> str:
    """Return the JSON of a stored algorithm's or problem's settings and code."""
    return json.dumps({"settings": component["settings"], "code": component["code"]}, sort_keys=True)


def fields(component: Component) -> dict[str, Any]:
    return {"label": component.label, "settings": component.settings, "code": component.code}


# `pyarrow.array` would import pandas into every worker, which costs a third of a second and 50 MB.
def _numbers(values: Array) -> pa.Array:
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [None, pa.py_buffer(values)])


def _lists(rows: Array) -> pa.Array:
    offsets = np.arange(len(rows) + 1, dtype=np.int32) * rows.shape[1]
    return pa.ListArray.from_arrays(_numbers(offsets), _numbers(rows.ravel()))


def _texts(text: str, count: int) -> pa.Array:
    data = text.encode()
    offsets = np.arange(count + 1, dtype=np.int32) * len(data)
    return pa.StringArray.from_buffers(count, pa.py_buffer(offsets), pa.py_buffer(data * count))
