"""The `usea-minimize` command."""

import argparse
import contextlib
import sys
from typing import TYPE_CHECKING

from usea.console.shell import FAILED, INTERRUPTED, run_command, say
from usea.driving.methods import optimiser_factory
from usea.driving.minimize import drive, minimize
from usea.driving.progress import bar
from usea.driving.run_state import RunState
from usea.driving.running.workers import open_workers
from usea.driving.stopping import Ending, StoppingRules
from usea.shared.errors import UserError, cause_of
from usea.simulator.reading.curves import MISMATCH
from usea.task.evaluation import Evaluation, Role
from usea.warm_start.knowledge import load_knowledge

from .arguments import DEFAULT_BUDGET, parse_arguments
from .assembly import Assembly, assemble
from .expressions import parse_values
from .showing import front
from .showing.printing import print_result
from .showing.progress import lines
from .suggesting.sheet import suggest

if TYPE_CHECKING:
    from usea.result.result import Result

OUTAGE = 3  # the exit code
CAUSES_SHOWN = 5


def main() -> None:
    run_command("usea-minimize", lambda: optimise(sys.argv[1:]))


def optimise(argv: list[str]) -> int:
    try:
        arguments = parse_arguments(argv)
        rules = StoppingRules(
            arguments.budget, arguments.target, arguments.max_seconds, arguments.outage_after, arguments.patience
        )
        assembly = assemble(arguments)
        rules.check(assembly.task)
        front_file = front.destination(arguments, assembly.task.goal)
        with _open_state(arguments, assembly, rules) as state:
            if arguments.suggest is None:
                result = _run(arguments, assembly, state, rules)
                print_result(result, state, arguments.json)
            else:
                result = suggest(arguments, assembly, state)
            if front_file:
                front.write(front_file, state)
    except (ValueError, OSError) as error:
        raise UserError(cause_of(error)) from None
    if arguments.plot and state.best():
        from .showing.plot import draw

        draw(result, assembly.task.goal, arguments.plot)
    return 0 if arguments.suggest is not None else _exit_code(result)


def _exit_code(result: "Result") -> int:
    if result.status == Ending.INTERRUPTED:
        return INTERRUPTED
    if result.status == Ending.OUTAGE:
        return OUTAGE
    return 0 if result.success else FAILED


def _open_state(arguments: argparse.Namespace, assembly: Assembly, rules: StoppingRules) -> RunState:
    values = parse_values("--initial-value", arguments.initial_value, assembly.task.space)
    sources = arguments.initial or None, arguments.related or None
    task, known = load_knowledge(assembly.task, *sources, arguments.initial_column, values, **assembly.labels)
    open_ended = arguments.suggest and arguments.budget == DEFAULT_BUDGET
    results = None if open_ended else rules.expected_results(task, len(known))
    factory = optimiser_factory(arguments.method, {}, minimize, results)
    return RunState(task, factory, arguments.seed, known, arguments.journal, arguments.retry_failed, **assembly.labels)


def _run(arguments: argparse.Namespace, assembly: Assembly, state: RunState, rules: StoppingRules) -> "Result":
    program, early_failures = assembly.program, []
    assert program is not None
    program.results.reader.resume([*state.evaluations, *state.initial])
    if state.identity:
        finished = {item.number for item in state.evaluations if item.role != Role.PENDING}
        for number, x in program.left_behind(state.identity, finished):
            state.adopt(number, x)
    evaluate = assembly.retries.around(program, lambda: program.is_stopped)
    display = bar if sys.stderr.isatty() else lines
    with contextlib.ExitStack() as stack:
        stack.callback(program.stop)
        workers = stack.enter_context(open_workers(arguments.workers, None))
        show = None if arguments.quiet else stack.enter_context(display(state, rules.budget))

        def prune() -> None:
            if assembly.folders and arguments.keep == "best" and (winners := state.tracker.winners()):
                assembly.folders.prune(state.evaluations, keep={item.number for item in winners})

        def observe(evaluation: Evaluation) -> bool:
            """Give up if this call's first evaluations all fail, unless a point is known that can be checked."""
            if show:
                show(evaluation)
            if not state.task.noisy:  # under noise, any point may yet turn out to be the best
                prune()
            if state.failures < len(state.counted) or (rules.outage_after and state.best()):
                return False
            early_failures.append(evaluation.outcome.note)
            is_mismatch = evaluation.outcome.note.startswith(MISMATCH) and arguments.give_up > 0
            return is_mismatch or len(early_failures) == arguments.give_up

        result = drive(state, rules, evaluate, observe, workers)
        if result.status != Ending.INTERRUPTED:
            prune()

    gave_up = result.status == Ending.CALLBACK
    if result.nfail == result.nfev > 0:
        result.success = False
        if gave_up:
            first = f"{len(early_failures)} evaluations all" if early_failures[1:] else "evaluation"
            result.message = (
                f"The first {first} failed, so the run stopped "
                "(see --give-up, and --retry-failed for when the cause is mended)."
            )
        for note in dict.fromkeys(early_failures[-CAUSES_SHOWN:]):
            say(f"failed: {note}")
    elif gave_up:  # one that was still in flight succeeded after all
        result.success = False
        result.message = "The first evaluations failed, so the run stopped (see --give-up)."
    elif result.status == Ending.OUTAGE:
        advice = "Run the same command when that is mended." if arguments.journal else "With --journal it could go on."
        say(f"usea-minimize: {result.message}\n{advice}")
    return result
