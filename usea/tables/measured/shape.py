"""Find a file's table by its shape: the largest block of rows of numbers, under any preamble and among any comments."""

import collections
import csv
import io
import itertools
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from usea.shared import units
from usea.shared.text import is_missing
from usea.tables.decoding import decodings, read_bytes
from usea.tables.reader import MAX_ROWS, limited
from usea.tables.table import Header, Row, Table
from usea.tables.workbook import is_workbook, sheets

from .dates import is_moment

DELIMITERS = "\t;,| "  # of two that do equally well, the first is taken
JUDGED_LINES = 5000  # by which the delimiter is chosen
TITLE_ROWS = 4  # above the numbers, among which the titles are sought
COMMENT = re.compile(r"\s*(?:[#!%]+|//+)\s*")
NUMBER = re.compile(
    r"[-+−(]?[.,]?\d[\d.,'’\u00a0\u202f]*(?: \d{3}[\d.,]*)*(?:[eEdD]?[-+]?\d+)?\)?(?: ?[^\d\s;|/]{1,4})?"
)
NO_UNIT = ("", "-", "–", "1", "a.u.", "au")


class Found(NamedTuple):
    table: Table
    units: list[str]  # of each column, from a row under the titles
    has_titles: bool
    remarks: list[str]


class _Block(NamedTuple):
    """A block is the rows from `start` to `stop` that hold numbers. A row of titles ends it."""

    start: int
    stop: int
    width: int
    score: int  # its numbers, less half of its other cells


def find_table(path: Path, header_row: int | None = None) -> Found:
    """Return the table. `header_row` is the number of its titles' row, or 0 if it has none."""
    data = read_bytes(path)
    if is_workbook(path, data):
        readings = [(limited(path, rows, 2 * MAX_ROWS), ",") for rows in sheets(path, data)]
        rows, delimiter = next((one for one in readings if _best(_blocks(one[0], header_row)).stop), ([], ","))
    else:
        text = next(decodings(data), ("", ""))[1]
        start = "".join(itertools.islice(io.StringIO(text, newline=""), JUDGED_LINES + (header_row or 0)))
        delimiter = max(DELIMITERS, key=lambda mark: _merit(list(_rows(start, mark)), header_row))
        rows = limited(path, _rows(text, delimiter), 2 * MAX_ROWS + JUDGED_LINES)
    blocks = _blocks(rows, header_row)
    if not (block := _best(blocks)).stop:
        raise ValueError(f"{path} has no table of numbers" + f" below row {header_row}" * bool(header_row))
    others = [other for other in blocks if other is not block and other.width > 1 and other.stop - other.start > 2]
    if rivals := [other for other in others if other.width == block.width and _is_numeric(rows, other)]:
        first, second = sorted(rows[one.start].number for one in (block, rivals[0]))
        raise ValueError(f"{path} has tables from row {first} and from row {second}; name one with --fit-header")

    titles, stated = _titles(rows, block, header_row)
    if titles is None and header_row:
        raise ValueError(f"{path}: row {header_row} is empty, so it cannot hold the titles")
    body = [row for row in rows[block.start : block.stop] if not _is_comment(row)]
    header = Header(titles or (f"column{i + 1}" for i in range(max(len(row.cells) for row in body))))
    remarks = [f"Its numbers are in rows {body[0].number} to {body[-1].number}."] * (block.start > 1)
    if after := [row for row in rows[block.stop :] if _numbers(row)]:
        remarks.append(f"The numbers from row {after[0].number} on are not part of the table.")
    table = Table(str(path), header, body, ";" if delimiter == "\t" and len(header) == 1 else delimiter)
    return Found(table, [*stated, *[""] * len(header)][: len(header)], titles is not None, remarks)


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    """Split each line on its own, so that a stray quote in a preamble cannot swallow the table."""
    for number, line in enumerate(io.StringIO(text, newline=None), 1):
        line = line.replace("\u200b", "").replace("\0", "")
        line = " ".join(filter(None, re.split(r"[ \t\n]+", line))) if delimiter == " " else line.rstrip("\n")
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error:
            cells = [line[:1000]]
        if any(cells := [cell.strip() for cell in cells]):
            yield Row(number, cells)


def is_number(cell: str) -> bool:
    return len(cell) < 60 and bool(NUMBER.fullmatch(unicodedata.normalize("NFKC", cell)) or is_moment(cell))


def _is_comment(row: Row) -> bool:
    return bool(COMMENT.match(row.cells[0])) and not is_missing(row.cells[0])


def _numbers(row: Row) -> int:
    return 0 if _is_comment(row) else sum(map(is_number, row.cells))


def _filled(row: Row) -> list[str]:
    return [cell for cell in row.cells if cell and not is_missing(cell)]


def _width(cells: list[str]) -> int:
    return max((i + 1 for i, cell in enumerate(cells) if cell), default=0)


def _blocks(rows: list[Row], header_row: int | None) -> list[_Block]:
    """Return the blocks, or with a `header_row` the one below it."""
    groups: list[list[int]] = [[]]
    titles: list[list[str]] = []
    for place, row in enumerate(rows):
        if row.number <= (header_row or 0):
            titles.append(row.cells)
        elif _numbers(row):
            groups[-1].append(place)
        elif _is_comment(row) or (groups[-1] and row.cells in titles):  # as after a page break
            continue
        elif not groups[-1]:
            titles.append(row.cells)
        elif len(_filled(row)) > 1:
            groups.append([])
            titles = [row.cells]
    blocks = [_block(rows, group, has_titles=header_row != 0) for group in groups if group]
    return blocks[:1] if header_row else blocks


def _block(rows: list[Row], places: list[int], has_titles: bool) -> _Block:
    """Trim some rows to those from the first to the last of the usual shape. That drops a preamble, or a sum."""

    def first_number(place: int) -> int:
        return next(i for i, cell in enumerate(rows[place].cells) if is_number(cell))

    def is_labelled(place: int) -> bool:
        return any(cell and not is_missing(cell) for cell in rows[place].cells[: first_number(place)])

    shapes = {place: (is_labelled(place), _width(rows[place].cells)) for place in places}
    counts = collections.Counter(shapes.values())
    usual = max(counts, key=lambda shape: counts[shape] * (shape[1] - shape[0]))
    alike = [place for place in places if shapes[place][0] == usual[0]]
    while usual[1] > 1 and len(rows[alike[0]].cells) == 1:  # a count of the rows, say
        alike.pop(0)
    above = rows[places[0] - 1] if places[0] and has_titles else None
    if above and not usual[0] and _width(above.cells) == shapes[places[0]][1] == usual[1]:
        alike.insert(0, places[0])  # straight under its titles, a row with a word is a typing error and no preamble
    score = sum(3 * _numbers(rows[place]) - len(_filled(rows[place])) for place in set(alike))
    return _Block(alike[0], alike[-1] + 1, usual[1], score)


def _best(blocks: list[_Block]) -> _Block:
    return max(blocks, key=lambda block: block.score, default=_Block(0, 0, 0, 0))


def _merit(rows: list[Row], header_row: int | None) -> float:
    """Rate a delimiter. A comma that is a decimal mark gives many numbers too, but no titles to match them."""
    block = _best(_blocks(rows, header_row))
    titles = _titles(rows, block, header_row)[0] if block.stop else None
    return block.score * (2.5 if titles and _width(titles) >= block.width else 1)


def _is_numeric(rows: list[Row], block: _Block) -> bool:
    return all(_numbers(row) in (0, len(_filled(row))) for row in rows[block.start : block.stop])


def _titles(rows: list[Row], block: _Block, header_row: int | None) -> tuple[list[str] | None, list[str]]:
    """Return the titles, or None, and the units from any row between those and the numbers."""
    above = [Row(row.number, _as_titles(row)) for row in rows[: block.start]]
    if header_row is not None:
        named = [row for row in above if row.number >= header_row > 0]
        if not named or named[0].number != header_row:
            return None, []
        return named[0].cells, next(filter(None, map(_as_units, named[1:])), [])
    widest = max(len(row.cells) for row in rows[block.start : block.stop])
    fitting = [
        row
        for row in above[-TITLE_ROWS:]
        if min(block.width, 2) <= _width(row.cells)
        and (_width(row.cells) >= block.width or (row is above[-1] and not _is_comment(rows[block.start - 1])))
        and _width(row.cells) <= widest + 2 * (row is above[-1] and widest > 1)
        and not any(NUMBER.fullmatch(cell) and not re.search(r"[^\W\d]", cell) for cell in row.cells if cell != "1")
    ]
    if len(fitting) > 1 and fitting[-2].number + 1 == fitting[-1].number and (stated := _as_units(fitting[-1])):
        return fitting[-2].cells, stated
    return (fitting[-1].cells if fitting else None), []


def _as_titles(row: Row) -> list[str]:
    """Return a row's cells without a comment's mark, and with a unit that a space cut off joined to its title."""
    first = COMMENT.sub("", row.cells[0], count=1) if _is_comment(row) else row.cells[0]
    cells: list[str] = []
    for cell in [first, *row.cells[1:]] if first or not row.cells[0] else row.cells[1:]:
        if cells and re.fullmatch(r"[(\[].*[)\]]", cell) and re.fullmatch(r"[^\s()\[\]]+", cells[-1]):
            cells[-1] += f" {cell}"
        else:
            cells.append(cell)
    return cells


def _as_units(row: Row) -> list[str]:
    """Return a row's units, or nothing if it is no row of units."""
    bare = [cell.strip("()[] ") for cell in row.cells]
    filled = [(cell, text) for cell, text in zip(row.cells, bare, strict=True) if text not in NO_UNIT]
    sure = sum(cell[0] in "([" or bool(units.stated(text)) for cell, text in filled)
    is_short = all(cell[0] in "([" or len(cell) <= 6 or units.stated(text) for cell, text in filled)
    return [text * (text not in NO_UNIT) for text in bare] if 2 * sure >= len(filled) and is_short else []
