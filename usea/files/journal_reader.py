"""Read a journal of any format, also after a spreadsheet has saved it or a user has filled it in."""

import dataclasses
import itertools
import json
import math
import re
from functools import cached_property
from pathlib import Path

import numpy as np

from usea.shared.text import fold, is_missing, last_digit
from usea.space.box import Space
from usea.space.points import FINE_ROUNDING
from usea.space.variables import Choice, Real, label_of
from usea.task.outcome import Outcome, Responses

from .evaluation import Evaluation, Role
from .journal_format import (
    AFTER,
    BEFORE,
    FORMAT,
    RESPONSES,
    SETUP,
    Layout,
    fingerprint,
    is_journal_header,
    joined,
    objective_titles,
    output_title,
    unpack,
    variable_title,
)
from .journal_setup import Setup
from .tables.reader import read_table
from .tables.table import Row, Table

SPREADSHEET_PRECISION = 1e-14  # they keep 15 digits


class StoredJournal:
    """The whole rows of a journal. A last row that was cut off while it was written is not among them."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.rows = table.rows[:-1] if self._last_row_is_torn() else table.rows
        self.version = 1 if table.column("told") is None or table.column("setup") is None else FORMAT
        for row in self.rows:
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

    def cell(self, row: Row, title: str) -> str:
        return row[self.table.column(title)]

    def own_cell(self, row: Row, title: str) -> str:
        """Of a column that the journal's format has. In an older one, that title may be a variable's."""
        return self.cell(row, title) if title in AFTER[self.version] else ""

    @cached_property
    def setup(self) -> Setup | None:
        """None in format 1, and if the row that held it was deleted."""
        for row in self.rows:
            if text := self.own_cell(row, "setup"):
                text = joined([text, *self._long_cells(row, SETUP)])
                try:
                    return dataclasses.replace(Setup.from_json(text), name=self.cell(row, "problem").partition(" ")[2])
                except ValueError as error:
                    raise self.table.error(row, str(error)) from None
        return None

    def _long_cells(self, row: Row, stem: str) -> list[str]:
        if self.version < 3:
            return []
        cells = (self.cell(row, f"{stem}{count}") for count in itertools.count(1))
        return list(itertools.takewhile(bool, cells))

    def _responses(self, row: Row) -> Responses:
        """Damaged ones only cost the search some knowledge, since the outputs stand in columns of their own."""
        try:
            content = json.loads(joined(self._long_cells(row, RESPONSES)) or "{}")
            return {name: np.array(numbers, float).ravel() for name, numbers in content.items() if len(numbers)}
        except (ValueError, TypeError, AttributeError, RecursionError, OverflowError):
            return {}

    def guessed_setup(self) -> Setup:
        """For a journal that does not state one: real variables that span the rows, and no constraints."""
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
        """The value, the variables and the constraints; or 0 if no row says."""
        return max((len(unpack(self.cell(row, "exact"))) for row in self.rows), default=0)

    @cached_property
    def seed(self) -> int | None:
        column = self.table.column("seed")
        for row in reversed(self.rows):
            if column is not None and row[column]:
                return self._whole(row, column)
        return None

    def missing_variable(self, space: Space) -> str | None:
        return next(
            (name for name in space.names if self.table.column(variable_title(name, self.version)) is None), None
        )

    def evaluations(self, layout: Layout) -> list[Evaluation]:
        """In the order of their numbers. Options that only the rows have are added to the layout."""
        names, limits = layout.setup.space.names, layout.setup.limits.names
        titles = [
            *objective_titles(layout.setup),
            *(variable_title(name, self.version) for name in names),
            *(output_title(name, names, self.version) for name in limits),
        ]
        columns = []
        for title in titles:
            if (column := self.table.column(title)) is None:
                raise ValueError(f"{self.table.source} has no column {title}")
            columns.append(column)
        own = {*columns, *(self.table.column(title) for title in BEFORE + AFTER[self.version])}
        extras = {i: title for i, title in enumerate(self.table.header) if title and i not in own}
        more = {i for i, title in extras.items() if title.startswith("more:")}
        layout.more = [extras.pop(i) for i in sorted(more)] if self.version >= 3 else []
        extras |= {i: f"out:{extras[i]}" for i in more & extras.keys()}
        first = layout.setup.goal.n_objectives
        places = np.r_[
            :first, first + np.argsort(np.argsort(names)), first + len(names) + np.argsort(np.argsort(limits))
        ]

        evaluations = []
        for row in self.rows:
            exact = unpack(self.cell(row, "exact"))
            hidden = exact[places].tolist() if len(exact) == len(places) else [math.nan] * len(places)
            cells = {title: row[i] for i, title in extras.items() if row[i]}
            evaluations.append(self._evaluation(row, layout, list(zip(columns, hidden, strict=True)), cells))
        layout.extras = list(dict.fromkeys(extras.values()))
        evaluations.sort(key=lambda item: item.number)
        if self.version == 1:  # which knew only one evaluation after another
            for place, item in enumerate(evaluations):
                item.asked, item.told = 2 * place + 1, 2 * place + 2
        return evaluations

    def _evaluation(
        self, row: Row, layout: Layout, fields: list[tuple[int, float]], extras: dict[str, str]
    ) -> Evaluation:
        """`fields` has the column and the exact number of each objective, of each variable and of each constraint."""
        count, status = len(layout.setup.space.names), fold(self.cell(row, "status"))
        first = layout.setup.goal.n_objectives
        asked, told = (self._tick(row, title) for title in ("asked", "told"))
        was_pending = asked is not None and told is None
        x = [
            self._option(row, layout, i, *field) if i in layout.labels else self._number(row, *field, typed=was_pending)
            for i, field in enumerate(fields[first : first + count])
        ]
        if not np.isfinite(x).all():
            raise self.table.error(row, "a variable has no finite value")
        results = [*fields[:first], *fields[first + count :]]
        f, *g = (self._result(row, *field) for field in results)

        # A value typed into a failed row stands, and so does "failed" typed into any other.
        if status == "failed" and (was_pending or math.isfinite(fields[0][1])):
            f = math.nan
        role = Role(status) if status in list(Role) else Role.SEARCH
        if was_pending and role in (Role.SEARCH, Role.PENDING):
            typed = zip(results[:first], [f, *g], strict=False)
            gave_up = status == "failed" or any(row[field[0]] and not math.isfinite(value) for field, value in typed)
            complete = all(row[column] for column, _ in results)
            role = Role.SEARCH if gave_up or complete else Role.PENDING

        seconds = self.table.column("seconds")
        duration = self.table.number(row, seconds) if seconds is not None and row[seconds] else 0.0
        outcome = Outcome(np.array([f, *g]), duration, self.cell(row, "note"), extras, self._responses(row))
        if role != Role.PENDING:
            outcome = layout.setup.goal.settled(outcome)
        number = self._whole(row, self.table.column("evaluation") or 0)
        return Evaluation(np.array(x) + 0.0, outcome, number, role, asked, told)

    def _result(self, row: Row, column: int, exact: float) -> float:
        if is_missing(row[column]):
            return exact if math.isinf(exact) else math.nan
        return self._number(row, column, exact)

    def _number(self, row: Row, column: int, exact: float, typed: bool = False) -> float:
        """A cell that a spreadsheet rounded gets its digits back, and an edited one stands.

        In a row that was filled in by hand, a coarse rounding is `typed`: it is what the experiment really had.
        """
        value = self.table.number(row, column)
        if value == exact or not math.isfinite(exact):
            return value
        allowed = 0.5 * last_digit(self.table.plain(row[column])) + SPREADSHEET_PRECISION * abs(exact)
        if typed:
            allowed = min(allowed, FINE_ROUNDING * abs(exact))
        return exact if abs(value - exact) <= allowed else value

    def _option(self, row: Row, layout: Layout, variable: int, column: int, exact: float) -> int:
        """A cell that is no option may be one that a spreadsheet took for a date or a formula."""
        choice, labels = layout.setup.space.variables[variable], layout.labels[variable]
        assert isinstance(choice, Choice)
        text = label_of(row[column].removeprefix("'") if row[column].startswith("'=") else row[column])
        if (index := choice.index(text)) is not None:
            return index
        for index, label in enumerate(labels):
            if fingerprint(label) == exact or label == text:
                return index
        labels.append(text)
        return len(labels) - 1

    def _tick(self, row: Row, title: str) -> int | None:
        return self._whole(row, self.table.column(title) or 0) if self.own_cell(row, title) else None

    def _whole(self, row: Row, column: int) -> int:
        if row[column].isascii() and row[column].isdigit() and len(row[column]) < 100:
            return int(row[column])
        if not 0 <= (value := self.table.number(row, column)) < math.inf:
            raise self.table.error(row, f"column {self.table.header[column]}: {row[column]!r} is no count")
        return int(value)

    def _last_row_is_torn(self) -> bool:
        table, exact = self.table, self.table.column("exact")
        if not table.rows or exact != len(table.header) - 1 or table.rows[-1][exact].endswith("Z"):
            return False
        last = table.rows[-1]
        typed_in = table.ends_with_newline and not last[exact] and self.cell(last, "problem")
        return not typed_in
