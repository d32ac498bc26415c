"""The options of `usea-minimize`, from the command line and from a YAML file."""

import argparse
import warnings
from pathlib import Path
from typing import Any

from usea.console import help_text
from usea.driving.methods import METHODS
from usea.driving.running.retries import FIRST_PAUSE
from usea.driving.stopping import OUTAGE_AFTER
from usea.shared.checks import InputWarning
from usea.shared.version import __version__
from usea.space.limits import EQUALITY_TOLERANCE
from usea.system import command_lines
from usea.task.loss import LOSSES

from .config import as_arguments, options_of

DEFAULT_BUDGET = 500
REPLACING = (
    "--objective",
    "--initial-column",
    "--fix",
    "--result",
    "--fit",
    "--fit-header",
    "--fit-columns",
)  # on the command line these replace a file's, where others add to them
EPILOG: help_text.Sections = {
    "Without --objective, the program's last line of output is its value. A non-zero exit, a timeout or a missing "
    "number is a failed evaluation. No shell is involved.": {},
    "more examples": {
        "usea-minimize --var w=0.5:3 --var rate=1e-6:1:log --var kind=oak,steel --template deck.in "
        "--objective mass --constraint 'stress<=2' --journal run.csv -- ./solver deck.in": "",
        "usea-minimize --var h=1:5 --objective mass --objective stiffness:max -- ./solver {h}": "",
        "usea-minimize --config study.yaml": "",
        "usea-minimize --var heat=20:80:step=5 --var salt=0:3 --journal lab.csv --suggest 4": "",
    },
}


def parse_arguments(argv: list[str]) -> argparse.Namespace:
    """Parse the command line and any config file.

    Besides the options, the result has `steps`, which are all the commands, `base`, the folder from which those
    are meant, and `typed`, the options of the command line alone.
    """
    split = argv.index("--") if "--" in argv else len(argv)
    parser = make_parser()
    options, commands, base = argv[:split], [argv[split + 1 :]] if argv[split + 1 :] else [], Path.cwd()
    typed = parser.parse_known_args(options)[0]
    _warn_of_repeats(parser, options)
    if config := typed.config:
        from_file, file_commands = as_arguments(config, parser)
        replaced = [flag for flag in REPLACING if getattr(typed, flag[2:].replace("-", "_"))]
        from_file = [option for option in from_file if option.partition("=")[0] not in replaced]
        options = [*from_file, *options]
        if not commands:
            commands = file_commands
            base = config.absolute().parent
    arguments, stray = parser.parse_known_args(options)
    if stray or not (commands or arguments.suggest is not None):
        cause = f"unknown argument {stray[0]}; " if stray else ""
        raise ValueError(f"{cause}the program goes after --, as in: usea-minimize --var x=0:1 -- ./simulate {{x}}")
    arguments.steps = [*(command_lines.words_of(line, "--step") for line in arguments.step), *commands]
    arguments.base, arguments.typed = base, typed
    return arguments


def _warn_of_repeats(parser: argparse.ArgumentParser, options: list[str]) -> None:
    """Warn of each option that takes one value and is given several. The parser keeps only the last."""
    single = [action for action in options_of(parser).values() if action.nargs is None and action.default != []]
    collector = argparse.ArgumentParser(add_help=False)
    for action in parser._actions:
        if action in single or action.dest == "config":
            collector.add_argument(*action.option_strings, action="append")
        else:
            collector.add_argument(*action.option_strings, nargs="?", dest=f"other_{action.dest}")
    for name, values in vars(collector.parse_known_args(options)[0]).items():
        if not name.startswith("other_") and len(set(values or [])) > 1:
            message = f"--{name.replace('_', '-')} is given {len(values)} times, and only the last counts: {values[-1]}"
            warnings.warn(message, InputWarning, stacklevel=2)


def make_parser() -> argparse.ArgumentParser:
    parser = help_text.parser(
        "usea-minimize",
        "[options] -- COMMAND [ARGUMENT ...]",
        "Find the inputs for which a program gives the smallest value.",
        "usea-minimize --var length=1:5 --var angle=-30:30 --budget 200 --journal run.csv --workers 4 "
        "-- ./simulate --length {length} --angle {angle}",
        EPILOG,
    )
    many = {"action": "append", "default": []}
    parser.add_argument(
        "--config", type=Path, metavar="FILE", help="a YAML file with any of these options and the command"
    )
    parser.add_argument("--version", action="version", version=f"usea {__version__}")

    add: Any = parser.add_argument_group("say what may vary (options marked * may be repeated)").add_argument
    add(
        "--var",
        **many,
        metavar="NAME=LOWER:UPPER",
        help="* a variable; add :int, :log or :step=SIZE, or write NAME=A,B,C[:ordered], or NAME=@FILE for a table of "
        "options and their descriptors; end with a condition, as ' when OTHER=A,B or LAYERS>1'",
    )
    add(
        "--vars",
        type=Path,
        metavar="FILE",
        help="a table of variables: name, lower, upper; type, step, scale, options, when",
    )
    add("--require", **many, metavar="RULE", help="* a rule that no evaluated point breaks, as 'inner < outer'")
    add("--forbid", **many, metavar="CONDITION", help="* options that must not meet, as 'base=KOH and solvent=water'")
    add("--fix", **many, metavar="NAME=VALUE,…", help="* hold a variable; rows at other values only inform the search")
    add("--fidelity", metavar="NAME=LEVEL:COST,…", help="a variable of levels with costs, as mesh=coarse:0.05,fine:1")
    add("--x0", **many, metavar="NAME=VALUE,…", help="* a guess, evaluated first")

    add = parser.add_argument_group("say what is best").add_argument
    add(
        "--objective",
        **many,
        metavar="FORMULA",
        help="* an output to minimise, as mass, 'CD/CL' or lift:max; several give a front (default: the last line)",
    )
    add("--reference", metavar="NAME=VALUE,…", help="for several objectives, the worst value of each that will do")
    add("--constraint", **many, metavar="LIMIT", help="* a limit on outputs, as 'flow==3' or 'max(abs(sxx))<=200'")
    add("--equality-tolerance", type=float, default=EQUALITY_TOLERANCE, metavar="SIZE", help="for == (default: 1e-4)")
    add("--maximize", action="store_true", help="seek the largest value")
    add("--noisy", action="store_true", help="the same point can give other values")

    add = parser.add_argument_group("or fit measurements").add_argument
    add("--fit", **many, type=Path, metavar="FILE", help="* a table of measured curves, which the program's must match")
    add("--fit-header", **many, type=int, metavar="ROW", help="* the row of its titles, or 0 if it has none")
    add("--fit-columns", **many, metavar="X,Y,…", help="* its columns, by title or number; TITLE=NAME renames one")
    add("--loss", choices=[*LOSSES, "log"], default="linear", help="a robust loss, or log to compare logarithms")
    add(
        "--f-scale", type=float, default=1.0, metavar="SIZE", help="the residual beyond which a robust loss counts less"
    )
    add("--absolute-sigma", action="store_true", help="take the stated deviations as true, and not as relative weights")

    add = parser.add_argument_group("run the program").add_argument
    add("--step", **many, metavar="COMMAND", help="* a command to run before the program, such as a mesher, in quotes")
    add("--template", **many, type=Path, metavar="FILE", help="* an input file with {name} or {name:.3f} in it")
    add("--stdin", type=Path, metavar="FILE", help="a template that the program gets as its standard input")
    add("--copy", **many, type=Path, metavar="PATH", help="* a file or folder to copy into each evaluation's folder")
    add("--workdir", type=Path, metavar="DIR", help="give each evaluation a folder in here (default: cases, if needed)")
    add("--keep", choices=["all", "best"], default="all", help="best: keep only the best and the failed folders")
    add(
        "--workers",
        type=int,
        default=1,
        metavar="N",
        help="programs at a time, each with its own folder and {worker} (-1: one a core)",
    )
    add("--timeout", type=float, metavar="SECONDS", help="end an evaluation, with all that it started, after this")

    add = parser.add_argument_group("read its results").add_argument
    add("--result", **many, metavar="FILE", help="* read the outputs from this file of the evaluation's folder")
    add("--pattern", **many, metavar="NAME=REGEX", help="* find an output by a regular expression with one (group)")
    add("--fail-on", **many, metavar="TEXT", help="* an evaluation has failed if its output has this text")

    add = parser.add_argument_group("search, and stop").add_argument
    add("--budget", type=int, default=DEFAULT_BUDGET, metavar="N", help="evaluations in all (default: %(default)s)")
    add("--target", type=float, metavar="VALUE", help="stop at a feasible value as good as this")
    add("--max-seconds", type=float, metavar="SECONDS", help="start no evaluation after this")
    add("--patience", type=int, metavar="N", help="stop once N steps of the search have together gained under 0.1%%")
    add("--method", choices=list(METHODS), default="usea_plus", help="the optimiser (default: %(default)s)")
    add("--seed", type=int, help="make a serial run repeatable")

    add = parser.add_argument_group("record, resume and start from earlier results").add_argument
    add("--journal", type=Path, metavar="FILE", help="a CSV that gets every evaluation; the same command resumes")
    add(
        "--suggest",
        type=int,
        metavar="K",
        help="run no program: keep K points in the journal, and in folders, for you or a queue",
    )
    add("--submit", metavar="COMMAND", help="with --suggest, run this in each new folder, as 'sbatch job.sh'")
    add("--done", metavar="FILE", help="with --suggest, the file that a job writes last, to show that it has ended")
    add("--name", help="the problem's name in the journal (default: the command)")
    add("--initial", **many, type=Path, metavar="FILE", help="* a table of earlier evaluations, CSV or .xlsx")
    add(
        "--initial-column", **many, metavar="TITLE", help="* its column of values (default: the objective's name, or f)"
    )

    add("--initial-value", **many, metavar="NAME=VALUE,…", help="* the value that a variable had in data which lack it")
    add(
        "--related",
        **many,
        type=Path,
        metavar="FILE",
        help="* a journal or a table of a similar problem, to learn from",
    )

    add = parser.add_argument_group("deal with failures").add_argument
    add("--give-up", type=int, default=5, metavar="N", help="stop if the first N all fail (default: 5; 0: never)")
    add(
        "--outage-after",
        type=int,
        default=OUTAGE_AFTER,
        metavar="N",
        help="after N failures in a row, check that the best point still works, and stop if not (default: 5; 0: never)",
    )
    add("--retries", type=int, metavar="N", help="try a failed evaluation again up to N times, outside the budget")
    add("--retry-on", **many, metavar="TEXT", help="* only if it printed this text (--retries is then 5 by default)")
    add("--retry-pause", type=float, default=FIRST_PAUSE, metavar="SECONDS", help="before the first retry; it doubles")
    add("--retry-failed", action="store_true", help="evaluate the journal's failed points again")

    add = parser.add_argument_group("show the result").add_argument
    add("--json", action="store_true", help="print the result as JSON")
    add("--front", type=Path, metavar="FILE", help="the CSV for a front (default: front.csv, or JOURNAL-front.csv)")
    add("--plot", type=Path, metavar="FILE", help="draw the convergence (.png, .pdf or .svg)")
    add("--quiet", action="store_true", help="show no progress")
    return parser
