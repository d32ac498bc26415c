"""The `usea-minimize` command."""

import argparse
import contextlib
import functools
import sys
import threading
from typing import TYPE_CHECKING

from usea.console.shell import FAILED, INTERRUPTED, run_command, say
from usea.driving.methods import optimiser_factory
from usea.driving.minimize import drive, minimize
from usea.driving.progress import bar
from usea.driving.run_state import RunState
from usea.driving.running.schedule import Schedule
from usea.driving.running.workers import open_workers
from usea.driving.stopping import GIVEN_UP, Ending, StoppingRules
from usea.shared.errors import UserError, cause_of
from usea.simulator.jobs import Jobs
from usea.simulator.reading.curves import MISMATCH
from usea.task.evaluation import Evaluation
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
                result = suggest(arguments, assembly, state, rules)
            if front_file:
                front.write(front_file, state)
    except (ValueError, OSError) as error:
        raise UserError(cause_of(error)) from None
    if arguments.plot and state.best():
        from .showing.plot import draw

        draw(result, assembly.task.goal, arguments.plot)
    goes_on = arguments.suggest is not None and result.get("status") not in (Ending.OUTAGE, Ending.CALLBACK)
    return 0 if goes_on else _exit_code(result)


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
    results = None if open_ended else rules.expected_results(task)
    factory = optimiser_factory(arguments.method, {}, minimize, results)
    return RunState(task, factory, arguments.seed, known, arguments.journal, arguments.retry_failed, **assembly.labels)


def _run(arguments: argparse.Namespace, assembly: Assembly, state: RunState, rules: StoppingRules) -> "Result":
    program, jobs, early_failures = assembly.program, assembly.jobs(state, None), []
    assert program and jobs
    processes, keeps_best = program.processes, arguments.keep == "best"
    schedule = Schedule(state, rules, jobs.begin)
    jobs.collect(schedule)
    evaluate = assembly.retries.around(program, lambda: processes.is_stopped)
    display = bar if sys.stderr.isatty() else lines
    compare_once = functools.cache(lambda: state.compare_inputs(assembly.take_digests))
    threading.Thread(target=processes.stop_on_termination, daemon=True).start()
    with contextlib.ExitStack() as stack:
        stack.callback(_clean_up, jobs)
        stack.callback(processes.stop)
        workers = stack.enter_context(open_workers(arguments.workers, None))
        show = None if arguments.quiet else stack.enter_context(display(state, rules.budget))

        def observe(evaluation: Evaluation) -> bool:
            """Give up if this call's first evaluations all fail, unless a point is known that can be checked."""
            compare_once()
            if show:
                show(evaluation)
            jobs.tidy(keeps_best and not state.task.noisy)  # under noise, any point may yet turn out to be the best
            if state.failures < len(state.counted) or (rules.outage_after and state.best()):
                return False
            early_failures.append(evaluation.outcome.note)
            is_mismatch = evaluation.outcome.note.startswith(MISMATCH) and arguments.give_up > 0
            return is_mismatch or len(early_failures) == arguments.give_up

        result = drive(schedule, evaluate, observe, workers)
        if result.status != Ending.INTERRUPTED:
            jobs.tidy(keeps_best)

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
        result.message = GIVEN_UP
    elif result.status == Ending.OUTAGE:
        advice = "Run the same command when that is mended." if arguments.journal else "With --journal it could go on."
        say(f"usea-minimize: {result.message}\n{advice}")
    return result


def _clean_up(jobs: Jobs) -> None:
    with contextlib.suppress(OSError):  # the next call finds whatever is left
        jobs.withdraw()
        jobs.tidy(keep_only_best=False)
