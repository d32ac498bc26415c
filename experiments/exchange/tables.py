"""Read runs, and published means, from CSV files and workbooks."""

import collections
import math
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from usea.shared.text import fold, last_digit
from usea.shared.words import listed
from usea.tables.decoding import read_bytes
from usea.tables.reader import read_table
from usea.tables.table import Header, Row, Table
from usea.tables.workbook import is_workbook, sheets

from .curves import Curve

MAX_BYTES = 500_000_000
MAX_ROWS = 5_000_000
MAX_COUNT = 2**31 - 1
# The titles that each column may have. The first is ours.
TITLES = {
    "algorithm": ("algorithm", "method", "optimiser", "optimizer", "solver"),
    "problem": ("problem", "function"),
    "dim": ("dim", "dimension", "dimensions", "d"),
    "seed": ("seed", "run", "trial", "repetition"),
    "evaluation": ("evaluation", "evaluations", "evals", "fe", "fes", "nfev"),
    "budget": ("budget", "maxfe"),
    "best": ("best", "best so far", "best_so_far", "f", "value", "fitness"),
    "runs": ("runs",),
    "mean": ("mean", "average"),
    "std": ("std", "sd", "stdev", "standard deviation"),
}
CELL = ("algorithm", "problem", "dim")


class PublishedCell(NamedTuple):
    source: str
    algorithm: str
    problem: str
    dim: int
    budget: int
    runs: int
    mean: float
    std: float  # NaN if the table has none
    rounding: float  # how far the true mean may lie from the printed one


class _Sheet:
    """A table whose cells are read by the meaning of their column."""

    def __init__(self, path: Path, needed: Sequence[str], optional: Sequence[str], say: Callable[[str], None]) -> None:
        def is_header(header: Header) -> bool:
            return all(any(map(header.find, TITLES[name])) for name in needed)

        data = read_bytes(path, MAX_BYTES)
        self.table: Table = read_table(path, data, is_header, f"the columns {', '.join(needed)}", max_rows=MAX_ROWS)
        if is_workbook(path, data):
            headers = sum(any(is_header(Header(row.cells)) for row in rows) for rows in sheets(path, data))
            if headers > 1:
                raise ValueError(f"{path} has results on {headers} sheets; put them on one, or each in a file")
        self.columns = {name: self.table.column(*TITLES[name]) for name in [*needed, *optional]}
        header = self.table.header
        if unused := [title for column, title in enumerate(header) if title and column not in self.columns.values()]:
            say(f"{path}: these columns are not used: {listed(unused)}")
        self.rows = [row for row in self.table.rows if list(map(fold, row.cells)) != list(map(fold, header))]
        if not self.rows:
            raise ValueError(f"{path} has no rows under its header")
        for row in self.rows:
            self.table.check_width(row)

    def has(self, name: str, row: Row | None = None) -> bool:
        """Return whether the table has this column, or that row a value in it."""
        return self.columns[name] is not None and (row is None or bool(row[self.columns[name]]))

    def text(self, row: Row, name: str) -> str:
        if not self.has(name, row):
            raise self.table.error(row, f"the cell for {name} is empty")
        text = " ".join(unicodedata.normalize("NFC", row[self.columns[name]]).removeprefix("'").split())
        if any(unicodedata.category(character) == "Cc" for character in text):
            raise self.table.error(row, f"the cell for {name} holds a control character: {text!r}")
        return text

    def number(self, row: Row, name: str) -> float:
        column = self.columns[name]
        assert column is not None
        return self.table.number(row, column)

    def count(self, row: Row, name: str) -> int:
        text = self.text(row, name)
        value = self.number(row, name)
        if not (1 <= value <= MAX_COUNT and value.is_integer()):
            raise self.table.error(row, f"{name} must be a whole number from 1, got {text!r}")
        return int(value)

    def cell(self, row: Row) -> tuple[str, str, int]:
        return self.text(row, "algorithm"), self.text(row, "problem"), self.count(row, "dim")


def read_runs(path: Path, say: Callable[[str], None]) -> Iterator[Curve]:
    """Yield the runs of a table with a row for each record of a curve, or one for each final value."""
    sheet = _Sheet(path, [*CELL, "best"], ["seed", "evaluation", "budget"], say)
    if sheet.has("evaluation") and not sheet.has("seed"):
        raise ValueError(f"{path} has a column of evaluations, so it needs a column seed or run to tell the runs apart")
    runs: dict[tuple[str, str, int, str, int | None], dict[int, float]] = collections.defaultdict(dict)
    repeats = []
    for row in sheet.rows:
        cell = sheet.cell(row)
        budget = sheet.count(row, "budget") if sheet.has("budget") else None
        run = sheet.text(row, "seed") if sheet.has("seed") else f"in row {row.number} of {path}"
        if sheet.table.is_number(run):  # 1 and 1.0 are one seed
            run = f"{sheet.number(row, 'seed'):.17g}"
        evaluation = sheet.count(row, "evaluation") if sheet.has("evaluation") else budget or 0
        value = sheet.number(row, "best")
        value = value if math.isfinite(value) else math.inf
        records = runs[(*cell, run, budget)]
        if evaluation in records and records[evaluation] != value:
            cause = f"run {run} has two values for one evaluation, {records[evaluation]:g} and {value:g}"
            raise sheet.table.error(row, f"{cause}. Give each run a seed of its own")
        if evaluation in records:
            repeats.append(str(row.number))
        records[evaluation] = value
    if repeats:
        say(f"{path}: these rows are duplicates of earlier ones, and count once: {listed(repeats)}")
    for (algorithm, problem, dim, run, budget), records in runs.items():
        evaluations = np.array(sorted(records))
        values = np.array([records[evaluation] for evaluation in evaluations.tolist()])
        yield Curve(str(path), algorithm, problem, dim, run, evaluations[evaluations > 0], values, budget)


def read_published(path: Path, say: Callable[[str], None]) -> Iterator[PublishedCell]:
    sheet = _Sheet(path, [*CELL, "budget", "runs", "mean"], ["std"], say)
    for row in sheet.rows:
        mean = sheet.number(row, "mean")
        std = sheet.number(row, "std") if sheet.has("std", row) else math.nan
        if not math.isfinite(mean) or std < 0 or math.isinf(std):
            raise sheet.table.error(row, f"{mean:g} ± {std:g} is no mean and standard deviation")
        printed = sheet.table.plain(sheet.text(row, "mean"))
        is_exact = mean == 0 and "e" in printed.lower()  # with an exponent, any other value would have shown
        rounding = 0.0 if is_exact else last_digit(printed) / 2
        sizes = sheet.count(row, "budget"), sheet.count(row, "runs")
        yield PublishedCell(f"{path}, row {row.number}", *sheet.cell(row), *sizes, mean, std, rounding)
