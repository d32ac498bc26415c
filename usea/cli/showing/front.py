"""A front as `usea-minimize` shows it: a short table in the terminal, and all of it as CSV."""

import argparse
import csv
import io
from pathlib import Path
from typing import Any

import numpy as np

from usea.console.shell import say
from usea.driving.run_state import RunState
from usea.shared.text import no_formula
from usea.shared.words import counted
from usea.simulator.reading.reader import FOLDER
from usea.system.disk import write_atomically
from usea.task.goal import Goal

FIRST_TITLES = ["evaluation", "mark"]
MOST_ROWS = 12  # in the terminal
MOST_COLUMNS = 12


def destination(arguments: argparse.Namespace, goal: Goal) -> Path | None:
    """Return the path of the front's file, and check it before the run. Only a front is ever replaced."""
    if not goal.has_front:
        if arguments.front:
            raise ValueError("--front is for several objectives")
        return None
    journal = arguments.journal
    path = arguments.front or (journal.with_name(f"{journal.stem}-front.csv") if journal else Path("front.csv"))
    if arguments.front and not path.parent.is_dir():
        raise ValueError(f"--front: there is no folder {path.parent}")
    if path.exists():
        with path.open("rb") as file:
            start = file.read(100).decode(errors="ignore")
        if not all(title in start for title in FIRST_TITLES):
            raise ValueError(f"{path} exists and is no front, so it is not replaced; name another file with --front")
    if journal and path.absolute() == journal.absolute():
        raise ValueError("--front must name another file than --journal")
    return path


def write(path: Path, state: RunState) -> None:
    if not (recommendation := state.best()) or not state.task.goal.feasible(recommendation.best.outputs):
        return
    text = io.StringIO()
    rows = ([no_formula(cell) if isinstance(cell, str) else cell for cell in row] for row in _table(state))
    csv.writer(text).writerows(rows)
    try:
        write_atomically(path, text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig"))
    except OSError as error:  # as when a spreadsheet has it open. The result has been printed
        say(f"The front could not be written to {path}: {error.strerror}")
    else:
        say(f"The whole front is in {path}.")


def print_front(state: RunState) -> None:
    recommendation, goal = state.best(), state.task.goal
    assert recommendation and recommendation.best.front
    front, (titles, *rows) = recommendation.best.front, _table(state)
    if goal.feasible(recommendation.best.outputs):
        reference = ", ".join(f"{name} = {value:.6g}" for name, value in zip(goal.names, front.reference, strict=True))
        print(f"front: {counted(len(rows), 'point')}, with the hypervolume {front.hypervolume:.6g} up to {reference}")
    else:
        print("the nearest point, which is infeasible:")
    marked = {i for i, row in enumerate(rows) if row[1]}
    spread = np.linspace(0, len(rows) - 1, MOST_ROWS - len(marked)).round().astype(int).tolist()
    chosen = range(len(rows)) if len(rows) <= MOST_ROWS else sorted({*marked, *spread})
    lines = [[f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in rows[i]] for i in chosen]
    columns = list(zip(titles, *lines, strict=True))[:MOST_COLUMNS]
    for line in zip(*([cell.rjust(max(map(len, column))) for cell in column] for column in columns), strict=True):
        print("  ".join(line))


def _table(state: RunState) -> list[list[Any]]:
    """Return the titles, and a row for each point. A point of a warm start has no number."""
    recommendation, space, goal = state.best(), state.task.space, state.task.goal
    assert recommendation and recommendation.best.front
    front, items = recommendation.best.front, state.tracker.winners()
    ends = goal.objectives(front.outputs).argmin(axis=0).tolist()
    folders = [FOLDER] * any(FOLDER in item.outcome.extras for item in items)
    limited = [j for j, name in enumerate(goal.limits.names) if name not in goal.names]
    rows: list[list[Any]] = [
        [*FIRST_TITLES, *goal.names, *space.names, *(goal.limits.names[j] for j in limited), *folders]
    ]
    for i, (item, Y) in enumerate(zip(items, front.outputs, strict=True)):
        mark = " ".join(["end"] * (i in ends) + ["knee"] * (i == front.knee))
        settings = space.to_dict(item.x)
        outputs = [*goal.values(Y).tolist(), *(settings.get(name, "") for name in space.names)]
        further = [*goal.constraints(Y)[limited].tolist(), *(item.outcome.extras.get(title, "") for title in folders)]
        rows.append([item.number or "", mark, *outputs, *further])
    return rows
