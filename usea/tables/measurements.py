"""Measured curves, which a program's simulated ones are fitted to."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from usea.shared.log import log
from usea.shared.text import fold, is_missing, without_unit
from usea.shared.types import Array
from usea.shared.words import counted, listed
from usea.task.outcome import MAX_RESPONSES

from .body import data_rows
from .decoding import read_bytes
from .reader import read_table
from .table import Header, Row, Table

# The title of a column of weights or of standard deviations, alone or beside the name of its series.
_WEIGHING = re.compile(
    r"(?:(?P<before>.+?)[ _.-]+)??(?P<kind>weights?|sigma|σ|sd|std|uncertainty)(?:[ _.-]+(?P<after>.+))?"
)


@dataclass(frozen=True)
class Series:
    """A series is one measured curve, without its gaps."""

    name: str
    x: tuple[float, ...]
    y: tuple[float, ...]
    scales: tuple[float, ...]  # by which each difference is multiplied: 1 / sigma, or the root of the weight

    def residuals(self, simulated: Array) -> Array:
        return (simulated - self.y) * self.scales

    def simulated(self, residuals: Array) -> Array:
        return self.y + residuals / self.scales


@dataclass(frozen=True)
class Measurements:
    abscissa: str  # its title. Without one there is a single series, and a value's x is its place, counted from 0
    series: tuple[Series, ...]

    @classmethod
    def read(cls, path: Path) -> "Measurements":
        """Read a table of measurements, and log what was read.

        The first column is the abscissa, and each further one has a series or weights.
        """
        table = _table(path)
        titled = [i for i, title in enumerate(table.header) if title]
        numeric = [i for i in titled if any(re.match(r"[-+−(]?[.,]?\d", fold(row[i])) for row in table.rows)]
        rows, remarks = data_rows(table, table.rows, numeric)
        weighing = _weighing_columns(table, numeric)
        values = [i for i in numeric if i not in weighing.values()]
        if not values:
            raise ValueError(f"{path} has no column of numbers")
        abscissa = values.pop(0) if len(values) > 1 else None
        series = tuple(_series(table, rows, abscissa, i, weighing.get(i, weighing.get(None))) for i in values)
        measured = cls("" if abscissa is None else table.header[abscissa], series)
        if measured.count > MAX_RESPONSES:
            raise ValueError(f"{path} has more than {MAX_RESPONSES:,} measurements, the limit")

        if weighing:
            remarks.append(f"Weighted by {listed([table.header[i] for i in weighing.values()])}.")
        if unused := [table.header[i] for i in titled if i not in numeric]:
            remarks.append(f"Not used: {listed(unused)}.")
        names, against = listed([one.name for one in series]), f" against {measured.abscissa}" * (abscissa is not None)
        log.warning(" ".join([f"Read {counted(measured.count, 'measurement')} of {path}: {names}{against}.", *remarks]))
        return measured

    @property
    def count(self) -> int:
        return sum(len(one.y) for one in self.series)

    def split(self, residuals: Array) -> list[Array]:
        """Split a fit's residuals into the part of each series."""
        return np.split(residuals, np.cumsum([len(one.y) for one in self.series])[:-1])

    def described(self) -> dict[str, Any]:
        series = {one.name: {"x": one.x, "y": one.y, "scales": one.scales} for one in self.series}
        return {"abscissa": self.abscissa, "series": series}

    @classmethod
    def from_description(cls, content: dict[str, Any]) -> "Measurements":
        series = [
            Series(name, *(tuple(map(float, lists[key])) for key in ("x", "y", "scales")))
            for name, lists in content["series"].items()
        ]
        if not all(len(one.x) == len(one.y) == len(one.scales) for one in series):
            raise ValueError("its lists differ in length")
        return cls(str(content["abscissa"]), tuple(series))


def _table(path: Path) -> Table:
    return read_table(path, read_bytes(path), _has_titles, "a title for each column", is_body=_is_body)


def _has_titles(header: Header) -> bool:
    return any(header) and all(re.match(r"[^\W\d]", title) for title in header if title)


def _is_body(header: Header, below: list[Row]) -> bool:
    """Return whether numbers follow, perhaps after a row of units, and as many as there are titles.

    A heading has none.
    """
    if below and not _has_a_number(below[0]) and _has_titles(Header(below[0].cells)):
        return all(re.match(r"[^()\[\]]{0,6}$|[(\[]", cell) for cell in below[0].cells) and _is_body(header, below[1:])
    numeric = [row for row in below if _has_a_number(row)]
    if not any(row in below[:2] for row in numeric[:1]):
        return False
    titles = max(i for i, title in enumerate(header) if title) + 1
    widths = [max(i for i, cell in enumerate(row.cells) if cell) + 1 for row in numeric]
    return min(widths) <= titles and max(len(row.cells) for row in numeric) >= min(titles, 2)


def _has_a_number(row: Row) -> bool:
    number_and_unit = r"[-+−]?[\d.,]*\d\.?(?:[eEdD][-+]?\d+)?(?: ?[^\d\s;|]{1,4})?"
    return any(re.fullmatch(number_and_unit, cell) for cell in row.cells)


def _weighing_columns(table: Table, columns: list[int]) -> dict[int | None, int]:
    """Find the columns of weights. The key of each is its series' column, or None if it belongs to all."""
    plain = {without_unit(fold(table.header[i])): i for i in columns}
    found: dict[int | None, int] = {}
    for title, column in plain.items():
        if not (match := _WEIGHING.fullmatch(title)):
            continue
        owner = match["before"] or match["after"]
        if owner in plain or (owner is None and len(columns) > 2):  # else it is what was measured, as a weight may be
            if (key := plain.get(owner or "")) in found:
                raise ValueError(
                    f"{table.source}: {table.header[found[key]]} and {table.header[column]} both give weights"
                )
            found[key] = column
    return found


def _series(table: Table, rows: list[Row], abscissa: int | None, column: int, weighing: int | None) -> Series:
    table.column(table.header[column])  # refuses a title that stands twice
    points = []
    for place, row in enumerate(rows):
        if is_missing(row[column]) or row[column] in ("-", "–"):
            continue
        x = place if abscissa is None else table.number(row, abscissa)
        y, scale = table.number(row, column), 1.0 if weighing is None else _scale(table, row, weighing)
        if not math.isfinite(x + y):
            raise table.error(row, f"column {table.header[column]}: a measurement must be finite")
        if scale:
            points.append((float(x), y, scale))
    if not points:
        raise ValueError(f"{table.source}: the column {table.header[column]} has no measurement with a weight")
    return Series(table.header[column], *zip(*points, strict=True))


def _scale(table: Table, row: Row, column: int) -> float:
    value, is_weight = table.number(row, column), "weight" in fold(table.header[column])
    if not 0 <= value < math.inf or not (value or is_weight):
        raise table.error(row, f"column {table.header[column]}: it must be {'0 or more' if is_weight else 'above 0'}")
    return math.sqrt(value) if is_weight else 1 / value
