"""Take in the results that were typed into the journal or have appeared in folders, and suggest new points."""

import argparse
from typing import TYPE_CHECKING, Any

from usea.cli.assembly import Assembly
from usea.cli.showing.printing import print_result, print_suggestions
from usea.driving.run_state import RunState
from usea.driving.running.schedule import ROUNDING, Schedule
from usea.driving.stopping import GIVEN_UP, MESSAGES, Ending, StoppingRules
from usea.optimisers.base import SpaceExhaustedError
from usea.shared.words import listed
from usea.task.evaluation import Evaluation

from .queue import Queue
from .readings import Readings

if TYPE_CHECKING:
    from usea.result.result import Result


def suggest(arguments: argparse.Namespace, assembly: Assembly, state: RunState, rules: StoppingRules) -> "Result":
    """Top the journal's pending rows up to the number asked for, so that running it twice does no harm."""
    from usea.driving import results

    schedule, jobs = Schedule(state, rules), assembly.jobs(state, arguments.done)
    queue = Queue(arguments, assembly.program, jobs) if assembly.program and jobs else None
    readings = Readings(state, {} if queue else assembly.formulas)
    readings.take_in()
    new: list[Evaluation] = []
    if queue and jobs:
        queue.await_submissions()
        if jobs.collect(schedule) and 0 < arguments.give_up <= state.failures == len(state.counted):
            schedule.end(Ending.CALLBACK)
        jobs.tidy(arguments.keep == "best" and not state.task.noisy)
    waiting = state.pending
    if queue and schedule.ending is None and (check := schedule.check(at_the_end=False)):
        new = [] if check in waiting else [check]
    elif schedule.ending is None:
        new = _top_up(arguments, schedule)
    for item in new:
        readings.make_room(item)
    state.save(new)
    if queue and schedule.ending not in (Ending.OUTAGE, Ending.CALLBACK):
        queue.hand_out(state.pending)

    result, ending = results.with_history(state), schedule.ending
    if ending is None:
        result.message = f"{results.origin(state)} So far:".strip()
    else:
        said = GIVEN_UP if ending == Ending.CALLBACK else MESSAGES[ending]
        result.update(
            status=int(ending), message=" ".join(filter(None, [results.origin(state), said, schedule.outage]))
        )
    pending: list[dict[str, Any]] = []
    for item in state.pending:
        pending.append({"evaluation": item.number, "x": state.task.space.to_dict(item.x)})
        if queue and jobs and queue.has(item):
            pending[-1] |= {"folder": jobs.name(item), "commands": queue.commands(item), "new": item in new}
    if arguments.json or state.best() or state.counted or schedule.outage:
        print_result(result, state, arguments.json, {"pending": pending})
    if pending and not arguments.json:
        task = f"Fill in {listed(readings.wanted)} in {arguments.journal}"
        if queue:
            task = f"{'Wait for' if arguments.submit else 'Run'} the job in each folder"
        print_suggestions(pending, task)
    return result


def _top_up(arguments: argparse.Namespace, schedule: Schedule) -> list[Evaluation]:
    """Ask for new points, or else end the schedule."""
    state = schedule.state
    new: list[Evaluation] = []
    space = state.task.space

    def has_room() -> bool:
        return state.spent + space.total_cost([item.x for item in state.pending]) + 1 <= arguments.budget + ROUNDING

    today = space.at_any_level()
    waiting = sum(today.holds(item.x) for item in state.pending)
    if state.has_reached(arguments.target):
        schedule.end(Ending.TARGET)
    elif state.has_stalled(arguments.patience):
        schedule.end(Ending.PATIENCE)
    elif not (state.pending or has_room()):
        schedule.end(Ending.BUDGET)
    try:
        while schedule.ending is None and waiting + len(new) < arguments.suggest and has_room():
            new += state.ask()
    except SpaceExhaustedError:
        if not (waiting or new):
            schedule.end(Ending.EXHAUSTED)
    return new
