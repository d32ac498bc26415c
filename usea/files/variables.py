"""The variables of `usea-minimize`, from `--var` and from a `--vars` file."""

import contextlib
import functools
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from usea.space.box import Space

from .table import CODE_PAGES, Table, find, fold, parse_number, read_bytes, read_table

COLUMNS = [
    ("name", "variable", "parameter", "var"),
    ("lower", "low", "min", "minimum", "lb", "lower bound", "lower_bound"),
    ("upper", "high", "max", "maximum", "ub", "upper bound", "upper_bound"),
]
INTEGER_COLUMN = ("integer", "int", "type", "integrality", "is_integer", "is integer", "kind")
INTEGER = ("int", "integer", "i", "yes", "y", "true", "t", "1", "1.0", "x", "wahr", "vrai")
REAL = ("", "real", "float", "continuous", "no", "n", "false", "f", "0", "0.0", "falsch", "faux")


class Variable(NamedTuple):
    name: str
    lower: float
    upper: float
    integer: bool


def parse_option(text: str) -> Variable:
    name, _, limits = text.rpartition("=")
    parts = limits.split(":")
    try:
        if not name or len(parts) < 2 or parts[2:] not in ([], ["int"], ["integer"]):
            raise ValueError("write NAME=LOWER:UPPER, or NAME=LOWER:UPPER:int for whole numbers")
        return Variable(name, parse_number(parts[0]), parse_number(parts[1]), len(parts) == 3)
    except ValueError as error:
        raise ValueError(f"--var {text}: {error}") from None


def read_file(path: Path, command: Sequence[str]) -> list[Variable]:
    """A file in a legacy code page does not say which; the right one gives the names that the command uses."""

    def is_header(cells: list[str]) -> bool:
        return all(any(find(cells, title) for title in titles) for titles in COLUMNS)

    def names_used(variables: list[Variable]) -> int:
        return sum(any(f"{{{variable.name}}}" in word for word in command) for variable in variables)

    read = functools.partial(read_table, path, is_header, "the columns name, lower and upper", read_bytes(path))
    table = read()
    readings = []
    for page in CODE_PAGES if table.encoding in CODE_PAGES else []:
        with contextlib.suppress(ValueError):  # not this code page
            readings.append(_variables(read(encoding=page)))
    return max(readings, key=names_used) if readings else _variables(table)


def _variables(table: Table) -> list[Variable]:
    name, lower, upper = (table.column(*titles) or 0 for titles in COLUMNS)
    mark = table.column(*INTEGER_COLUMN)
    variables: list[Variable] = []
    for row in table.rows:
        table.check_width(row)
        kind = "" if mark is None else fold(row[mark])
        if kind not in INTEGER + REAL:
            raise table.error(row, f"the integer mark must be yes, no or empty, got {kind!r}")
        variables.append(Variable(row[name], table.number(row, lower), table.number(row, upper), kind in INTEGER))
        try:
            make_space(variables)
        except ValueError as error:
            raise table.error(row, str(error)) from None
    if not variables:
        raise ValueError(f"{table.path} has no variables under its header")
    return variables


def make_space(variables: Sequence[Variable]) -> Space:
    if not variables:
        raise ValueError("give the variables with --var NAME=LOWER:UPPER or --vars FILE")
    names, lower, upper, integer = zip(*variables, strict=True)
    return Space.parse(list(zip(lower, upper, strict=True)), integer, names)
