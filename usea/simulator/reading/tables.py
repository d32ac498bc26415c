"""Tables of numbers among a program's text."""

import math
import re
from collections.abc import Iterator

from usea.shared import units
from usea.tables.measured.series import with_unit

from .numbers import read_alone
from .output import Number, Output, Source

Table = dict[str, list[Number]]  # columns by their titles
_RULE = re.compile(r"[-=+|_:#\s]*")
_GAP = re.compile(r"\*+|[-+]?nan(?:\(\w*\))?|[-+]?inf|-?1\.#\w+|", re.IGNORECASE)  # in the place of a number
_TOUCHING = re.compile(r"(?<=\d)(?=-\d*\.)")  # as Fortran's fields do in 1.0E+02-2.0E+02


def read_tables(text: str) -> list[Table]:
    """Find the tables in a text.

    Rows under the same titles are one table, as after a page break. Without titles they are column1, column2…

    A row that is cut short becomes a row of gaps, so that no list silently loses a value.
    """
    tables: dict[tuple[str, ...], list[list[Number]]] = {}
    titles: tuple[str, ...] = ()  # of the last row
    shape: list[bool] = []  # which of its cells were numbers
    above: list[str] = []  # the last two lines of text since then
    touches = False  # whether the last line was a row
    for line in text.splitlines():
        if _RULE.fullmatch(line):
            touches = False
            continue
        cells = _cells(line)
        numbers = [read_alone(cell) for cell in cells]
        own = [not number.text or bool(_GAP.fullmatch(cell)) for number, cell in zip(numbers, cells, strict=True)]
        numbers = [number if cell else Number(math.nan) for number, cell in zip(numbers, cells, strict=True)]
        is_row = 2 * sum(own) >= len(own) and "=" not in line and any(map(str.isdigit, line + "0" * touches))
        heading = _titles(above, len(cells)) if is_row else ()
        if heading:
            titles, shape = heading, own
        elif is_row and own != shape and touches and all(own) and len(cells) > 1:
            numbers = [Number.unreadable(f"the row {line.strip()}")] * len(titles)
        elif is_row and own != shape and all(own):
            titles, shape = tuple(f"column{i}" for i in range(1, len(cells) + 1)), own
        elif own != shape or not is_row:
            above, touches = [*above[-1:], line], False
            continue
        tables.setdefault(titles, []).append(numbers)
        above, touches = [], True
    return [dict(zip(titles, map(list, zip(*rows, strict=True)), strict=True)) for titles, rows in tables.items()]


def columns(tables: list[Table]) -> Iterator[Output]:
    """Return each title's values from all the tables. Of the tables without titles, the longest counts."""
    untitled = max(
        (table for table in tables if "column1" in table), key=lambda table: len(table["column1"]), default={}
    )
    found: dict[str, list[list[Number]]] = {}
    for table in (table for table in tables if table is untitled or "column1" not in table):
        for title, column in table.items():
            if column not in found.setdefault(title, []):
                found[title].append(column)
    for title, parts in found.items():
        yield Output((title,), [number for part in parts for number in part], Source.LIST)


def _cells(line: str) -> list[str]:
    line = line.strip(" ") if re.search(r"\|\w+\|", line) and re.search("[,; ]", line) else line.strip(" |")
    for separator in ";," if re.search(r"(?:^|[,; ])\|\w+\|(?:$|[,; ])", line) else ";|,":  # |Z| is a title
        if len(cells := re.split(rf"[{separator}](?![^()]*\))", line.removesuffix(separator))) > 1:
            return [(cell.replace(",", ".") if separator == ";" else cell).strip(' \t"') for cell in cells]
    return _TOUCHING.sub(" ", line).split()


def _titles(above: list[str], count: int) -> tuple[str, ...]:
    """Find the titles of `count` columns, in the line above them or in the one above a line of units."""
    stated: list[str] = []
    if len(above) == 2 and all(re.match(r"[(\[]", cell) for cell in _cells(above[1])):
        above, stated = above[:1], _cells(above[1])
    for line in (line.lstrip("#%! \t") for line in above[-1:] if "=" not in line):
        readings = [_cells(line), re.split(r"\s\s+|\t", line.strip()), re.split(r"\s+(?![(\[])", line.strip())]
        if listing := re.search(r"\(([^()]*,[^()]*)\)", line):  # CalculiX's, which may leave out the node's number
            names = [name.strip() for name in listing[1].split(",")]
            readings += [names, ["node", *names]]
        for titles in readings:
            is_text = all(re.match(r"[-|]?[^\W\d]|$", title) for title in titles)
            if len(set(titles)) == len(titles) == count and is_text and (count > 1 or len(line.split()) <= 2):
                own = [units.stated(cell.strip("()[] ")) for cell in stated] if len(stated) == count else [""] * count
                return tuple(map(with_unit, titles, own))
    return ()
