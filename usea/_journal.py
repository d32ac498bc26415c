"""The journal: a CSV file that gets each evaluation, durably, as it completes. docs/formats.md describes it."""

import base64
import contextlib
import csv
import hashlib
import io
import json
import math
import os
import re
import uuid
import weakref
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from ._csv import Row, Table, find, fold, is_missing, read_table, shown_as
from ._space import Space
from ._types import Array

FORMAT = 1
BEFORE, AFTER = ["evaluation", "status", "f"], ["seconds", "note", "format", "problem", "seed", "exact"]
NOTE_LENGTH = 2000


@dataclass(frozen=True, eq=False)
class Evaluation:
    """`f` is NaN or infinite if the evaluation failed; `note` then says why."""

    x: Array
    f: float
    seconds: float = 0.0
    note: str = ""


def column_title(name: str) -> str:
    """A variable's column. A prefix keeps it from being a formula, a number or one of the journal's own columns."""
    plain = (name[0].isalpha() or name[0] == "_") and fold(name) not in BEFORE + AFTER and name[:4] != "var:"
    return name if plain else f"var:{name}"


def is_journal_header(cells: Sequence[str]) -> bool:
    return all(find(cells, name) for name in ("evaluation", "format", "problem"))


class Journal:
    """Open and locked from construction until `close`. A file that is refused is never changed."""

    def __init__(self, path: str | os.PathLike[str], space: Space, name: str, seed: int | None) -> None:
        self.path, self._space = Path(path).expanduser(), space
        self._header = [*BEFORE, *map(column_title, space.names), *AFTER]
        variables = sorted(
            zip(space.names, *(part.tolist() for part in (space.lower, space.upper, space.integer)), strict=True)
        )
        self._box = "p" + hashlib.sha256(json.dumps(variables).encode()).hexdigest()[:10]
        self._problem = f"{self._box} {_one_line(name)}".strip()
        self.seed = int(np.random.default_rng().integers(10**9)) if seed is None else seed
        self.evaluations: list[Evaluation] = []
        self._file = _open_locked(self.path)
        try:
            self._load(self._file.read(), keep_seed=seed is None)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        self.close()

    def close(self) -> None:
        self._file.close()

    def append(self, evaluation: Evaluation) -> None:
        self._follow_path()
        line, end = self._lines([evaluation], len(self.evaluations) + 1), self._file.seek(0, os.SEEK_END)
        try:
            _write(self._file, line)
        except OSError as error:
            with contextlib.suppress(OSError):
                self._file.truncate(end)
            cause = f"cannot write to the journal {self.path}: {error.strerror}. This evaluation is not in it: "
            raise OSError(error.errno, f"{cause}f = {evaluation.f!r} at x = {evaluation.x.tolist()}") from None
        self.evaluations.append(evaluation)

    def _load(self, data: bytes, keep_seed: bool) -> None:
        heading = _csv([self._header], first=True)
        if heading.startswith(data):  # new, or cut off inside its header
            _write(self._file, heading[len(data) :])
            _sync_folder(self.path)
            return
        table = read_table(self.path, is_journal_header, "a journal's columns (evaluation, format, problem)", data)
        rows = complete_rows(table)
        self._check_problem(table, rows)
        self.evaluations = read_evaluations(table, rows, self._space)
        column = table.column("seed")
        for row in rows if keep_seed else []:
            if column is not None and row[column]:
                self.seed = int(row[column]) if row[column].isdigit() else int(table.number(row, column))
        ours = data.startswith(heading) and table.encoding == "utf-8"
        if not ours or (len(rows) < len(table.rows) and table.ends_with_newline):  # another program has saved it
            self._rewrite(backup=data)
        elif len(rows) < len(table.rows):
            self._file.truncate(data.rstrip(b"\r\n\0").rfind(b"\n") + 1)
        elif not data.endswith(b"\n"):
            self._file.truncate(len(data.rstrip(b"\r\0")))
            _write(self._file, b"\r\n")

    def _check_problem(self, table: Table, rows: Sequence[Row]) -> None:
        column, status = table.column("problem") or 0, table.column("status")
        missing = [name for name in self._space.names if table.column(column_title(name)) is None]
        for row in rows:
            box, _, name = row[column].partition(" ")
            if missing or fold(box) != self._box:
                cause = f"has no variable {missing[0]}" if missing else "has other variables, bounds or integer marks"
            # Failures under another name stay welcome: they are what a mistyped command leaves behind.
            elif fold(row[column]) != fold(self._problem) and (status is None or fold(row[status]) != "failed"):
                cause = f"is named {name!r}, and this one {self._problem.partition(' ')[2]!r}"
            else:
                continue
            raise ValueError(
                f"{self.path} is the journal of another problem: row {row.number} {cause}. Use a new journal, "
                "or give the old problem's name if it is the same one. To reuse its values, pass it as initial data."
            )

    def _lines(self, evaluations: Iterable[Evaluation], first: int) -> bytes:
        rows = []
        for number, item in enumerate(evaluations, first):
            ok = math.isfinite(item.f)
            visible = [repr(float(value)).removesuffix(".0") for value in item.x]
            exact = _pack([item.f, *item.x[np.argsort(self._space.names)]])
            note = _one_line(item.note)[-NOTE_LENGTH:]
            note = f"note: {note}" if note and not note[0].isalpha() else note
            result = [number, "ok" if ok else "failed", repr(item.f) if ok else "", *visible]
            rows.append(
                [*result, f"{item.seconds:.4g}", note, f"usea-journal-{FORMAT}", self._problem, self.seed, exact]
            )
        return _csv(rows)

    def _rewrite(self, backup: bytes | None) -> None:
        """Replace the file by one in our own layout. What it held, perhaps with a user's columns, is kept beside it."""
        real = self.path.resolve()
        tag = uuid.uuid4().hex[:6]
        if backup:
            with open(real.with_name(f"{real.name}.{tag}.bak"), "xb", buffering=0) as copy:
                _write(copy, backup)
        temporary = real.with_name(f".{real.name}.{tag}.tmp")
        fresh = _open_locked(temporary)
        try:
            _write(fresh, _csv([self._header], first=True) + self._lines(self.evaluations, 1))
            temporary.replace(real)
        except BaseException:
            fresh.close()
            temporary.unlink(missing_ok=True)
            raise
        _sync_folder(real)
        self._file.close()
        self._file = fresh

    def _follow_path(self) -> None:
        """If the file was deleted or saved over during the run, further lines would go nowhere: write it anew."""
        try:
            if os.path.samestat(os.fstat(self._file.fileno()), self.path.stat()):
                return
            self._rewrite(backup=self.path.read_bytes())
        except FileNotFoundError:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self._rewrite(backup=None)


def complete_rows(table: Table) -> list[Row]:
    """A journal's rows, less a last one that was cut off while it was written."""
    version, exact, rows = table.column("format") or 0, table.column("exact"), table.rows
    if rows and exact is not None and exact == len(table.header) - 1 and not rows[-1][exact].endswith("Z"):
        typed_in = table.ends_with_newline and not rows[-1][exact] and rows[-1][table.column("problem") or 0]
        rows = rows if typed_in else rows[:-1]
    for row in rows:
        table.check_width(row)
        if not (match := re.fullmatch(r"usea-journal-(\d+)", fold(row[version]))):
            raise table.error(row, f"not a whole journal row: its format is {row[version]!r}")
        if int(match[1]) > FORMAT:
            raise ValueError(f"{table.path} is a journal of format {match[1]}, newer than this USEA reads ({FORMAT})")
    return rows


def read_evaluations(table: Table, rows: Sequence[Row], space: Space) -> list[Evaluation]:
    """In the order of their numbers. A cell that a spreadsheet rounded gets its digits back; an edited one stands."""
    titles = ["f", *map(column_title, space.names)]
    columns = [column for title in titles if (column := table.column(title)) is not None]
    if len(columns) < len(titles):
        raise ValueError(f"{table.path} has no column {next(t for t in titles if table.column(t) is None)}")
    exact, seconds, note = (table.column(name) for name in ("exact", "seconds", "note"))
    places = np.r_[0, 1 + np.argsort(np.argsort(space.names))]
    evaluations = []
    for row in sorted(rows, key=lambda row: table.number(row, table.column("evaluation") or 0)):
        hidden = _unpack("" if exact is None else row[exact], len(titles))[places].tolist()
        failed = is_missing(row[columns[0]])
        values = [hidden[0] if math.isinf(hidden[0]) else math.nan] if failed else []
        for column, precise in list(zip(columns, hidden, strict=True))[failed:]:
            value = table.number(row, column)
            values.append(precise if value == precise or shown_as(table.plain(row[column]), precise) else value)
        try:
            x = space.check_points(values[1:])[0]
        except ValueError as error:
            raise table.error(row, str(error)) from None
        duration = table.number(row, seconds) if seconds is not None and row[seconds] else 0.0
        evaluations.append(Evaluation(x, values[0], duration, "" if note is None else row[note]))
    return evaluations


def _pack(values: Sequence[float]) -> str:
    """Text that no spreadsheet takes for a number, and whose last letter shows that the line is whole."""
    return "X" + base64.b16encode(np.array(values, ">f8").tobytes()).decode() + "Z"


def _unpack(text: str, count: int) -> Array:
    if not re.fullmatch(f"X[0-9A-F]{{{16 * count}}}Z", text, re.IGNORECASE):
        return np.full(count, np.nan)
    return np.frombuffer(base64.b16decode(text[1:-1], casefold=True), ">f8")


def _one_line(text: str) -> str:
    return " ".join("".join(char if char.isprintable() else " " for char in text).split())


def _csv(rows: Iterable[Sequence[object]], first: bool = False) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    # Without a byte-order mark, Excel would misread names outside ASCII.
    return text.getvalue().encode("utf-8-sig" if first and not text.getvalue().isascii() else "utf-8")


def _open_locked(path: Path) -> io.FileIO:
    import fcntl

    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = io.FileIO(path, "a+")
    except OSError as error:
        raise ValueError(f"cannot open the journal {path}: {error.strerror}") from None
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        file.close()
        raise ValueError(f"the journal {path} is in use by another process") from None
    file.seek(0)
    _OPEN.add(file)
    return file


def _write(file: io.FileIO, data: bytes) -> None:
    while data:
        data = data[file.write(data) :]
    os.fsync(file.fileno())


def _sync_folder(path: Path) -> None:
    with contextlib.suppress(OSError):  # not every file system can
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _close_in_child() -> None:
    for file in list(_OPEN):
        file.close()


# A forked pool worker would share the lock, and keep it if it outlived a killed run.
_OPEN: "weakref.WeakSet[io.FileIO]" = weakref.WeakSet()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_close_in_child)
