"""`usea-minimize --suggest`: experiments whose results are typed into the journal."""

import argparse
from typing import TYPE_CHECKING

from usea.driving.run_state import RunState
from usea.driving.stopping import MESSAGES, Ending
from usea.optimisers.base import SpaceExhaustedError

from .printing import print_result, print_suggestions

if TYPE_CHECKING:
    from usea.inference.result import Result


def suggest(arguments: argparse.Namespace, state: RunState) -> "Result":
    """Top the journal's pending rows up to the number asked for, so that running it twice does no harm."""
    from usea.driving import results

    waiting = len(state.pending)
    wanted = min(arguments.suggest, arguments.budget - len(state.counted)) - waiting
    ending = None if len(state.counted) < arguments.budget else Ending.BUDGET
    if state.has_reached(arguments.target):
        ending = Ending.TARGET
        wanted = 0
    new = []
    try:
        for _ in range(wanted):
            new += state.ask()
    except SpaceExhaustedError:
        ending = None if waiting or new else Ending.EXHAUSTED
    state.save(new)

    result = results.with_history(state)
    result.message = "So far:" if ending is None else MESSAGES[ending]
    pending = [{"evaluation": item.number, "x": state.task.space.to_dict(item.x)} for item in state.pending]
    if arguments.json or state.best() or state.counted:
        print_result(result, state, arguments.json, {"pending": pending})
    if not arguments.json:
        print_suggestions(state.pending, state, str(arguments.journal))
    return result
