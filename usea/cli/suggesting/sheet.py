"""Take in the results that were typed into the journal or have appeared in folders, and suggest new points."""

import argparse
from typing import TYPE_CHECKING, Any

from usea.cli.assembly import Assembly
from usea.cli.showing.printing import print_result, print_suggestions
from usea.driving.run_state import RunState
from usea.driving.running.schedule import ROUNDING
from usea.driving.stopping import MESSAGES, Ending
from usea.optimisers.base import SpaceExhaustedError
from usea.shared.words import listed
from usea.task.evaluation import Evaluation

from .queue import Queue
from .readings import Readings

if TYPE_CHECKING:
    from usea.result.result import Result


def suggest(arguments: argparse.Namespace, assembly: Assembly, state: RunState) -> "Result":
    """Top the journal's pending rows up to the number asked for, so that running it twice does no harm."""
    from usea.driving import results

    program, folders = assembly.program, assembly.folders
    queue = Queue(arguments, program, folders, state) if program and folders else None
    readings = Readings(state, {} if queue else assembly.formulas)
    readings.take_in()
    if queue:
        queue.collect()
    space = state.task.space

    def has_room() -> bool:
        return state.spent + space.total_cost([item.x for item in state.pending]) + 1 <= arguments.budget + ROUNDING

    today = space.at_any_level()
    waiting = sum(today.holds(item.x) for item in state.pending)
    ending = None if state.pending or has_room() else Ending.BUDGET
    if state.has_reached(arguments.target):
        ending = Ending.TARGET
    elif state.has_stalled(arguments.patience):
        ending = Ending.PATIENCE
    new: list[Evaluation] = []
    try:
        while ending is None and waiting + len(new) < arguments.suggest and has_room():
            new += state.ask()
    except SpaceExhaustedError:
        ending = None if waiting or new else Ending.EXHAUSTED
    for item in new:
        readings.make_room(item)
    state.save(new)
    if queue:
        queue.prepare()

    result = results.with_history(state)
    result.message = f"{results.origin(state)} {'So far:' if ending is None else MESSAGES[ending]}".strip()
    pending: list[dict[str, Any]] = [{"evaluation": item.number, "x": space.to_dict(item.x)} for item in state.pending]
    if queue and folders:
        for entry, item in zip(pending, state.pending, strict=True):
            entry |= {"folder": folders.name(item.number), "commands": queue.commands(item), "new": item in new}
    if arguments.json or state.best() or state.counted:
        print_result(result, state, arguments.json, {"pending": pending})
    if pending and not arguments.json:
        task = f"Fill in {listed(readings.wanted)} in {arguments.journal}"
        if queue:
            task = f"{'Wait for' if arguments.submit else 'Run'} the job in each folder"
        print_suggestions(pending, task)
    return result
