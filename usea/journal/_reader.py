"""Read a journal of any format, also after a spreadsheet has saved it or a user has filled it in."""

import dataclasses
import itertools
import json
import re
import warnings
from functools import cached_property
from pathlib import Path

import numpy as np

from usea.shared.checks import InputWarning
from usea.shared.text import fold, unescaped
from usea.space.box import Space
from usea.space.variables import Real, label_of
from usea.system.disk import explain
from usea.tables.reader import read_table
from usea.tables.table import Row, Table
from usea.task.evaluation import Evaluation, Role
from usea.task.outcome import Responses

from ._file import read_whole
from ._layout import AFTER, FORMAT, OUTSIDE, RESPONSES, SETUP, Layout, is_journal_header, joined, unpack, variable_title
from ._rows import RowReader, whole
from ._setup import Setup

STATUSES = ("ok", "failed", "infeasible", OUTSIDE, *Role)


class StoredJournal:
    """This holds the whole rows of a journal. A last row that was cut off while it was written is not among them."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.rows = table.rows[:-1] if self._last_row_is_torn() else table.rows
        self.version = 1 if table.column("told") is None or table.column("setup") is None else FORMAT
        self.was_edited = False  # whether it has rows that are not of our writing, once they have been read
        for row in (row for row in self.rows if self.cell(row, "format") not in ("", "format")):
            table.check_width(row)
            text = self.cell(row, "format")
            if not (match := re.fullmatch(r"usea-journal-(\d{1,6})", fold(text))):
                raise table.error(row, f"not a whole journal row: its format is {text[:40]!r}")
            self.version = int(match[1]) or 1
            if self.version > FORMAT:
                raise ValueError(
                    f"{table.source} is a journal of format {match[1]}, newer than this USEA reads ({FORMAT})"
                )

    @classmethod
    def parse(cls, path: Path, data: bytes) -> "StoredJournal":
        expected = "a journal's columns (evaluation, format, problem)"
        return cls(read_table(path, data, is_journal_header, expected, max_rows=None))

    @classmethod
    def read(cls, path: Path) -> "StoredJournal":
        """Read a journal without locking or changing it, so that its run may be going on."""
        try:
            with path.open("rb") as file:
                return cls.parse(path, read_whole(file, str(path)))
        except OSError as error:
            raise ValueError(f"cannot read {path}: {explain(error)}") from None

    def cell(self, row: Row, title: str) -> str:
        return row[self.table.column(title)]

    def is_ours(self, row: Row) -> bool:
        """Return True if the row was written by USEA, or copied from such a row."""
        return fold(self.cell(row, "format")).startswith("usea-journal")

    def own_cell(self, row: Row, title: str) -> str:
        """Return a cell of a column that the journal's format has. In an older one, that title may be a variable's."""
        return self.cell(row, title) if title in AFTER[self.version] else ""

    @cached_property
    def setup(self) -> Setup | None:
        """Return the problem that the journal states. That is None in format 1, and if its row was deleted."""
        for row in self.rows:
            if (text := self.own_cell(row, "setup")) and self.is_ours(row):
                text = joined([text, *self._long_cells(row, SETUP)])
                try:
                    setup = Setup.from_json(text, self._options_used)
                    return dataclasses.replace(setup, name=self.cell(row, "problem").partition(" ")[2])
                except ValueError as error:
                    raise self.table.error(row, str(error)) from None
        return None

    @property
    def name(self) -> str:
        """Return the problem's name, as the first row of ours has it."""
        return next((self.cell(row, "problem").partition(" ")[2] for row in self.rows if self.is_ours(row)), "")

    def _options_used(self, name: str) -> list[str]:
        cells = (self.cell(row, variable_title(name, self.version)) for row in self.rows if self.is_ours(row))
        return [label_of(unescaped(cell)) for cell in cells if cell]

    def _long_cells(self, row: Row, stem: str) -> list[str]:
        if self.version < 3:
            return []
        cells = (self.cell(row, f"{stem}{count}") for count in itertools.count(1))
        return list(itertools.takewhile(bool, cells))

    def _responses(self, row: Row) -> Responses:
        """Read a row's responses. Damaged ones are left out, which loses no output, as those have their own columns."""
        try:
            content = json.loads(joined(self._long_cells(row, RESPONSES)) or "{}")
            return {name: np.array(numbers, float).ravel() for name, numbers in content.items() if len(numbers)}
        except (ValueError, TypeError, AttributeError, RecursionError, OverflowError):
            return {}

    def guessed_setup(self) -> Setup:
        """Guess the setup of a journal that states none: real variables that span the rows, and no constraints."""
        header = self.table.header
        first = (self.table.column("f") or 0) + 1
        titles = header[first : first + self.numbers_a_row - 1]
        if not titles or not self.rows:
            raise ValueError(f"{self.table.source} has no evaluations yet")
        columns = [[self.table.number(row, first + i) for row in self.rows] for i in range(len(titles))]
        variables = tuple(Real(min(values), max(values)) for values in columns)
        return Setup(Space(variables, tuple(title.removeprefix("var:") for title in titles)))

    @cached_property
    def numbers_a_row(self) -> int:
        """Count the values, variables and constraints of a row. Return 0 if no row says."""
        return max((len(unpack(self.cell(row, "exact"))) for row in self.rows), default=0)

    @cached_property
    def seed(self) -> int | None:
        column = self.table.column("seed")
        for row in reversed(self.rows):
            if column is not None and row[column] and self.is_ours(row):
                return whole(self.table, row, column)
        return None

    def missing_variable(self, space: Space) -> str | None:
        return next(
            (name for name in space.names if self.table.column(variable_title(name, self.version)) is None), None
        )

    def evaluations(self, setup: Setup) -> list[Evaluation]:
        """Return the rows as evaluations of this problem, in the order of their numbers."""
        return self.evaluations_in(Layout(setup, seed=0))

    def evaluations_in(self, layout: Layout) -> list[Evaluation]:
        """Do the same for a journal that is to be continued. Options that only the rows have join its layout."""
        reader = RowReader(self.table, self.version, layout)
        rows, remarks = reader.data_rows(self.rows)
        evaluations, numbers = [], set()
        for row in rows:
            item = reader.evaluation(row, self._responses(row))
            if item.number in numbers or not self.cell(row, "format"):  # a row that was copied, or typed in
                item.number *= item.number not in numbers
                item.asked = item.told = None
                self.was_edited = True
            numbers.add(item.number)
            evaluations.append(item)
        fresh = itertools.count(max(numbers, default=0) + 1)
        for item in (item for item in evaluations if not item.number):
            item.number = next(fresh)
        self.was_edited |= bool(remarks or reader.remarks) or reader.loses_text
        for remark in [*remarks, *reader.remarks]:
            warnings.warn(f"{self.table.source}: {remark}", InputWarning, stacklevel=2)
        evaluations.sort(key=lambda item: item.number)
        if self.version == 1:  # which knew only one evaluation after another
            for place, item in enumerate(evaluations):
                item.asked, item.told = 2 * place + 1, 2 * place + 2
        return evaluations

    def _last_row_is_torn(self) -> bool:
        table, exact = self.table, self.table.column("exact")
        if not table.rows or exact != len(table.header) - 1 or table.rows[-1][exact].endswith("Z"):
            return False
        last = table.rows[-1]
        if last[exact] or (self.cell(last, "format") and not self.cell(last, "problem")):
            return True
        # A person's row is ended by a spreadsheet, or at least has not begun as ours do.
        looks_like_ours = last[0].isdigit() and (len(last.cells) <= 2 or last[1] in STATUSES)
        return looks_like_ours and not (table.ends_with_newline and len(last.cells) > 3)
