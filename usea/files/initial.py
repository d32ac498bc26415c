"""Earlier evaluations for a warm start, from arrays, a data frame or a CSV file."""

import math
import os
from collections.abc import Sequence
from typing import Any

from usea.shared.values import parse_values
from usea.space.box import Space

from .journal_format import Evaluation, complete_rows, is_journal_header, read_evaluations
from .table import Table, find, is_missing, read_table

VALUE_NAMES = ("f", "y", "value", "objective", "fun", "result", "cost", "loss", "score")


def load_initial(initial: Any, space: Space) -> list[Evaluation]:
    if initial is None:
        return []
    if isinstance(initial, str | os.PathLike):
        return _from_file(initial, space)
    try:
        X, y = _from_frame(initial, space) if hasattr(initial, "columns") else _from_arrays(initial, space)
        if len(X) == 0:
            return []
        points = space.check_points(X)
        return [Evaluation(x, f) for x, f in zip(points, parse_values(y, len(points)).tolist(), strict=True)]
    except ValueError as error:
        raise ValueError(f"initial: {error}") from None


def _from_arrays(initial: Any, space: Space) -> tuple[Any, Any]:
    if getattr(initial, "ndim", None) == 2 and initial.shape[1] == len(space.names) + 1:
        return initial[:, :-1], initial[:, -1]
    if not isinstance(initial, tuple | list) or len(initial) != 2:
        raise ValueError("expected a pair (X, y), a DataFrame or the path of a CSV file")
    return initial[0], initial[1]


def _from_frame(frame: Any, space: Space) -> tuple[Any, Any]:
    header = [str(title).strip() for title in frame.columns]
    if not (columns := _columns(header, space)):
        raise ValueError(f"expected {_expected(space)}, got {', '.join(header)}")
    numbers = frame.iloc[:, columns].to_numpy(dtype=float, na_value=math.nan)
    return numbers[:, :-1], numbers[:, -1]


def _from_file(path: str | os.PathLike[str], space: Space) -> list[Evaluation]:
    table = read_table(path, lambda cells: is_journal_header(cells) or bool(_columns(cells, space)), _expected(space))
    if is_journal_header(table.header):
        return read_evaluations(table, complete_rows(table), space)
    return _from_table(table, space)


def _from_table(table: Table, space: Space) -> list[Evaluation]:
    *variables, value = _columns(table.header, space)
    for column in (*variables, value):
        table.column(table.header[column])  # refuses a title that stands twice
    evaluations = []
    for row in table.rows:
        table.check_width(row)
        x = [table.number(row, column) for column in variables]
        f = math.nan if is_missing(row[value]) else table.number(row, value)
        try:
            evaluations.append(Evaluation(space.check_points(x)[0], f))
        except ValueError as error:
            raise table.error(row, str(error)) from None
    return evaluations


def _columns(header: Sequence[str], space: Space) -> list[int]:
    """The column of each variable and then that of the value, or nothing if this is not such a header."""
    titled = [i for i, title in enumerate(header) if title]
    numbered = space.names == tuple(f"x{i}" for i in range(len(space.names)))
    for names in [space.names, *[[f"x{i + 1}" for i in range(len(space.names))]] * numbered]:
        if all(found := [find(header, name) for name in names]):
            variables = [matches[0] for matches in found]
            others = [i for i in titled if i not in variables]
            values = [i for name in VALUE_NAMES for i in find(header, name) if i in others] or others * (
                len(others) == 1
            )
            return [*variables, values[0]] if values and len(set(variables)) == len(variables) else []
    # Variables that were given no names take the columns in order.
    values = [i for name in VALUE_NAMES for i in find(header, name)]
    if numbered and values and len(titled) == len(space.names) + 1:
        return [*(i for i in titled if i != values[0]), values[0]]
    return []


def _expected(space: Space) -> str:
    names = space.names if len(space.names) <= 8 else (*space.names[:6], "…", space.names[-1])
    return f"the columns {', '.join(names)} and f"
