"""The journal: a CSV file that gets each evaluation, durably, as it completes."""

import dataclasses
import os
import warnings
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from usea.shared.checks import InputWarning, check_count
from usea.shared.log import log
from usea.shared.text import fold
from usea.shared.types import Array
from usea.tables.workbook import is_workbook
from usea.task.evaluation import Evaluation, Role

from ._file import JournalFile
from ._layout import FORMAT, Layout, objective_titles
from ._reader import StoredJournal
from ._setup import Setup

FAILURES = ("failed", Role.OUTAGE, Role.RETRIED, Role.STALE)


class Journal:
    """A journal is open and locked from construction until `close`. A file that is refused is never changed."""

    def __init__(self, path: str | os.PathLike[str], setup: Setup, seed: int | None) -> None:
        if seed is not None:
            check_count("with a journal, seed", seed, 0)
        self._layout = Layout(setup, int(np.random.default_rng().integers(10**9)) if seed is None else seed)
        self.evaluations: list[Evaluation] = []
        self._places: dict[Evaluation, int] = {}  # among those
        # For each row that this process has written, and for the next: where it starts, and the CRC-32 of all before.
        self._starts: dict[int, tuple[int, int]] = {}
        self._file = JournalFile(Path(path))
        try:
            self._load(self._file.read(), keep_seed=seed is None)
            data = self._file.read()
            self._places = {item: place for place, item in enumerate(self.evaluations)}
            self._starts = {len(self.evaluations): (len(data), zlib.crc32(data))}
            self._partly_typed = {item for item in self.evaluations if _is_partly_typed(item)}
        except BaseException:
            self.close()
            raise

    @property
    def name(self) -> str:
        return self._file.name

    @property
    def seed(self) -> int:
        return self._layout.seed

    @property
    def setup(self) -> Setup:
        return self._layout.setup

    def unknown_option(self, x: Array) -> str:
        """Return the text that a row has in the place of an option, if any."""
        space, labels = self._layout.setup.space, self._layout.labels
        return next((repr(labels[i][int(x[i])]) for i in labels if x[i] > space.upper[i]), "")

    def restate(self, **fields: Any) -> None:
        """Change these fields of the setup. The next save writes them, in one step with its rows."""
        layout, self._starts = self._layout, {}
        self._layout = Layout(dataclasses.replace(layout.setup, **fields), layout.seed)
        self._layout.extras, self._layout.more, self._layout.labels = layout.extras, layout.more, layout.labels

    def close(self) -> None:
        self._file.close()

    def save(self, changed: Sequence[Evaluation]) -> None:
        """Add the evaluations that are new to the journal, and bring the rows of the others up to date.

        Only the rows from the first changed one on are written, where that is possible. Without any, all are.
        """
        new = [item for item in changed if item not in self._places]
        first = min((self._places.get(item, len(self.evaluations)) for item in changed), default=-1)
        try:
            is_intact = self._file.is_intact()
            if not is_intact and (copy := self._file.back_up(unless=self._content())):
                log.warning(f"{self.name} was changed while this run had it open. That version is kept as {copy}.")
            elif self._partly_typed.intersection(changed):
                self._file.back_up()
            if self._layout.add_columns(changed) or not is_intact or first not in self._starts:
                self._rewrite(new)
            else:
                self._write_from(first, new)
        except OSError as error:
            self._starts = {}  # so that the next save writes everything
            values = [", ".join(map(repr, item.outcome.outputs.tolist())) for item in changed[:1]]
            lost = "".join(f" This evaluation is not in it: f = {f} at x = {changed[0].x.tolist()}" for f in values)
            raise OSError(error.errno, f"cannot write to the journal {self.name}: {error.strerror}.{lost}") from None
        self._partly_typed.difference_update(changed)
        for item in new:
            self._places[item] = len(self.evaluations)
            self.evaluations.append(item)

    def withdraw(self, items: Sequence[Evaluation]) -> None:
        """Remove the rows of pending evaluations that were started and then ended by this run."""
        self.evaluations = [item for item in self.evaluations if item not in items]
        self._places = {item: place for place, item in enumerate(self.evaluations)}
        self.save([])

    def _rewrite(self, new: Sequence[Evaluation]) -> None:
        self._layout.add_columns([])
        header, lines = self._layout.header(), self._layout.lines([*self.evaluations, *new], first=True)
        self._file.replace(b"".join([header, *lines]))
        self._starts = {0: (len(header), zlib.crc32(header))}
        self._note_starts(0, lines)

    def _write_from(self, first: int, new: Sequence[Evaluation]) -> None:
        lines = self._layout.lines([*self.evaluations[first:], *new], first=not first)
        if first == len(self.evaluations):
            self._file.append(b"".join(lines))
        else:
            self._file.replace_end(*self._starts[first], b"".join(lines))
        self._note_starts(first, lines)

    def _note_starts(self, first: int, lines: Sequence[bytes]) -> None:
        for place, line in enumerate(lines, first):
            start, checksum = self._starts[place]
            self._starts[place + 1] = start + len(line), zlib.crc32(line, checksum)

    def _content(self) -> bytes:
        self._layout.add_columns([])
        return b"".join([self._layout.header(), *self._layout.lines(self.evaluations, first=True)])

    def _load(self, data: bytes, keep_seed: bool) -> None:
        heading = self._layout.header()
        if heading.startswith(data):  # new, or cut off inside its header
            self._file.append(heading[len(data) :])
            return
        if is_workbook(Path(self.name), data):
            raise ValueError(f"{self.name} is a workbook, and a journal is a CSV file; save it as CSV")
        stored = StoredJournal.parse(Path(self.name), data)
        setup = self._continued(stored)
        self._layout = Layout(setup, stored.seed if keep_seed and stored.seed is not None else self.seed)
        self.evaluations = stored.evaluations_in(self._layout) if stored.rows else []

        table = stored.table
        torn = len(stored.rows) < len(table.rows)
        ours = data.startswith(self._layout.header()) and table.encoding == "utf-8" and stored.version == FORMAT
        if torn and not stored.is_ours(last := table.rows[-1]) and len(last.cells) > 3:
            message = f"{self.name}: row {last.number} is left out, since it was cut off: {','.join(last.cells)[:1000]}"
            warnings.warn(f"{message}. If you typed it, end its line", InputWarning, stacklevel=2)
        if (
            not ours or stored.was_edited or (torn and table.ends_with_newline)
        ):  # an older format, or another program has saved it
            self._file.back_up()
            self._file.replace(self._content())
        elif stored.rows and not (stored.setup and _same(stored.setup, setup)):
            self._file.replace(self._content())
        elif torn:
            self._file.truncate(data.rstrip(b"\r\n\0").rfind(b"\n") + 1)
        elif not data.endswith(b"\n"):
            self._file.truncate(len(data.rstrip(b"\r\0")))
            self._file.append(b"\r\n")

    def _continued(self, stored: StoredJournal) -> Setup:
        """Return the setup to go on with. Refuse another problem's journal, and warn of any other difference."""
        setup, old = self._layout.setup, stored.setup
        if not stored.rows:
            return setup
        if cause := _conflict(stored, setup):
            raise ValueError(
                f"{self.name} is the journal of another problem: it {cause}. Use a new journal, or give the old "
                "problem's settings and name if it is the same one. To learn from it, pass it as a related study."
            )
        if old is not None:
            changes = setup.changes(old)
        else:
            digests = {
                fold(stored.cell(row, "problem").partition(" ")[0]) for row in filter(stored.is_ours, stored.rows)
            }
            changes = [] if digests <= {setup.problem.partition(" ")[0]} else ["it had other bounds or integer marks"]
        if changes:
            warnings.warn(f"going on with {self.name}, but {'; '.join(changes)}", InputWarning, stacklevel=2)
        return setup if old is None else setup.remembering(old)


def _is_partly_typed(item: Evaluation) -> bool:
    """Return True for a pending row with some of its results, which its evaluation would replace."""
    return item.role == Role.PENDING and bool(np.isfinite(item.outcome.outputs).any())


def _same(first: Setup, second: Setup) -> bool:
    return first.to_json() == second.to_json() and first.problem == second.problem


def _output_titles(setup: Setup) -> set[str]:
    return {*objective_titles(setup), *setup.limits.names}


def _conflict(stored: StoredJournal, setup: Setup) -> str:
    if missing := stored.missing_variable(setup.space):
        return f"has no variable {missing} (as initial data, it can be given a value for that)"
    if stored.setup is not None:
        ours = set(setup.space.names)
        for name in (name for name in stored.setup.space.names if name not in ours):
            return f"has the further variable {name}"
    elif stored.numbers_a_row not in (0, len(setup.space.names) + setup.goal.n_outputs):
        return "has another number of variables or constraints"

    # Failures alone stay welcome under any name and direction: they are what a mistyped command leaves behind.
    rows = [row for row in stored.rows if fold(stored.cell(row, "status")) not in FAILURES or stored.cell(row, "f")]
    name = setup.problem.partition(" ")[2]
    for row in filter(stored.is_ours, rows):
        if fold(theirs := stored.cell(row, "problem").partition(" ")[2]) != fold(name):
            return f"is named {theirs!r} in row {row.number}, and this one {name!r}"
    if stored.setup is not None and (rows or _output_titles(stored.setup) != _output_titles(setup)):
        return setup.conflict(stored.setup)
    return ""
