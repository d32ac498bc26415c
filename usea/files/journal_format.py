"""A journal's rows, written and read. docs/formats.md describes them."""

import base64
import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from usea.shared.types import Array
from usea.space.box import Space

from .table import Row, Table, find, fold, is_missing, shown_as

FORMAT = 1
BEFORE = ["evaluation", "status", "f"]
AFTER = ["seconds", "note", "format", "problem", "seed", "exact"]
NOTE_LENGTH = 2000


@dataclass(frozen=True, eq=False)
class Evaluation:
    """`f` is NaN or infinite if the evaluation failed; `note` then says why."""

    x: Array
    f: float
    seconds: float = 0.0
    note: str = ""


def column_title(name: str) -> str:
    """A variable's column. A prefix keeps it from being a formula, a number or one of the journal's own columns."""
    plain = (name[0].isalpha() or name[0] == "_") and fold(name) not in BEFORE + AFTER and name[:4] != "var:"
    return name if plain else f"var:{name}"


def is_journal_header(cells: Sequence[str]) -> bool:
    return all(find(cells, name) for name in ("evaluation", "format", "problem"))


def header_line(space: Space) -> bytes:
    return _csv([[*BEFORE, *map(column_title, space.names), *AFTER]], first=True)


def lines(evaluations: Iterable[Evaluation], first: int, space: Space, problem: str, seed: int) -> bytes:
    """The rows of these evaluations, numbered from `first`."""
    rows = []
    for number, item in enumerate(evaluations, first):
        ok = math.isfinite(item.f)
        visible = [repr(float(value)).removesuffix(".0") for value in item.x]
        exact = _pack([item.f, *item.x[np.argsort(space.names)]])
        note = one_line(item.note)[-NOTE_LENGTH:]
        note = f"note: {note}" if note and not note[0].isalpha() else note
        result = [number, "ok" if ok else "failed", repr(item.f) if ok else "", *visible]
        rows.append([*result, f"{item.seconds:.4g}", note, f"usea-journal-{FORMAT}", problem, seed, exact])
    return _csv(rows)


def complete_rows(table: Table) -> list[Row]:
    """A journal's rows, less a last one that was cut off while it was written."""
    version = table.column("format") or 0
    exact = table.column("exact")
    rows = table.rows
    if rows and exact is not None and exact == len(table.header) - 1 and not rows[-1][exact].endswith("Z"):
        typed_in = table.ends_with_newline and not rows[-1][exact] and rows[-1][table.column("problem") or 0]
        rows = rows if typed_in else rows[:-1]
    for row in rows:
        table.check_width(row)
        if not (match := re.fullmatch(r"usea-journal-(\d+)", fold(row[version]))):
            raise table.error(row, f"not a whole journal row: its format is {row[version]!r}")
        if int(match[1]) > FORMAT:
            raise ValueError(f"{table.path} is a journal of format {match[1]}, newer than this USEA reads ({FORMAT})")
    return rows


def read_evaluations(table: Table, rows: Sequence[Row], space: Space) -> list[Evaluation]:
    """In the order of their numbers. A cell that a spreadsheet rounded gets its digits back; an edited one stands."""
    titles = ["f", *map(column_title, space.names)]
    columns = [column for title in titles if (column := table.column(title)) is not None]
    if len(columns) < len(titles):
        raise ValueError(f"{table.path} has no column {next(t for t in titles if table.column(t) is None)}")
    exact, seconds, note = (table.column(name) for name in ("exact", "seconds", "note"))
    places = np.r_[0, 1 + np.argsort(np.argsort(space.names))]
    evaluations = []
    for row in sorted(rows, key=lambda row: table.number(row, table.column("evaluation") or 0)):
        hidden = _unpack("" if exact is None else row[exact], len(titles))[places].tolist()
        failed = is_missing(row[columns[0]])
        values = [hidden[0] if math.isinf(hidden[0]) else math.nan] if failed else []
        for column, precise in list(zip(columns, hidden, strict=True))[failed:]:
            value = table.number(row, column)
            values.append(precise if value == precise or shown_as(table.plain(row[column]), precise) else value)
        try:
            x = space.check_points(values[1:])[0]
        except ValueError as error:
            raise table.error(row, str(error)) from None
        duration = table.number(row, seconds) if seconds is not None and row[seconds] else 0.0
        evaluations.append(Evaluation(x, values[0], duration, "" if note is None else row[note]))
    return evaluations


def _pack(values: Sequence[float]) -> str:
    """Text that no spreadsheet takes for a number, and whose last letter shows that the line is whole."""
    return "X" + base64.b16encode(np.array(values, ">f8").tobytes()).decode() + "Z"


def _unpack(text: str, count: int) -> Array:
    if not re.fullmatch(f"X[0-9A-F]{{{16 * count}}}Z", text, re.IGNORECASE):
        return np.full(count, np.nan)
    return np.frombuffer(base64.b16decode(text[1:-1], casefold=True), ">f8")


def one_line(text: str) -> str:
    return " ".join("".join(char if char.isprintable() else " " for char in text).split())


def _csv(rows: Iterable[Sequence[object]], first: bool = False) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    # Without a byte-order mark, Excel would misread names outside ASCII.
    return text.getvalue().encode("utf-8-sig" if first and not text.getvalue().isascii() else "utf-8")
