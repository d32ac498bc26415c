"""The journal: a CSV file that gets each evaluation, durably, as it completes."""

import contextlib
import hashlib
import json
import os
import uuid
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Self

import numpy as np

from usea.space.box import Space

from .journal_file import open_locked, sync_folder, write_synced
from .journal_format import (
    Evaluation,
    column_title,
    complete_rows,
    header_line,
    is_journal_header,
    lines,
    one_line,
    read_evaluations,
)
from .table import Row, Table, fold, read_table


class Journal:
    """Open and locked from construction until `close`. A file that is refused is never changed."""

    def __init__(self, path: str | os.PathLike[str], space: Space, name: str, seed: int | None) -> None:
        self.path = Path(path).expanduser()
        self._space = space
        variables = sorted(
            zip(space.names, *(part.tolist() for part in (space.lower, space.upper, space.integer)), strict=True)
        )
        self._box = "p" + hashlib.sha256(json.dumps(variables).encode()).hexdigest()[:10]
        self._problem = f"{self._box} {one_line(name)}".strip()
        self.seed = int(np.random.default_rng().integers(10**9)) if seed is None else seed
        self.evaluations: list[Evaluation] = []
        self._file = open_locked(self.path)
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
        line = self._lines([evaluation], len(self.evaluations) + 1)
        end = self._file.seek(0, os.SEEK_END)
        try:
            write_synced(self._file, line)
        except OSError as error:
            with contextlib.suppress(OSError):
                self._file.truncate(end)
            cause = f"cannot write to the journal {self.path}: {error.strerror}. This evaluation is not in it: "
            raise OSError(error.errno, f"{cause}f = {evaluation.f!r} at x = {evaluation.x.tolist()}") from None
        self.evaluations.append(evaluation)

    def _load(self, data: bytes, keep_seed: bool) -> None:
        heading = header_line(self._space)
        if heading.startswith(data):  # new, or cut off inside its header
            write_synced(self._file, heading[len(data) :])
            sync_folder(self.path)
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
            write_synced(self._file, b"\r\n")

    def _check_problem(self, table: Table, rows: Sequence[Row]) -> None:
        column = table.column("problem") or 0
        status = table.column("status")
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
        return lines(evaluations, first, self._space, self._problem, self.seed)

    def _rewrite(self, backup: bytes | None) -> None:
        """Replace the file by one in our own layout. What it held, perhaps with a user's columns, is kept beside it."""
        real = self.path.resolve()
        tag = uuid.uuid4().hex[:6]
        if backup:
            with open(real.with_name(f"{real.name}.{tag}.bak"), "xb", buffering=0) as copy:
                write_synced(copy, backup)
        temporary = real.with_name(f".{real.name}.{tag}.tmp")
        fresh = open_locked(temporary)
        try:
            write_synced(fresh, header_line(self._space) + self._lines(self.evaluations, 1))
            temporary.replace(real)
        except BaseException:
            fresh.close()
            temporary.unlink(missing_ok=True)
            raise
        sync_folder(real)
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
