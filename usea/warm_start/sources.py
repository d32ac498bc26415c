"""Earlier evaluations for a warm start, from arrays, data frames, tables and other runs' journals."""

import dataclasses
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from usea.journal import Setup, StoredJournal, is_journal_header, objective_titles
from usea.shared.log import log
from usea.shared.words import counted, listed
from usea.space.box import Space
from usea.space.points import read_points
from usea.space.variables import label_of
from usea.tables.decoding import read_bytes
from usea.tables.measured.series import Measurements
from usea.tables.reader import MAX_ROWS, read_table
from usea.tables.table import Header, Row, Table
from usea.task.evaluation import Evaluation
from usea.task.goal import Goal
from usea.task.outcome import Outcome
from usea.task.told.columns import ToldColumns
from usea.task.told.values import read_told

from .table import Columns, from_table, which_columns

ANY: Any = object()  # in place of the measurements of a fit, where a journal may have fitted others


def as_list(given: Any) -> list[Any]:
    """Return the sources in an argument that is one, or a list of them."""
    if given is None:
        return []
    return list(given) if isinstance(given, list | tuple) and all(map(_is_source, given)) else [given]


def load_source(
    source: Any, keyword: str, space: Space, goal: Goal, column: Any = None, measured: Measurements | None = None
) -> list[Evaluation]:
    """Read the evaluations of one source, which was given for this `keyword`.

    A table's values are in `column`, or else in the one that is titled as the objective, or else in its likeliest.
    Several objectives need a `column` for each, or columns of their own names.
    """
    titles = [column] if isinstance(column, str) else list(column or [])
    if titles and len(titles) != goal.n_objectives:
        raise ValueError(f"initial_column needs a title for each of the {goal.n_objectives} objectives, got {titles}")
    if goal.has_front:
        titles = titles or list(goal.names)
    if isinstance(source, str | os.PathLike):
        return _from_file(Path(source).expanduser(), space, goal, titles, measured if keyword == "initial" else ANY)
    try:
        if hasattr(source, "columns"):
            return _from_frame(source, space, goal, titles)
        return _from_arrays(source, space, goal)
    except ValueError as error:
        raise ValueError(f"{keyword}: {error}") from None


def stored_setup(path: Path) -> Setup | None:
    """Return the problem that a journal states, or None for any other file. Of format 1 that is a guess."""
    try:
        stored = StoredJournal.read(path)
        if stored.setup is None and stored.rows:
            return dataclasses.replace(stored.guessed_setup(), name=stored.name)
    except ValueError:
        return None
    return stored.setup


def has_variable(source: Any, name: str, count: int) -> bool:
    """Return True if the source has the variable of this name. Arrays have it if they have all `count` variables."""

    def has_it(header: Header) -> bool:
        return any(header.find(f"{prefix}{name}") for prefix in ("", "var:", "params_"))

    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        try:
            return bool(read_table(path, read_bytes(path), has_it, name))
        except ValueError:  # which the reading proper will name, if it has another cause
            return False
    points = source[0] if isinstance(source, tuple | list) and len(source) else source
    first = points[0] if isinstance(points, list | tuple) and len(points) else points
    if hasattr(first, "keys"):
        return has_it(Header(map(str, first.keys())))
    return np.ndim(points) != 2 or np.shape(points)[1] >= count


def _is_source(item: Any) -> bool:
    """Return True for a path, a DataFrame or a pair (X, y). The y of a pair is never one."""
    is_pair = isinstance(item, tuple) and len(item) in (2, 3) and _is_points(item[0])
    return isinstance(item, str | os.PathLike) or (hasattr(item, "columns") and len(item.columns) > 1) or is_pair


def _is_points(X: Any) -> bool:
    return hasattr(X, "__len__") and len(X) > 0 and (hasattr(X, "columns") or np.iterable(X[0]))


def _from_arrays(source: Any, space: Space, goal: Goal) -> list[Evaluation]:
    count = len(space.names)
    if getattr(source, "ndim", None) == 2 and source.shape[1] == count + goal.n_outputs:
        source = (source[:, :count], goal.values(source[:, count:]), goal.constraints(source[:, count:]))
    if not isinstance(source, tuple | list) or len(source) not in (2, 3) or isinstance(source[0], float | int):
        raise ValueError("expected a pair (X, y), a DataFrame or the path of a table. Points without values go in x0")
    X, y, *G = source
    if y is None:
        raise ValueError("the points have no values. To have them evaluated first, pass them as x0")
    if len(X) == 0:
        return []
    if len(X) > MAX_ROWS and not isinstance(X, Mapping):
        raise ValueError(f"there are more than {MAX_ROWS:,} points, the limit")
    if len(goal.limits) and not G:
        raise ValueError("with n_constraints, give the constraint values too, as in (X, y, G)")
    points = read_points(space, X)
    outcomes = read_told(goal, *ToldColumns(goal).arranged(X, y, G[0] if G else None), len(points))
    evaluations = [Evaluation(x, outcome) for x, outcome in zip(points, outcomes, strict=True)]
    return _placed(evaluations, [f"X[{row}]" for row in range(len(points))])


def _from_frame(frame: Any, space: Space, goal: Goal, titles: list[str]) -> list[Evaluation]:
    if len(frame) > MAX_ROWS:
        raise ValueError(f"the DataFrame has more than {MAX_ROWS:,} rows, the limit")
    header = Header(str(title).strip() for title in frame.columns)
    if not Columns.fit(header, space):
        raise ValueError(f"expected {Columns.expected(space)}, got {', '.join(header)}")
    missing = frame.isna().to_numpy().tolist()
    rows = [
        Row(
            number,
            ["" if absent and cell is not None else label_of(cell) for cell, absent in zip(cells, gaps, strict=True)],
        )
        for number, (cells, gaps) in enumerate(zip(frame.itertuples(index=False, name=None), missing, strict=True))
    ]
    return from_table(Table("the DataFrame", header, rows), space, goal, titles)


def _from_file(
    path: Path, space: Space, goal: Goal, titles: list[str], measured: Measurements | None
) -> list[Evaluation]:
    def is_header(header: Header) -> bool:
        return is_journal_header(header) or Columns.fit(header, space)

    table = read_table(path, read_bytes(path), is_header, Columns.expected(space))
    objective = goal.names[0]
    if not titles and objective and table.column(f"out:{objective}", objective) is not None:
        titles = [objective]
    if not is_journal_header(table.header):
        return from_table(table, space, goal, titles)
    stored = StoredJournal(table)
    theirs = stored.setup or Setup(space)
    if not titles and theirs.goal.has_front:
        raise ValueError(f"{path} has the objectives {listed(theirs.goal.names)}; name one with initial_column")
    own = dict(zip(theirs.goal.names, objective_titles(theirs), strict=True))
    titles, ours = [own.get(title, title) for title in titles], Setup(space, goal)
    if titles and not titles == objective_titles(theirs) == objective_titles(
        ours
    ):  # other outputs are to be the values
        return from_table(dataclasses.replace(table, rows=stored.rows), space, goal, titles)
    if goal.is_fit and stored.setup and measured is not ANY and theirs.measured != measured:
        raise ValueError(f"{path} was fitted to other measurements, so it can only be a related study here")
    if not titles and objective and theirs.goal.names[0] not in ("", objective):
        raise ValueError(f"{path} has values of {theirs.goal.names[0]}, and none of {objective}")
    everything = stored.evaluations(ours)
    evaluations = [item for item in everything if item.counts]
    others = len(everything) - len(evaluations)
    left = f", and left {others} that are pending or were not charged" if others else ""
    log.warning(
        f"Read {counted(len(evaluations), 'row')} of the journal {path}{left}; {which_columns(objective_titles(ours))}."
    )
    return _placed(evaluations, [f"{path}, evaluation {item.number}" for item in evaluations])


def _placed(evaluations: list[Evaluation], places: list[str]) -> list[Evaluation]:
    """Copy evaluations without their numbers, times and notes, which belonged to another run."""
    outcomes = [Outcome(item.outcome.outputs, responses=item.outcome.responses) for item in evaluations]
    return [Evaluation(item.x, outcomes[i], place=places[i]) for i, item in enumerate(evaluations)]
