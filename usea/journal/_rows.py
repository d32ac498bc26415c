"""Read one row of a journal as an evaluation. What a person typed into it is kept, or else named in a message."""

import dataclasses
import math
import re
from collections.abc import Sequence

import numpy as np

from usea.shared.text import fold, is_missing, last_digit, one_line, unescaped
from usea.shared.types import Array
from usea.space.points import FINE_ROUNDING, read_point
from usea.space.variables import Choice, label_of
from usea.tables.body import data_rows
from usea.tables.statuses import BAD, GIVEN_UP, GOOD, UNFINISHED
from usea.tables.table import Row, Table
from usea.task.admissibility import Admissibility
from usea.task.evaluation import Evaluation, Role
from usea.task.outcome import Outcome, Responses

from ._layout import (
    AFTER,
    BEFORE,
    NOTE_LENGTH,
    OUTSIDE,
    Layout,
    fingerprint,
    objective_titles,
    output_title,
    unpack,
    variable_title,
)

SPREADSHEET_PRECISION = 1e-14  # they keep 15 digits
_SPREADSHEETS_OWN = re.compile(r"#\w+[?!/].*|Err:\d+|.*\d.*")  # an error, or a date, a time or another number


class RowReader:
    """This reads rows. It adds the journal's further columns to the layout, and any options that only the rows have."""

    def __init__(self, table: Table, version: int, layout: Layout) -> None:
        self._table = table
        self._version = version
        self._layout = layout
        self._space, self._goal = space, goal = layout.setup.space, layout.setup.goal
        self._variables = [self._column(variable_title(name, version)) for name in space.names]
        limits = [output_title(name, space.names, version) for name in goal.limits.names]
        self._outputs = [self._column(title) for title in [*objective_titles(layout.setup), *limits]]
        self.remarks: list[str] = []
        self.loses_text = False  # whether a row will not be written back with all that it holds

        # The columns of the numbers in the cell `exact`, in their order.
        self._packed = self._outputs[: goal.n_objectives] + [self._variables[i] for i in np.argsort(space.names)]
        self._packed += [self._outputs[goal.n_objectives + j] for j in np.argsort(goal.limits.names)]

        own = {*self._packed, *(table.column(title) for title in BEFORE + AFTER[version])}
        self._extras = {i: unescaped(title) for i, title in enumerate(table.header) if title and i not in own}
        more = [i for i, title in self._extras.items() if title.startswith("more:")]
        layout.more = [self._extras.pop(i) for i in more] if version >= 3 else []
        self._extras |= {i: f"out:{self._extras[i]}" for i in more if version < 3}
        untitled = [i for i, title in enumerate(table.header) if not title and any(row[i] for row in table.rows)]
        self._extras |= {i: f"column {i + 1}" for i in untitled}
        layout.extras = list(dict.fromkeys(self._extras.values()))

    def data_rows(self, rows: Sequence[Row]) -> tuple[list[Row], list[str]]:
        """Return the rows without the notes and totals that a person has added, and a remark on each of those."""
        marker = self._table.column("format")
        numeric = [
            *(column for i, column in enumerate(self._variables) if i not in self._layout.labels),
            *self._outputs,
        ]
        return data_rows(self._table, rows, numeric, lambda row: fold(row[marker]).startswith("usea-journal"))

    def evaluation(self, row: Row, responses: Responses) -> Evaluation:
        """Read one row. The evaluation's number is 0 if the row has none."""
        packed = unpack(self._cell(row, "exact")).tolist()
        exact = dict(zip(self._packed, packed, strict=True)) if len(packed) == len(self._packed) else {}
        asked, told = (
            self._count(row, title) if title in AFTER[self._version] else None for title in ("asked", "told")
        )
        status = self._status(row)
        was_pending = told is None and (asked is not None or status == Role.PENDING or not self._cell(row, "format"))
        x = self._point(row, exact, was_pending)
        outputs = np.array([self._result(row, column, exact.get(column, math.nan)) for column in self._outputs])

        # A value typed into a failed row stands, and so does "failed" typed into any other.
        if status == "failed" and (was_pending or math.isfinite(exact.get(self._outputs[0], math.nan))):
            outputs[0] = math.nan
        role = Role(status) if status in list(Role) else Role.SEARCH
        if was_pending and role in (Role.SEARCH, Role.PENDING):
            typed = np.array([bool(row[column]) for column in self._outputs])
            gave_up = status == "failed" or (typed & ~np.isfinite(outputs))[: self._goal.n_objectives].any()
            role = Role.SEARCH if gave_up or typed.all() else Role.PENDING
        if role == Role.CANCELLED and np.isfinite(outputs[0]):
            self.remarks.append(f"Row {row.number} is cancelled, so its value is not used.")

        seconds = self._table.column("seconds")
        duration = self._table.number(row, seconds) if seconds is not None and row[seconds] else 0.0
        extras = {title: unescaped(row[i]) for i, title in self._extras.items() if row[i]}
        outcome = Outcome(outputs, duration, self._cell(row, "note"), extras, responses)
        if role != Role.PENDING:
            outcome = self._goal.settled(outcome)
        if not outcome.ok and self._table.is_number(row[self._outputs[0]]) and math.isfinite(self._first_value(row)):
            outcome = self._failed_despite_a_value(row, outcome, status)
        self.loses_text |= one_line(outcome.note)[-NOTE_LENGTH:] != outcome.note or float(f"{duration:.4g}") != duration
        admissibility = Admissibility.MODEL_ONLY if status == OUTSIDE else Admissibility.ADMISSIBLE
        number = self._count(row, "evaluation") or 0
        return Evaluation(x, outcome, number, role, asked, told, admissibility, f"row {row.number}")

    def _first_value(self, row: Row) -> float:
        return self._table.number(row, self._outputs[0])

    def _failed_despite_a_value(self, row: Row, outcome: Outcome, status: str) -> Outcome:
        """Keep the value in the note, since a failure's own cell for it is empty."""
        header = self._table.header
        lacking = [header[column] for column in self._outputs[1:] if not self._table.is_number(row[column])]
        cause = "its status says so" if status == "failed" else f"{', '.join(lacking) or 'an output'} has no number"
        kept = f"{header[self._outputs[0]]} was {row[self._outputs[0]]}"
        self.remarks.append(f"Row {row.number} counts as failed, since {cause}. Its note now says that {kept}.")
        return dataclasses.replace(outcome, note="; ".join(filter(None, [outcome.note, kept])))

    def _column(self, title: str) -> int:
        if (column := self._table.column(title)) is None:
            raise ValueError(f"{self._table.source} has no column {title}")
        return column

    def _cell(self, row: Row, title: str) -> str:
        return row[self._table.column(title)]

    def _count(self, row: Row, title: str) -> int | None:
        column = self._table.column(title)
        return whole(self._table, row, column) if column is not None and row[column] else None

    def _status(self, row: Row) -> str:
        word = fold(self._cell(row, "status")).removesuffix(".")
        if word not in GOOD | BAD | UNFINISHED:
            raise self._table.error(row, f"column status: what is {word[:40]!r}? Write ok, failed or cancelled")
        return "failed" if word in BAD else Role.CANCELLED if word in GIVEN_UP else word

    def _point(self, row: Row, exact: dict[int, float], was_pending: bool) -> Array:
        def read(i: int) -> float:
            column = self._variables[i]
            if i in self._layout.labels:
                return self._option(row, i, exact.get(column, math.nan))
            return self._number(row, column, exact.get(column, math.nan), typed=was_pending)

        x = read_point(self._space, read)
        if not np.isfinite(x).all():
            raise self._table.error(row, f"variable {self._space.names[np.isfinite(x).argmin()]} has no finite value")
        for i in np.flatnonzero(~self._space.active(x)):
            if row[self._variables[i]]:
                self.remarks.append(
                    f"In row {row.number}, {self._space.names[i]} is not active, so its value is not used."
                )
        return x

    def _result(self, row: Row, column: int, exact: float) -> float:
        if is_missing(row[column]) or fold(row[column]) in BAD or row[column] == "'-inf":
            return exact if math.isinf(exact) else math.nan
        return self._number(row, column, exact)

    def _number(self, row: Row, column: int, exact: float, typed: bool = False) -> float:
        """Read a number. A cell that a spreadsheet rounded gets its digits back, and an edited one is kept.

        In a row that was filled in by hand, a coarse rounding is `typed`: it is what the experiment really had.
        """
        value = self._table.number(row, column)
        if value == exact or not math.isfinite(exact):
            return value
        allowed = 0.5 * last_digit(self._table.plain(row[column])) + SPREADSHEET_PRECISION * abs(exact)
        if typed:
            allowed = min(allowed, FINE_ROUNDING * abs(exact))
        return exact if abs(value - exact) <= allowed else value

    def _option(self, row: Row, variable: int, exact: float) -> int:
        """Read an option's index.

        A cell that is no option is kept as it was typed, unless a spreadsheet took ours for a date or a formula.
        """
        choice, labels, cell = (
            self._space.variables[variable],
            self._layout.labels[variable],
            row[self._variables[variable]],
        )
        assert isinstance(choice, Choice)
        text = label_of(unescaped(cell))
        if (index := choice.index(text)) is not None or (index := choice.index(cell)) is not None:
            return index
        for index, label in enumerate(labels):
            if fingerprint(label) == exact and _is_mangled(label, text):
                self.remarks.append(f"In row {row.number}, {text!r} is taken for a spreadsheet's version of {label!r}.")
                return index
        if text not in labels:
            labels.append(text)
        return labels.index(text)


def _is_mangled(label: str, text: str) -> bool:
    """Return True if a spreadsheet made this text of the label, as when 1-2 has become a date.

    A plain number that has become another one was typed.
    """
    invites = re.match(r"[-+=@]\D|\d+ ?[-/:.]\d+[-/:.]\d|\d+ ?[-/:]|[A-Za-z]{3,9}[- ]?\d{1,4}$", label)
    is_date = re.search(r"\d[-/:. ]\w|\w[-/ ]\d|^\d{5}$|^[#E]", text)
    return bool(invites and is_date and _SPREADSHEETS_OWN.fullmatch(text))


def whole(table: Table, row: Row, column: int) -> int:
    if row[column].isascii() and row[column].isdigit() and len(row[column]) < 100:
        return int(row[column])
    if not 0 <= (value := table.number(row, column)) < math.inf:
        raise table.error(row, f"column {table.header[column]}: {row[column]!r} is no count")
    return int(value)
