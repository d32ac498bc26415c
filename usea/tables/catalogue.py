"""Read a choice from a table, which has a row for each option: its name, and then its descriptors."""

import math
from pathlib import Path

import numpy as np

from usea.shared.log import log
from usea.shared.text import is_missing
from usea.shared.words import counted, listed
from usea.space.descriptors import MAX_CATALOGUE
from usea.space.variables import Choice, label_of

from .body import data_rows
from .decoding import read_bytes
from .reader import read_table
from .table import Header, Row, Table

MAX_BYTES = 100_000_000
SAMPLED = 200  # rows, by which a column counts as one of numbers


def read_catalogue(path: Path) -> Choice:
    """Read the options and log what was read. Each column of numbers after the names is a descriptor."""
    table = read_table(
        path, read_bytes(path, MAX_BYTES), _has_titles, "a title for each column", None, MAX_CATALOGUE + 1, _is_body
    )
    titled = [i for i, title in enumerate(table.header) if title]
    names = next((i for i in titled if not _holds_numbers(table, i)), titled[0])
    names = names if _holds_fractions(table, titled[0]) else titled[0]
    others = [i for i in titled if i != names]
    numeric = [i for i in others if _holds_numbers(table, i)]
    rows, remarks = data_rows(table, table.rows, numeric, lambda row: bool(row[names]) and not _holds_units(row, names))
    if not rows:
        raise ValueError(f"{path} has no options under its header")
    labels = _names(table, rows, names)
    features = np.array([[_number(table, row, i) for i in numeric] for row in rows]) if numeric else None
    if unused := [table.header[i] for i in others if i not in numeric]:
        remarks.append(f"Not used: {listed(unused)}.")
    found = f"Read {counted(len(rows), 'option')} of {path}, named by {table.header[names]}"
    log.warning(" ".join([f"{found}, with {counted(len(numeric), 'descriptor')}.", *remarks]))
    return Choice(labels, features=features)


def _has_titles(header: Header) -> bool:
    titles = [title for title in header if title]
    is_split = not any(";" in title or "\t" in title for title in titles)  # and not at a decimal comma
    return (
        bool(titles)
        and is_split
        and not any(Table("", header, []).is_number(title) and "." in title for title in titles)
    )


def _is_body(header: Header, below: list[Row]) -> bool:
    """Return whether the rows below are as wide as the titles, which those under a heading are not."""
    widths = sorted(len(row.cells) for row in below)
    alone = sum(map(bool, header)) == 1
    if not below or (alone and any(len(row.cells) > 1 and any(row.cells[1:]) for row in below)):
        return False
    return widths[len(widths) // 2] == len(header) and not (
        alone and any(set(",\t") & set(row[0]) for row in below[:1])
    )


def _holds_fractions(table: Table, column: int) -> bool:
    """Return True if a column has numbers that are not whole, and so cannot be the names."""
    return _holds_numbers(table, column) and not all(row[column].isdecimal() for row in table.rows[:SAMPLED])


def _holds_numbers(table: Table, column: int) -> bool:
    cells = [row[column] for row in table.rows[:: len(table.rows) // SAMPLED + 1] if not is_missing(row[column])]
    return 2 * sum(table.is_number(table.without_unit(cell, column)) for cell in cells) > len(cells)


def _holds_units(row: Row, names: int) -> bool:
    return row[names].startswith(("(", "[")) and row[names].endswith((")", "]")) and len(row[names]) < 4


def _names(table: Table, rows: list[Row], column: int) -> list[str]:
    first: dict[str, int] = {}
    for row in rows:
        if not row[column]:
            raise table.error(row, "the option has no name")
        if (before := first.setdefault(label_of(row[column]), row.number)) != row.number:
            raise table.error(row, f"the name {row[column][:100]!r} stands in row {before} too")
    return list(first)


def _number(table: Table, row: Row, column: int) -> float:
    if is_missing(row[column]) or not math.isfinite(value := table.number(row, column)):
        raise table.error(row, f"column {table.header[column]} has no number. Fill it in, or delete the row or column")
    return value
