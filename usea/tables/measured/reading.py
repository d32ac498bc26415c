"""Turn the tables of `--fit` into series, and say what was read."""

import collections
import dataclasses
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from usea.shared import units
from usea.shared.checks import unknown
from usea.shared.log import log
from usea.shared.text import fold, is_missing, without_unit
from usea.shared.words import counted, listed
from usea.tables.body import data_rows
from usea.tables.table import Row
from usea.task.outcome import MAX_RESPONSES

from . import dates
from .series import Measurements, Series, with_unit
from .shape import Found, find_table, is_number

# The title of a column of weights or of standard deviations, alone or beside the name of its series.
_WEIGHING = re.compile(
    r"(?:(?P<before>.+?)[ _.-]+)??(?P<kind>weights?|sigma|σ|sd|std|stdev|uncertainty)(?:[ _.-]+(?P<after>.+))?"
)
GAP_CODES = (-99999, -32768, -9999.9, -9999, -999.99, -999.9, -999.25, -999, 9999, 99999, 9.9e37, 9.91e37)
FAR_OUTSIDE = 3  # times the size of every other value, from which on such a code is a gap


class Source(NamedTuple):
    path: Path
    header_row: int | None = None
    columns: str | None = None  # as in "time,Ewe/V=E": titles or numbers, each with the program's name if that differs


class _Weighing(NamedTuple):
    column: int
    is_weight: bool  # or else a standard deviation


def read_measurements(sources: Sequence[Source], logarithmic: bool = False) -> Measurements:
    """Read the tables of one fit. In each the first column is the abscissa, and the others are series or weights."""
    files = [_File(source, find_table(source.path, source.header_row), logarithmic) for source in sources]
    series = [dataclasses.replace(one, experiment=place) for place, file in enumerate(files) for one in file.series]
    names = collections.Counter(one.name for one in series)
    stems = [source.path.stem for source in sources]
    stems = stems if len(set(stems)) == len(stems) else [f"file {place + 1}" for place in range(len(stems))]
    series = [
        dataclasses.replace(one, label=f"{stems[one.experiment]}: " * (names[one.name] > 1) + one.name)
        for one in series
    ]
    measured = Measurements(tuple(series), tuple(title for file in files for title in file.doubtful))
    if len({one.label for one in series}) < len(series):
        raise ValueError(f"--fit: two series of one file are called {names.most_common(1)[0][0]}")
    if measured.count > MAX_RESPONSES:
        raise ValueError(f"--fit has more than {MAX_RESPONSES:,} measurements, the limit")
    return measured


class _File:
    """This reads one file's `series`."""

    def __init__(self, source: Source, found: Found, logarithmic: bool) -> None:
        self._table = table = found.table
        self._stated, self._logarithmic, self._remarks = found.units, logarithmic, list(found.remarks)
        self._names = dict(enumerate(table.header))
        numeric = [i for i, title in self._names.items() if title and self._is_numeric(i)]
        columns = self._chosen(source.columns) if source.columns else numeric
        self._rows, remarks = data_rows(table, table.rows, [i for i in columns if i in numeric])
        self._remarks += remarks
        self._weighing = self._weighing_columns([i for i in columns if i in numeric])
        weights = [one.column for one in self._weighing.values()]
        self.doubtful = [table.header[i] for key, (i, _) in self._weighing.items() if key is None]
        values = [i for i in columns if i in numeric and i not in weights]
        if not values:
            raise ValueError(f"{source.path} has no column of numbers")
        self._abscissa = values.pop(0) if len(values) > 1 else None
        self._x = self._places(values)
        texts = [i for i in (columns if source.columns else range(len(table.header))) if i not in numeric]
        groups = self._groups(texts, values)
        self.series = [self._series(i, rows, name or self._names[i]) for name, rows in groups.items() for i in values]

        if weights:
            self._remarks.append(f"Weighted by {listed([table.header[i] for i in weights])}.")
        if unused := [title for i, title in enumerate(table.header) if title and not (i in columns and i in numeric)]:
            self._remarks += [f"Not used: {listed(unused)}."] * (len(groups) == 1)
        if not found.has_titles:
            self._remarks.append("It has no titles, so the program's columns are taken in their order.")
        first, count = self.series[0], sum(len(one.y) for one in self.series)
        names = listed([with_unit(one.name, one.unit) for one in self.series])
        against = f" against {with_unit(first.abscissa, first.x_unit)}" * bool(first.abscissa)
        log.warning(
            " ".join([f"Read {counted(count, 'measurement')} of {source.path}: {names}{against}.", *self._remarks])
        )

    def _is_numeric(self, column: int) -> bool:
        cells = [row[column] for row in self._table.rows if not _is_gap(row[column])]
        return any(map(is_number, cells)) and 4 * sum(map(is_number, cells)) >= len(cells)

    def _chosen(self, text: str) -> list[int]:
        header, chosen = self._table.header, []
        for part in re.split(r",(?![^()]*\))", text):
            title, _, name = (
                (word.strip() for word in (part, "", ""))
                if header.find(part.strip())
                else map(str.strip, part.partition("="))
            )
            column = self._table.column(title)
            if column is None and title.isdecimal() and 0 < int(title) <= len(header):
                column = int(title) - 1
            if column is None or column in chosen:
                cause = unknown("column", title, header) if column is None else f"{title} stands twice"
                raise ValueError(f"--fit-columns for {self._table.source}: {cause}")
            chosen.append(column)
            self._names[column] = name or header[column]
        return chosen

    def _unit(self, column: int) -> str:
        """Return a column's unit: from its title, from the row below that, or from its cells."""
        title = self._table.header[column]
        after_a_slash = units.known(title.partition("/")[2]) if not units.in_title(title) else ""
        found = {units.in_title(title) or after_a_slash, self._stated[column], self._table.unit_of_cells(column)} - {""}
        if len(found) > 1:
            raise ValueError(
                f"{self._table.source}: the column {title} is said to be in {' and in '.join(sorted(found))}"
            )
        return found.pop() if found else ""

    def _further_unit(self, column: int, name: str) -> str:
        """Return the unit that a name does not state."""
        unit, named = self._unit(column), units.in_title(name)
        if unit and named and unit != named:
            raise ValueError(
                f"{self._table.source}: {self._table.header[column]} is in {unit}, so leave out the {named}"
            )
        return "" if named else unit

    def _weighing_columns(self, columns: list[int]) -> dict[int | None, _Weighing]:
        """Find the columns of weights. The key of each is its series' column, or None if it belongs to all."""
        table, found = self._table, dict[int | None, _Weighing]()
        plain = {without_unit(fold(self._names[i])): i for i in columns}
        for title, column in plain.items():
            if not (match := _WEIGHING.fullmatch(title)):
                continue
            owner, is_weight = match["before"] or match["after"], match["kind"].startswith("weight")
            if title.startswith("weight ") and _WEIGHING.fullmatch(match["after"]) and "weight" in plain:
                owner, is_weight = "weight", False
            has_own = any(other != title and other.startswith(f"{title} ") for other in plain)
            if (
                (is_weight and self._unit(column))
                or has_own
                or not (owner in plain or (not owner and len(columns) > 2))
            ):
                continue  # it is what was measured, as a weight may be
            if (key := plain.get(owner or "")) in found:
                other = table.header[found[key].column]
                raise ValueError(f"{table.source}: {other} and {table.header[column]} both give weights")
            found[key] = _Weighing(column, is_weight)
        return found

    def _places(self, values: list[int]) -> dict[int, float]:
        """Return the abscissa of each row, by its number. A column of times straight after one of days is joined."""
        table, column, self._dated = self._table, self._abscissa, False
        if column is None:
            return {row.number: float(place) for place, row in enumerate(self._rows)}
        rows = [row for row in self._rows if not all(_is_gap(row[i]) for i in values)]
        if not (rows and dates.is_moment(rows[0][column])):
            return {row.number: table.number(row, column) for row in rows}
        self._dated, texts = dates.has_day(rows[0][column]), [row[column] for row in rows]
        if len(values) > 1 and dates.is_moment(rows[0][values[0]]) and not dates.has_day(rows[0][values[0]]):
            clock = values.pop(0)
            texts = [f"{row[column]} {row[clock]}" for row in rows]
        if not self._dated and any(text.count(":") < 2 for text in texts):
            raise ValueError(f"{table.source}: {texts[0]!r} may be hours or minutes; write it as hours:minutes:seconds")
        self._stated[column] = "" if self._dated else "s"
        try:
            return dict(zip((row.number for row in rows), dates.seconds_of(texts), strict=True))
        except ValueError as error:
            raise ValueError(f"{table.source}, column {table.header[column]}: {error}") from None

    def _groups(self, texts: list[int], values: list[int]) -> dict[str, list[Row]]:
        """Split the rows by a column of labels, such as species or wells, under which the abscissa repeats."""
        rows, found = [row for row in self._rows if row.number in self._x], {}
        for column in texts:
            groups = collections.defaultdict(list)
            for row in rows:
                groups[row[column]].append(row)
            places = [{self._x[row.number] for row in own} for own in groups.values()]
            if "" not in groups and 1 < len(groups) <= len(rows) / 2:
                if len(set().union(*places)) < sum(map(len, places)):
                    found[self._table.header[column]] = dict(groups)
                else:
                    self._remarks.append(f"The {len(groups)} labels in {self._table.header[column]} make one curve.")
        if found and (len(found) > 1 or len(values) > 1):
            raise ValueError(
                f"{self._table.source} has several curves, told apart by {listed(list(found))}. Name the abscissa, one "
                "column of values and one of labels with --fit-columns, or leave the labels out to pool the curves"
            )
        self._remarks += [f"Each label in {title} is a series; --fit-columns without it pools them." for title in found]
        return next(iter(found.values()), {"": rows})

    def _series(self, column: int, rows: list[Row], name: str) -> Series:
        table, title = self._table, self._table.header[column]
        table.column(title)  # refuses a title that stands twice
        values = {row.number: table.number(row, column) for row in rows if not _is_gap(row[column])}
        largest = max((abs(value) for value in values.values() if value not in GAP_CODES), default=math.inf)
        for code in (code for code in GAP_CODES if code in values.values()):
            if is_gap := abs(code) > FAR_OUTSIDE * largest:
                values = {number: value for number, value in values.items() if value != code}
            self._remarks.append(
                f"In {title}, {code:g} is taken for {'a gap' if is_gap else 'a value, and not a gap'}."
            )
        points = []
        for row in (row for row in rows if row.number in values):
            x, y = self._x[row.number], values[row.number]
            if not math.isfinite(x + y) or (self._logarithmic and y <= 0):
                raise table.error(
                    row, f"column {title}: a measurement must be {'above 0' if self._logarithmic else 'finite'}"
                )
            if scale := self._scale(row, column, y):
                points.append((x, y, scale))
        if not points:
            raise ValueError(f"{table.source}: the column {title} has no measurement with a weight")
        xs, ys, scales = zip(*points, strict=True)
        abscissa = "" if self._abscissa is None else self._names[self._abscissa]
        x_unit = "" if self._abscissa is None else self._further_unit(self._abscissa, abscissa)
        unit = self._further_unit(column, name)
        return Series(
            name,
            xs,
            ys,
            scales,
            name,
            abscissa,
            unit,
            x_unit,
            self._dated,
            self._logarithmic,
            is_weighted=bool(self._weighing.keys() & {column, None}),
        )

    def _scale(self, row: Row, series: int, y: float) -> float:
        """Return the factor on a row's difference. A deviation in % is a share of the measurement."""
        if (weighing := self._weighing.get(series, self._weighing.get(None))) is None:
            return 1.0
        table, (column, is_weight) = self._table, weighing
        value = table.number(row, column)
        if not 0 <= value < math.inf or not (value or is_weight):
            raise table.error(
                row, f"column {table.header[column]}: it must be {'0 or more' if is_weight else 'above 0'}"
            )
        if is_weight:
            return math.sqrt(value)
        unit, wanted = self._unit(column), self._unit(series)
        factor = abs(y) / 100 if unit == "%" != wanted else units.factor(unit, wanted) if unit else 1.0
        if not factor:
            raise table.error(row, f"{table.header[column]} is in {unit}, which does not suit {table.header[series]}")
        return (y if self._logarithmic else 1) / (value * factor)


def _is_gap(cell: str) -> bool:
    return is_missing(cell) or cell in ("-", "–")
