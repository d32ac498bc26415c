"""A journal's columns, and how its rows are written. docs/formats.md describes them."""

import base64
import csv
import io
import json
import math
import re
import zlib
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from usea.shared.text import fold, no_formula, one_line
from usea.shared.types import Array
from usea.space.variables import Choice
from usea.tables.table import Header
from usea.task.evaluation import Evaluation, Role
from usea.task.outcome import Responses

from ._setup import Setup

FORMAT = 5
BEFORE = ["evaluation", "status", "f"]
AFTER = {  # by format
    1: ["seconds", "note", "format", "problem", "seed", "exact"],
    2: ["seconds", "note", "format", "problem", "seed", "asked", "told", "setup", "exact"],
}
AFTER |= dict.fromkeys([3, 4, 5], AFTER[2])
PREFIXES = {1: ("var:",), 2: ("var:", "out:"), **dict.fromkeys([3, 4, 5], ("var:", "out:", "f:", "more:"))}
OUTSIDE = "outside"  # the status of a value that was measured outside the bounds or the rules
NOTE_LENGTH = 2000
LONGEST_CELL = 30_000  # characters. Excel holds 32,767
SETUP, RESPONSES = "more:setup", "more:responses"  # the columns that hold long JSON, each followed by a count


def is_journal_header(header: Header) -> bool:
    return all(header.find(name) for name in ("evaluation", "format", "problem"))


def variable_title(name: str, version: int = FORMAT) -> str:
    """Return a variable's column title.

    A prefix keeps a name from being a formula, a number or one of the journal's own columns.
    """
    return name if _is_plain(name, version) and not name.startswith(PREFIXES[version]) else f"var:{name}"


def output_title(name: str, variables: Iterable[str], version: int = FORMAT) -> str:
    """Return the column title of a constraint or another output, which must not be taken for a variable's."""
    taken = fold(name) in map(fold, variables) or name.startswith(PREFIXES[max(version, 2)])
    return name if _is_plain(name, FORMAT) and not taken else f"out:{name}"


def objective_titles(setup: Setup) -> list[str]:
    """Return the objectives' column titles. Several go by their names, and one that is also limited stands twice."""
    names, limited = setup.goal.names, set(map(fold, setup.limits.names))
    if not setup.goal.has_front:
        return ["f"]
    return [f"f:{name}" if fold(name) in limited else output_title(name, setup.space.names) for name in names]


def _is_plain(name: str, version: int) -> bool:
    return (name[0].isalpha() or name[0] == "_") and fold(name) not in BEFORE + AFTER[version]


class Layout:
    """A layout knows the columns of one journal, and writes its rows."""

    def __init__(self, setup: Setup, seed: int) -> None:
        self.setup = setup
        self.seed = seed
        self.extras: list[str] = []  # the titles of further columns: a program's outputs, and the user's own
        self.more: list[str] = []  # the titles of the columns of long JSON
        # For each choice its labels, and after them any that only the journal's rows still have.
        self.labels = {i: list(kind.labels) for i, kind in enumerate(setup.space.variables) if isinstance(kind, Choice)}
        self._problem = setup.problem
        self._name_order = np.argsort(setup.space.names)
        self._limit_order = np.argsort(setup.limits.names)

    def add_columns(self, evaluations: Sequence[Evaluation]) -> bool:
        """Make room for their further cells. Returns whether that took a new column."""
        before = len(self.extras) + len(self.more)
        self.extras = list(dict.fromkeys([*self.extras, *(key for item in evaluations for key in item.outcome.extras)]))
        cells = [self._setup_cells, *(_response_cells(item.outcome.responses) for item in evaluations)]
        self.more = list(dict.fromkeys([*self.more, *(title for own in cells for title in own if title != "setup")]))
        return len(self.extras) + len(self.more) > before

    @cached_property
    def _setup_cells(self) -> dict[str, str]:
        first, *rest = _pieces(self.setup.to_json())
        return {"setup": first} | {f"{SETUP}{count}": text for count, text in enumerate(rest, 1)}

    def header(self) -> bytes:
        names = self.setup.space.names
        limits = [output_title(name, names) for name in self.setup.limits.names]
        own = [*objective_titles(self.setup), *map(variable_title, names), *limits, *map(no_formula, self.extras)]
        text = _csv([[*BEFORE[:-1], *own, *AFTER[FORMAT][:-1], *self.more, "exact"]])
        return text.encode("utf-8" if text.isascii() and self._has_plain_labels else "utf-8-sig")

    def lines(self, evaluations: Iterable[Evaluation], first: bool) -> list[bytes]:
        """Return the row of each evaluation. If they are the `first` of the file, the very first holds the setup."""
        rows = (self._row(item, with_setup=first and not place) for place, item in enumerate(evaluations))
        return [_csv([row]).encode() for row in rows]

    @property
    def _has_plain_labels(self) -> bool:
        """Return True if all options are ASCII. Without a byte-order mark, Excel would misread any others."""
        return all(label.isascii() for labels in self.labels.values() for label in labels)

    def _row(self, item: Evaluation, with_setup: bool) -> list[object]:
        outcome, goal = item.outcome, self.setup.goal
        f, g = goal.values(goal.outputs(outcome)), goal.constraints(goal.outputs(outcome))
        long = _response_cells(outcome.responses) | (self._setup_cells if with_setup else {})
        variables, numbers = [_number(value) for value in item.x], item.x.copy()
        for i, labels in self.labels.items():
            variables[i] = no_formula(labels[int(item.x[i])])
            numbers[i] = fingerprint(labels[int(item.x[i])])
        for i in np.flatnonzero(~self.setup.space.active(item.x)).tolist():
            variables[i] = ""
        note = one_line(outcome.note)[-NOTE_LENGTH:]
        if note and not note[0].isalpha():
            note = f"note: {note}"
        return [
            item.number,
            self._status(item),
            *(repr(value) if math.isfinite(value) else "" for value in f.tolist()),
            *variables,
            *map(_number, g),
            *(no_formula(outcome.extras.get(title, "")) for title in self.extras),
            f"{outcome.seconds:.4g}",
            note,
            f"usea-journal-{FORMAT}",
            self._problem,
            self.seed,
            item.asked,
            item.told,
            *(long.get(title, "") for title in ["setup", *self.more]),
            _pack([*f, *numbers[self._name_order], *g[self._limit_order]]),
        ]

    def _status(self, item: Evaluation) -> str:
        if item.role != Role.SEARCH:
            return item.role
        if not item.outcome.ok:
            return "failed"
        if not item.is_admissible:
            return OUTSIDE
        return "ok" if self.setup.goal.feasible(item.outcome.outputs) else "infeasible"


def _response_cells(responses: Responses) -> dict[str, str]:
    text = json.dumps({name: numbers.tolist() for name, numbers in responses.items()}, separators=(",", ":"))
    return {f"{RESPONSES}{count}": piece for count, piece in enumerate(_pieces(text), 1)} if responses else {}


def _pieces(text: str) -> list[str]:
    """Cut a text into pieces that each fit a cell. A bar goes before all but the first, so that none is a formula.

    Spaces, which the JSON has only within its strings, are escaped, since a reader trims a cell.
    """
    text = text.replace(" ", "\\u0020") if len(text) > LONGEST_CELL else text
    first, *rest = (text[start : start + LONGEST_CELL] for start in range(0, len(text), LONGEST_CELL))
    return [first, *(f"|{piece}" for piece in rest)]


def joined(pieces: Sequence[str]) -> str:
    return "".join([*pieces[:1], *(piece[1:] for piece in pieces[1:])])


def fingerprint(label: str) -> float:
    """Return the number that stands for an option in the column `exact`. Its index could change with the options."""
    return float(zlib.crc32(label.encode()))


def unpack(text: str) -> Array:
    """Return the numbers in a cell of the column `exact`, or none if it is damaged."""
    if len(text) % 16 != 2 or not re.fullmatch("X[0-9A-F]*Z", text, re.IGNORECASE | re.ASCII):
        return np.empty(0)
    return np.frombuffer(base64.b16decode(text[1:-1], casefold=True), ">f8")


def _pack(values: Sequence[float]) -> str:
    """Encode numbers as text that no spreadsheet takes for a number, and whose last letter shows a whole line."""
    return "X" + base64.b16encode(np.array(values, ">f8").tobytes()).decode() + "Z"


def _number(value: float) -> str:
    return "" if math.isnan(value) else no_formula(repr(float(value)).removesuffix(".0"))  # -inf would be a formula


def _csv(rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()
