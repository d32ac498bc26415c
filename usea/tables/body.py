"""Find the rows of a table that hold data. People also put units, notes and totals under a header."""

import math
import re
from collections.abc import Callable, Sequence

from usea.shared.text import fold, is_missing

from .table import Row, Table

_SUMMARY = re.compile(
    r"(?:grand |sub)?(?:totals?|sum|summe|gesamt|somme|suma|mean|average|avg|mittelwert|moyenne|median|min|max|minimum|"
    r"maximum|std|stdev|sd|count|σ|合计|合計)[:.]?"
)


def data_rows(
    table: Table, rows: Sequence[Row], numeric: Sequence[int], is_data: Callable[[Row], bool] = lambda row: False
) -> tuple[list[Row], list[str]]:
    """Return the rows that hold data, and a remark on each other one. Numbers belong in the columns `numeric`.

    `is_data` vouches for a row by its text, as by a valid option. It is then left out only if it adds up the others.
    """
    kept: list[Row] = []
    remarks = []
    for row in rows:
        filled = [cell for cell in row.cells if cell]
        has_numbers = any(_has_number(table, row, column) for column in numeric)
        if _SUMMARY.fullmatch(fold(filled[0])) and (not is_data(row) or _adds_up(table, row, kept, numeric)):
            kind = "a summary"
        elif has_numbers or is_data(row):
            kind = ""
        elif list(map(fold, filled)) == [fold(title) for title in table.header if title]:
            kind = "the header again"
        elif len(filled) == 1 and len(table.header) > 1 and not table.is_number(filled[0]):
            kind = "a note"
        else:
            kind = "units" if not kept and not all(is_missing(row[column]) for column in numeric) else ""
        if kind:
            remarks.append(f"Row {row.number} is taken for {kind}.")
        else:
            table.check_width(row)
            kept.append(row)
    return kept, remarks


def _has_number(table: Table, row: Row, column: int) -> bool:
    """Return True if the cell holds a number, even a mistyped one, for which there is an error of its own."""
    return table.is_number(row[column]) or bool(re.match(r"[-+−(]?[.,]?\d(?!/\D)", row[column]))


def _adds_up(table: Table, row: Row, above: Sequence[Row], numeric: Sequence[int]) -> bool:
    columns = [column for column in numeric if table.is_number(row[column])]
    sums = [sum(table.number(other, i) for other in above if table.is_number(other[i])) for i in columns]
    pairs = zip(columns, sums, strict=True)
    return len(above) > 1 and bool(columns) and all(math.isclose(table.number(row, i), total) for i, total in pairs)
