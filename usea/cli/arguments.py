"""The options of `usea-minimize`, from the command line and from a YAML file."""

import argparse
from pathlib import Path
from typing import Any

from usea.console import help_text
from usea.driving.methods import METHODS
from usea.shared.version import __version__
from usea.space.limits import EQUALITY_TOLERANCE

from .config import as_arguments

DEFAULT_BUDGET = 500
REPLACING = ("--objective", "--initial-column")  # on the command line these replace a file's, where others add to them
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

    Besides the options, the result has `command` and `base`, the folder from which the command is meant.
    """
    split = argv.index("--") if "--" in argv else len(argv)
    parser = make_parser()
    options, command, base = argv[:split], argv[split + 1 :], Path.cwd()
    typed = parser.parse_known_args(options)[0]
    if config := typed.config:
        from_file, file_command = as_arguments(config, parser)
        replaced = [flag for flag in REPLACING if getattr(typed, flag[2:].replace("-", "_"))]
        from_file = [option for option in from_file if option.partition("=")[0] not in replaced]
        options = [*from_file, *options]
        if not command:
            command = file_command
            base = config.absolute().parent
    arguments, stray = parser.parse_known_args(options)
    if stray or not (command or arguments.suggest is not None):
        cause = f"unknown argument {stray[0]}; " if stray else ""
        raise ValueError(f"{cause}the program goes after --, as in: usea-minimize --var x=0:1 -- ./simulate {{x}}")
    arguments.command = command
    arguments.base = base
    return arguments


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
        help="* a variable; add :int, :log or :step=SIZE, or write NAME=A,B,C[:ordered]; end with ' when OTHER=A,B'",
    )
    add(
        "--vars",
        type=Path,
        metavar="FILE",
        help="a table of variables: name, lower, upper; type, step, scale, options, when",
    )
    add("--require", **many, metavar="RULE", help="* a rule that no evaluated point breaks, as 'inner < outer'")
    add("--x0", **many, metavar="NAME=VALUE,…", help="* a guess, evaluated first")

    add = parser.add_argument_group("say what is best").add_argument
    add(
        "--objective",
        **many,
        metavar="FORMULA",
        help="* an output to minimise, as mass, 'CD/CL' or lift:max; several give a front (default: the last line)",
    )
    add("--reference", metavar="NAME=VALUE,…", help="for several objectives, the worst value of each that will do")
    add("--fit", type=Path, metavar="FILE", help="a table of measured curves, which the program's are to match")
    add("--constraint", **many, metavar="LIMIT", help="* a limit on outputs, as 'flow==3' or 'max(abs(sxx))<=200'")
    add("--equality-tolerance", type=float, default=EQUALITY_TOLERANCE, metavar="SIZE", help="for == (default: 1e-4)")
    add("--maximize", action="store_true", help="seek the largest value")
    add("--noisy", action="store_true", help="the same point can give other values")

    add = parser.add_argument_group("run the program").add_argument
    add("--template", **many, type=Path, metavar="FILE", help="* an input file with {name} or {name:.3f} in it")
    add("--stdin", type=Path, metavar="FILE", help="a template that the program gets as its standard input")
    add("--copy", **many, type=Path, metavar="PATH", help="* a file or folder to copy into each evaluation's folder")
    add("--workdir", type=Path, metavar="DIR", help="give each evaluation a folder in here (default: cases, if needed)")
    add("--keep", choices=["all", "best"], default="all", help="best: keep only the best and the failed folders")
    add("--workers", type=int, default=1, metavar="N", help="programs at a time (default: 1; -1: one a core)")
    add("--timeout", type=float, metavar="SECONDS", help="end an evaluation, with all that it started, after this")

    add = parser.add_argument_group("read its results").add_argument
    add("--result", metavar="FILE", help="read the outputs from this file of the evaluation's folder")
    add("--pattern", **many, metavar="NAME=REGEX", help="* find an output by a regular expression with one (group)")
    add("--fail-on", **many, metavar="TEXT", help="* an evaluation has failed if its output has this text")

    add = parser.add_argument_group("search, and stop").add_argument
    add("--budget", type=int, default=DEFAULT_BUDGET, metavar="N", help="evaluations in all (default: %(default)s)")
    add("--target", type=float, metavar="VALUE", help="stop at a feasible value as good as this")
    add("--max-seconds", type=float, metavar="SECONDS", help="start no evaluation after this")
    add("--method", choices=list(METHODS), default="usea_plus", help="the optimiser (default: %(default)s)")
    add("--seed", type=int, help="make a serial run repeatable")

    add = parser.add_argument_group("record, resume and start from earlier results").add_argument
    add("--journal", type=Path, metavar="FILE", help="a CSV that gets every evaluation; the same command resumes")
    add("--suggest", type=int, metavar="K", help="run no program: keep K points in the journal, to fill in by hand")
    add("--name", help="the problem's name in the journal (default: the command)")
    add("--initial", **many, type=Path, metavar="FILE", help="* a table of earlier evaluations, CSV or .xlsx")
    add(
        "--initial-column", **many, metavar="TITLE", help="* its column of values (default: the objective's name, or f)"
    )

    add = parser.add_argument_group("deal with failures").add_argument
    add("--give-up", type=int, default=5, metavar="N", help="stop if the first N all fail (default: 5; 0: never)")
    add(
        "--outage-after",
        type=int,
        default=5,
        metavar="N",
        help="after N failures in a row, check that the best point still works, and stop if not (default: 5; 0: never)",
    )
    add("--retry-failed", action="store_true", help="evaluate the journal's failed points again")

    add = parser.add_argument_group("show the result").add_argument
    add("--json", action="store_true", help="print the result as JSON")
    add("--front", type=Path, metavar="FILE", help="the CSV for a front (default: front.csv, or JOURNAL-front.csv)")
    add("--plot", type=Path, metavar="FILE", help="draw the convergence (.png, .pdf or .svg)")
    add("--quiet", action="store_true", help="show no progress")
    return parser
