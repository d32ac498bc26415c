"""The `usea-minimize` command."""

import argparse
import json
import math
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import usea
from usea.driving.minimize import METHODS
from usea.driving.run import ENDINGS
from usea.files import variables
from usea.shared.checks import check_choice, check_count, check_range
from usea.shared.errors import UserError
from usea.shared.shell import FAILED, INTERRUPTED, run_command, say
from usea.space.box import Space

from .program import Program

EPILOG = """\
The program's last line of output is its value. A non-zero exit, a timeout or anything but a number there is a failed
evaluation. No shell is involved.

example:
  usea-minimize --var length=1:5 --var angle=-30:30 --budget 200 --journal run.csv --workers 4 --timeout 600 \\
      -- ./simulate --length {length} --angle {angle}"""


def main() -> None:
    run_command("usea-minimize", lambda: optimise(sys.argv[1:]))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "usea-minimize",
        usage="usea-minimize [options] -- COMMAND [ARGUMENT ...]",
        description="Find the arguments for which a program prints the smallest value.",
        epilog=EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("--var", action="append", default=[], metavar="NAME=LOWER:UPPER[:int]", help="a variable; repeat for each")
    add("--vars", type=Path, metavar="FILE", help="a CSV of variables: name, lower, upper and optionally integer")
    add("--budget", type=int, default=500, metavar="N", help="evaluations in all (default: 500)")
    add("--journal", type=Path, metavar="FILE", help="a CSV that gets every evaluation; the same command resumes")
    add("--name", help="the problem's name in the journal (default: the command)")
    add("--initial", type=Path, metavar="FILE", help="a CSV of earlier evaluations: a column a variable, and f")
    add("--workers", type=int, default=1, metavar="N", help="programs at a time (default: 1)")
    add("--timeout", type=float, metavar="SECONDS", help="kill an evaluation, with all that it started, after this")
    add("--maximize", action="store_true", help="seek the largest value")
    add("--method", choices=list(METHODS), default="usea_plus", help="the optimiser (default: %(default)s)")
    add("--seed", type=int, help="make a serial run repeatable")
    add("--give-up", type=int, default=5, metavar="N", help="stop if the first N all fail (default: 5; 0: never)")
    add("--json", action="store_true", help="print the result as JSON")
    add("--plot", type=Path, metavar="FILE", help="draw the convergence (.png, .pdf or .svg)")
    add("--version", action="version", version=f"usea {usea.__version__}")
    return parser


def optimise(argv: list[str]) -> int:
    split = argv.index("--") if "--" in argv else len(argv)
    arguments, stray = _parser().parse_known_args(argv[:split])
    command = argv[split + 1 :]
    if stray or not command:
        cause = f"unknown argument {stray[0]}; " if stray else ""
        raise UserError(f"{cause}the program goes after --, as in: usea-minimize --var x=0:1 -- ./simulate {{x}}")
    try:
        space = _check(arguments, command)
        result = _run(arguments, command, space)
    except (ValueError, OSError) as error:
        raise UserError(getattr(error, "strerror", None) or str(error)) from None
    _print(result, space, arguments.json)
    if arguments.plot and math.isfinite(result.fun):
        from .plot import draw

        draw(result.history, result.history_best, arguments.plot)
    return INTERRUPTED if result.status == ENDINGS["interrupted"][0] else 0 if result.success else FAILED


def _check(arguments: argparse.Namespace, command: Sequence[str]) -> Space:
    check_count("--budget", arguments.budget)
    check_count("--workers", arguments.workers)
    check_count("--give-up", arguments.give_up, 0)
    if arguments.timeout is not None:
        check_range("--timeout", arguments.timeout, 0.001, 1e9)
    if arguments.plot:
        check_choice("--plot file type", arguments.plot.suffix.lower(), [".png", ".pdf", ".svg"])
        if not arguments.plot.parent.is_dir():
            raise ValueError(f"--plot: there is no folder {arguments.plot.parent}")
    listed = variables.read_file(arguments.vars, command) if arguments.vars else []
    return variables.make_space([*listed, *map(variables.parse_option, arguments.var)])


def _run(arguments: argparse.Namespace, command: Sequence[str], space: Space) -> Any:
    program = Program(command, space, arguments.timeout)
    failures = []

    def watch(result: Any) -> bool:
        """Give up if this call's first evaluations all fail, unless the journal shows that the program can work."""
        if result.nfail < result.nfev:
            return False
        failures.append(result.last_note)
        return len(failures) == arguments.give_up

    try:
        result = usea.minimize(
            program,
            space,
            arguments.budget,
            arguments.seed,
            arguments.method,
            maximize=arguments.maximize,
            initial=arguments.initial,
            journal=arguments.journal,
            name=shlex.join(command) if arguments.name is None else arguments.name,
            workers=arguments.workers,
            callback=watch,
            progress=sys.stderr.isatty(),
        )
    finally:
        program.stop()
    if result.nfail == result.nfev > 0:
        result.success = False
        if result.status == ENDINGS["callback"][0]:
            result.message = f"The first {len(failures)} evaluations all failed, so the run stopped (see --give-up)."
        for note in dict.fromkeys(failures[-5:]):
            say(f"failed: {note}")
    elif result.status == ENDINGS["callback"][0]:  # one that was still in flight succeeded after all
        result.success = False
        result.message = "The first evaluations failed, so the run stopped (see --give-up)."
    return result


def _print(result: Any, space: Space, as_json: bool) -> None:
    best = None
    if math.isfinite(result.fun):
        values = zip(space.names, result.x.tolist(), space.integer, strict=True)
        best = {name: int(value) if integer else value for name, value, integer in values}
    if as_json:
        rest = {key: result[key] for key in ("nfev", "nfail", "success", "message")}
        print(json.dumps({"x": best, "fun": result.fun if best else None} | rest))
        return
    summary = f"{result.message} {result.nfev} evaluations, {result.nfail} failed."
    if best is None:
        say(summary)
        return
    print(f"{summary}\nbest value: {result.fun!r}")
    for name, value in best.items():
        print(f"  {name} = {value!r}")
