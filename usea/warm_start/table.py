"""Make sense of a user's table of earlier evaluations: which column is what, and which rows failed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from usea.shared.checks import unknown
from usea.shared.log import log
from usea.shared.text import fold, is_missing, without_unit
from usea.shared.words import counted, listed
from usea.space.box import Space
from usea.space.limits import Limits
from usea.space.points import read_point
from usea.space.variables import Choice
from usea.tables.body import data_rows
from usea.tables.statuses import BAD, GOOD, UNFINISHED
from usea.tables.table import Header, Row, Table
from usea.task.evaluation import Evaluation
from usea.task.goal import Goal
from usea.task.outcome import Outcome

VALUE_NAMES = ("f", "y", "value", "objective", "fun", "result", "cost", "loss", "score")
# Columns that number or date the rows, and so are never taken for the value unasked.
COUNTERS = {"#", "run", "id", "index", "idx", "no", "nr", "number", "row", "trial", "case", "test", "sample", "i", "n"}
COUNTERS |= {"evaluation", "eval", "iteration", "iter", "experiment", "seed", "date", "timestamp", "unnamed: 0"}
STATUS_NAMES = ("status", "state", "success", "ok", "converged", "valid")


@dataclass(frozen=True)
class Columns:
    variables: list[int]
    values: list[int]  # one for each objective
    constraints: list[int]
    status: int | None
    unused: list[int]

    @staticmethod
    def expected(space: Space) -> str:
        return f"the columns {listed(space.names)} and f"

    @staticmethod
    def fit(header: Header, space: Space) -> bool:
        """Return whether this is the header of such a table."""
        return bool(_variable_columns(header, space))

    @classmethod
    def of(cls, table: Table, space: Space, limits: Limits, titles: Sequence[str]) -> "Columns":
        """Find the columns of a table. Without `titles` of the values, there is one value, in the likeliest column."""
        variables = _variable_columns(table.header, space)
        for column in variables:
            table.column(table.header[column])  # refuses a title that stands twice
        taken = set(variables)
        constraints = []
        for name in limits.names:
            if (found := table.column(f"out:{name}", name)) is None:
                raise ValueError(f"{table.source} has no column for the constraint {name}")
            constraints.append(found)
        others = [i for i, title in enumerate(table.header) if title and i not in taken]
        status = next((i for name in STATUS_NAMES for i in table.header.find(name) if i in others), None)
        free = [i for i in others if i not in constraints and i != status]
        values = [_value_column(table, others, title) for title in titles] or [_value_column(table, free, None)]
        unused = [i for i in free if i not in values]
        return cls(variables, values, constraints, None if status in values else status, unused)


def from_table(table: Table, space: Space, goal: Goal, titles: Sequence[str]) -> list[Evaluation]:
    """Read a table's evaluations, and log what was read and what was not."""
    columns = Columns.of(table, space, goal.limits, titles)
    choices = {
        column: kind
        for kind, column in zip(space.variables, columns.variables, strict=True)
        if isinstance(kind, Choice)
    }
    numeric = [column for column in [*columns.variables, *columns.values] if column not in choices]

    def has_an_option(row: Row) -> bool:
        return any(row[column] and choice.index(row[column]) is not None for column, choice in choices.items())

    rows, remarks = data_rows(table, table.rows, numeric, has_an_option)
    evaluations = []
    for row in rows:
        status = _status(table, row, columns.status)
        if status in UNFINISHED:
            continue
        x = read_point(space, lambda i, row=row: _variable(table, row, space, i, columns.variables[i]))
        typed = "".join(f" ({row[columns.variables[i]][:40]!r})" for i in np.flatnonzero(np.isnan(x))[:1])
        place = f"{table.source}, row {row.number}{typed}"
        if status in BAD:
            outcome = Outcome(np.full(goal.n_outputs, np.nan))
        else:
            results = [*columns.values, *columns.constraints]
            outputs = [math.nan if is_missing(row[column]) else table.number(row, column) for column in results]
            outcome = goal.settled(Outcome(np.array(outputs)))
        evaluations.append(Evaluation(x, outcome, place=place))

    for column in columns.values if rows and columns.status is None else []:
        if not any(row[column] for row in rows):
            raise ValueError(
                f"{table.source}: the column {table.header[column]} is empty. Points without values go in x0"
            )
    if unfinished := len(rows) - len(evaluations):
        remarks.append(f"Left out as unfinished: {counted(unfinished, 'row')}.")
    if columns.unused:
        remarks.append(f"Not used: {listed([table.header[i] for i in columns.unused])}.")
    failed = sum(not item.outcome.ok for item in evaluations)
    read = f"Read {counted(len(evaluations), 'row')} of {table.source} ({failed} failed)"
    log.warning(" ".join([f"{read}; {which_columns([table.header[i] for i in columns.values])}.", *remarks]))
    return evaluations


def which_columns(titles: Sequence[str]) -> str:
    return f"the values are the columns {listed(titles)}" if titles[1:] else f"the value is the column {titles[0]}"


def _variable_columns(header: Header, space: Space) -> list[int]:
    """Return the column of each variable, or nothing if this is not such a header."""
    spellings: list[Sequence[str]] = [space.names, [f"params_{name}" for name in space.names]]  # as Optuna's tables
    numbered = space.names == tuple(f"x{i}" for i in range(len(space.names)))
    if numbered:
        spellings.append([f"x{i + 1}" for i in range(len(space.names))])
    for names in spellings:
        found = [header.find(f"var:{name}") or header.find(name) for name in names]
        if all(found) and len(columns := {matches[0]: None for matches in found}) == len(names):
            return list(columns)
    # Variables that were given no names take the columns in order.
    values = [i for name in VALUE_NAMES for i in header.find(name)]
    titled = [i for i, title in enumerate(header) if title and fold(title) not in COUNTERS]
    if numbered and values and len(titled) == len(space.names) + 1:
        return [i for i in titled if i != values[0]]
    return []


def _value_column(table: Table, others: list[int], name: str | None) -> int:
    titles = [table.header[i] for i in others]
    if name is not None:
        if (column := table.column(f"out:{name}", name)) is None or column not in others:
            raise ValueError(f"{table.source}: {unknown('column of values', name, titles)}")
        return column
    for name in VALUE_NAMES:
        if any(i in others for i in table.header.find(name)):
            return table.column(name) or 0
    candidates = [i for i in others if not _is_counter(table, i)]
    if len(candidates) > 1:
        candidates = [i for i in candidates if any(table.is_number(row[i]) for row in table.rows)] or candidates
    if len(candidates) == 1:
        return candidates[0]
    advice = "Title it f, or name it with initial_column (--initial-column)"
    if candidates:
        raise ValueError(f"{table.source}: which column is the value: {listed(titles)}? {advice}")
    counters = f" ({listed(titles)} only numbers the rows)" if titles else ""
    raise ValueError(f"{table.source} has no column of values{counters}. {advice}. Points without values go in x0")


def _is_counter(table: Table, column: int) -> bool:
    words = fold(without_unit(table.header[column])).replace("_", " ").rstrip(".")
    if words in COUNTERS or words.rpartition(" ")[2] in ("id", "no", "nr", "number", "index", "#"):
        return True
    cells = [row[column] for row in table.rows]
    return len(cells) > 2 and any(cells == [str(start + i) for i in range(len(cells))] for start in (0, 1))


def _status(table: Table, row: Row, column: int | None) -> str:
    if column is None:
        return ""
    word = fold(row[column]).removeprefix("trialstate.")
    if fold(table.header[column]) not in ("status", "state"):  # a flag. Elsewhere 0 could as well be an exit code
        word = {"1": "true", "1.0": "true", "0": "false", "0.0": "false"}.get(word, word)
    if word not in GOOD | BAD | UNFINISHED:
        raise table.error(row, f"column {table.header[column]}: is {row[column][:40]!r} a success? Write ok or failed")
    return word


def _variable(table: Table, row: Row, space: Space, variable: int, column: int) -> float:
    kind = space.variables[variable]
    if not isinstance(kind, Choice):
        return table.number(row, column)
    index = kind.index(row[column])
    return math.nan if index is None else index
