"""Read tables as people save them: workbooks, or text in any common encoding and delimiter, under any title."""

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from .decoding import decodings
from .table import Header, Row, Table
from .workbook import is_workbook, sheets

DELIMITERS = ",;\t| "
HEADER_WITHIN = 50  # rows
HEADER_CHARACTERS = 1_000_000  # within which it must end
MAX_ROWS = 100_000
LONGEST_CELL = 1 << 25


def read_table(
    path: Path,
    data: bytes,
    is_header: Callable[[Header], bool],
    expected: str,
    encoding: str | None = None,
    max_rows: int | None = MAX_ROWS,
    is_body: Callable[[Header, list[Row]], bool] = lambda header, below: True,
) -> Table:
    """Return the table under the first row that `is_header` accepts. `expected` describes that row, for the error.

    Where any titles will do, `is_body` must also accept the first rows below it.
    """
    first = ""
    if is_workbook(path, data):
        for rows in sheets(path, data):
            head = list(itertools.islice(rows, HEADER_WITHIN))
            first = first or ",".join(head[0].cells if head else [])
            if found := _find_header(head, is_header, is_body):
                place, header = found
                return Table(str(path), header, limited(path, itertools.chain(head[place + 1 :], rows), max_rows))
    else:
        csv.field_size_limit(max(csv.field_size_limit(), LONGEST_CELL))
        for name, text in decodings(data, encoding):
            start = text[:HEADER_CHARACTERS]
            first = first or start.strip().partition("\n")[0].strip()
            for delimiter in [*(delimiter for delimiter in DELIMITERS if delimiter in start), ";"]:  # or one column
                head = list(itertools.islice(_rows(start, delimiter), HEADER_WITHIN))
                if found := _find_header(head, is_header, is_body):
                    place, header = found
                    body = limited(path, itertools.islice(_rows(text, delimiter), place + 1, None), max_rows)
                    table = Table(str(path), header, body, delimiter, name, text.endswith(("\n", "\r")))
                    _check_quotes(table)
                    return table
    seen = f"its first row is {first[:100]!r}" if first else "it is empty"
    raise ValueError(f"{path} has no header row with {expected}; {seen}")


def _find_header(
    rows: list[Row], is_header: Callable[[Header], bool], is_body: Callable[[Header, list[Row]], bool]
) -> tuple[int, Header] | None:
    for place, row in enumerate(rows):
        titles = [row.cells]
        if row.cells[0].startswith(("#", "%")):  # numpy and MATLAB write the header as a comment
            bare = row.cells[0].lstrip("#% ")
            if bare:
                titles.insert(0, [bare, *row.cells[1:]])
        for header in map(Header, titles):
            if is_header(header) and is_body(header, rows[place + 1 :]):
                return place, header
    return None


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    lines: Iterable[str] = io.StringIO(text, newline="")
    if delimiter == " ":
        lines = (line.strip().lstrip("#% ").replace("\t", " ") + "\n" for line in lines)
    for number, cells in enumerate(csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1):
        cells = [cell.replace("\u200b", "").strip() for cell in cells]
        if any(cells):
            yield Row(number, cells)


def limited(path: Path, rows: Iterable[Row], most: int | None) -> list[Row]:
    try:
        kept = list(itertools.islice(rows, None if most is None else most + 1))
    except csv.Error as error:
        raise ValueError(f"{path} is no readable table: {error}") from None
    if most is not None and len(kept) > most:
        raise ValueError(f"{path} has more than {most:,} rows, the limit")
    return kept


def _check_quotes(table: Table) -> None:
    """Refuse a quote that is never closed, or is closed by the next stray one, since it swallows rows."""
    least = max(1, min(len(table.header) - 2, 3))
    for row in table.rows:
        for cell in row.cells:
            if "\n" in cell or "\r" in cell:
                start, *rest = re.split(r"[\r\n]+", cell)
                if any(_looks_like_a_row(table, line, least) for line in rest):
                    raise table.error(row, f"the quote before {start[:40]!r} is not closed, and hides the rows below")


def _looks_like_a_row(table: Table, line: str, least_delimiters: int) -> bool:
    cells = line.split(table.delimiter)
    return len(cells) > least_delimiters and any(table.is_number(cell.strip()) for cell in cells)
