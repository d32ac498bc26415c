"""A table of text cells, and the numbers in it, in whichever decimal convention it was saved."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from usea.shared import units
from usea.shared.text import fold, parse_number, without_unit

_AS_PYTHON_WRITES = re.compile(r"-?[0-9]+(?:\.(?:[0-9]{1,2}|[0-9]{4,}))?(?:e[+-][0-9]+)?")  # 1.234 may be a thousand
_GROUPED = r"[+-]?[1-9]\d{{0,2}}(?:{0}\d{{3}})+(?:{1}\d*)?"
_SPACES = "[ \u00a0\u202f'’]"
_GROUPED_BY_SPACES = re.compile(_GROUPED.format(_SPACES, "[.,]"))
_GROUPED_BY = {group: re.compile(_GROUPED.format(re.escape(group), re.escape(mark))) for group, mark in (",.", ".,")}
_WITH_A_MARK = re.compile(r"[+−-]?(?:[\d.,]*\d)?([.,])\d+(?:[eEdD][+-]?\d+)?")
_WITH_A_COMMA = re.compile(r"[+−-]?\d*,\d+(?:[eEdD][+-]?\d+)?")
_WITH_A_UNIT = re.compile(r"([-+−]?[\d.,]{1,40}(?:[eE][-+]?\d{1,3})?) ?([^\d\s.,)-][^\d\s]{0,12})")
_NEGATIVE = re.compile(r"^(?:\(([\d.,]+)\)|([\d.,]+)-)$")  # as accountants write it
_NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}  # for the full-width forms of East Asian keyboards
LONGEST_NUMBER = 1000  # characters


class Header(tuple[str, ...]):
    """The titles of the columns."""

    def find(self, name: str) -> list[int]:
        """Find the columns of that name: exact matches, or else in any letter case, or else with a unit added."""
        exact, folded, bare = self._index
        return exact.get(name) or folded.get(fold(name)) or bare.get(fold(name), [])

    @cached_property
    def _index(self) -> Sequence[dict[str, list[int]]]:
        indexes: list[dict[str, list[int]]] = [defaultdict(list) for _ in range(3)]
        for column, title in enumerate(self):
            for index, key in zip(indexes, [title, fold(title), without_unit(fold(title))], strict=True):
                index[key].append(column)
        return indexes


@dataclass(frozen=True, slots=True)
class Row:
    number: int  # as a spreadsheet counts it
    cells: list[str]

    def __getitem__(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    source: str  # its file, for messages
    header: Header
    rows: list[Row]
    delimiter: str = ","
    encoding: str = "utf-8"
    ends_with_newline: bool = True

    def error(self, row: Row, cause: str) -> ValueError:
        return ValueError(f"{self.source}, row {row.number}: {cause}")

    def column(self, *names: str) -> int | None:
        """Return the column of the first of these names that the header has."""
        for name in names:
            if len(found := self.header.find(name)) > 1:
                raise ValueError(f"{self.source}: the header has the column {name} twice")
            if found:
                return found[0]
        return None

    def check_width(self, row: Row) -> None:
        if any(row.cells[len(self.header) :]):
            hint = "; with decimal commas, separate the columns by semicolons" if self.delimiter == "," else ""
            raise self.error(row, f"it has {len(row.cells)} cells and the header {len(self.header)}{hint}")

    def number(self, row: Row, column: int) -> float:
        if _AS_PYTHON_WRITES.fullmatch(text := row[column]):  # as nearly every cell of a journal is
            return float(text)
        try:
            return parse_number(self.plain(self.without_unit(row[column], column)))
        except ValueError as error:
            cause = "the cell is empty" if not row[column] else str(error)
            raise self.error(row, f"column {self.header[column]}: {cause}") from None

    def without_unit(self, text: str, column: int) -> str:
        """Strip the unit from a cell such as "1.5 mm", if no other cell of the column has another unit."""
        match = _WITH_A_UNIT.fullmatch(text)
        return match[1] if match and match[2] == self.unit_of_cells(column) else text

    def unit_of_cells(self, column: int) -> str:
        """Return the one unit that stands in a column's cells, or nothing. It must agree with the title's."""
        if column not in self._units:
            matches = (_WITH_A_UNIT.fullmatch(row[column]) for row in self.rows)
            found = {match[2] for match in matches if match}
            unit = found.pop() if len(found) == 1 else ""
            is_clear = unit and units.known(unit) not in ("", *units.AMBIGUOUS)
            self._units[column] = unit if is_clear and units.in_title(self.header[column]) in ("", unit) else ""
        return self._units[column]

    @cached_property
    def _units(self) -> dict[int, str]:
        return {}

    def is_number(self, text: str) -> bool:
        try:
            parse_number(self.plain(text))
        except ValueError:
            return False
        return True

    def plain(self, text: str) -> str:
        """Return a number's text with a decimal point and no thousands separators."""
        if len(text) > LONGEST_NUMBER:
            return text
        text = _NEGATIVE.sub(r"-\1\2", text.translate(_NARROW))
        if _GROUPED_BY_SPACES.fullmatch(text):
            text = re.sub(_SPACES, "", text)
        for group, decimal in (",.", ".,"):
            if _GROUPED_BY[group].fullmatch(text):
                if decimal in text or text.count(group) > 1 or self._decimal_marks == {decimal}:
                    return text.replace(group, "").replace(decimal, ".")
                usual = "," if self.delimiter == ";" else "."
                if self._decimal_marks != {group} and group != usual:
                    raise ValueError(f"{text!r} could be a decimal or a thousand; write it without the {group!r}")
        return text.replace(",", ".") if _WITH_A_COMMA.fullmatch(text) else text

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """Return the marks that some cell uses in a way that can only be a decimal mark."""
        marks = set()
        for cell in (cell for row in self.rows for cell in row.cells if len(cell) <= LONGEST_NUMBER):
            match = _WITH_A_MARK.fullmatch(cell)
            if match and not _GROUPED_BY[match[1]].fullmatch(cell):
                marks.add(match[1])
        return marks
