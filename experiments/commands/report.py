"""The `usea-report` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import usea
from usea.console import help_text
from usea.console.shell import run_command
from usea.shared.errors import UserError
from usea.system.disk import write_atomically

FILTERS = ("algorithm", "problem", "dim", "budget", "seed")


def main() -> None:
    run_command("usea-report", lambda: report(sys.argv[1:]))


def make_parser() -> argparse.ArgumentParser:
    parser = help_text.parser(
        "usea-report",
        "[options] [OUTPUT ...]",
        "Make tables, figures and index.html in OUTPUT/report from the traces and summaries in OUTPUT. "
        "Given a journal, make one page about that optimisation.",
        "usea-report trial --with-paper --with usea_plus --problem lzg --dim 20 --holm",
        {},
    )
    add: Any = parser.add_argument
    add(
        "outputs",
        nargs="*",
        type=Path,
        metavar="OUTPUT",
        help="the folders of one or more sweeps (default: results), or a journal",
    )
    add("--version", action="version", version=f"usea {usea.__version__}")
    several: dict[str, Any] = {"nargs": "+", "action": "extend", "default": [], "metavar": "LABEL"}

    add("--paper", action="store_true", help="write the paper's tables and figures from the runs that ship with USEA")

    add = parser.add_argument_group("choose the runs").add_argument
    add("--with-paper", action="store_true", help="add our runs of the paper's nine columns, on your problems")
    add("--with", dest="peers", help="add our runs of these algorithms, such as usea_plus or cobyqa", **several)
    for name in FILTERS:
        add(f"--{name}", nargs="+", action="extend", metavar="VALUE", help=f"keep only these {name}s; * is a wildcard")
    add("--after", type=int, metavar="N", help="take the runs as they stood after N evaluations")
    add("--stale", action="store_true", help="also show runs of older code or settings, as columns of their own")
    add("--maximize", action="store_true", help="for a journal of format 1, which does not say that its run maximised")

    add = parser.add_argument_group("add results that were measured elsewhere").add_argument
    paths = several | {"type": Path, "metavar": "PATH"}
    add("--import", dest="imported", help="runs: a table, PlatEMO's .mat files, an IOHprofiler or COCO folder", **paths)
    add("--published", help="a table with algorithm, problem, dim, budget, runs, mean and std", **paths)
    add("--rename", help="match their name of a problem to ours", **several | {"metavar": "THEIRS=OURS"})

    add = parser.add_argument_group("compare them").add_argument
    add("--order", help="the columns that come first, in this order", **several)
    add("--reference", metavar="LABEL", help="the column that the others are tested against (default: the first)")
    add("--holm", action="store_true", help="apply Holm's correction to the tests of each row")
    add("--together", action="store_true", help="rank the problems of all suites in one table for each size")
    add("--median", action="store_true", help="show and rank by medians, with interquartile ranges")

    add = parser.add_argument_group("write the report").add_argument
    add("--plot", help="draw these values of fun.log over the seeds", **several | {"metavar": "NAME"})
    add(
        "--targets",
        nargs="*",
        action="extend",
        type=float,
        metavar="ERROR",
        help="add the evaluations needed to reach these targets (default: some for each problem), and data profiles",
    )
    add(
        "--tolerance",
        help="for a journal: show how the best design fares if a variable scatters by this deviation, or 2%%",
        **several | {"metavar": "NAME=STD"},
    )
    add("--by", help="add a table and a figure of the sensitivity to these options", **several | {"metavar": "OPTION"})
    add("--width", choices=["page", "column"], help="column: figures for one column of a journal, without titles")
    add("--export", choices=["csv", "ioh"], help="write the runs' curves in this form, in place of a report")
    add("--no-figures", action="store_true", help="write only the tables and the page")
    add(
        "--to",
        type=Path,
        metavar="FOLDER",
        help="write here instead of OUTPUT/report, OUTPUT/export or usea-paper, or for run.csv instead of run-report",
    )
    add("--save-summaries", action="store_true", help="also merge every trace into OUTPUT/summaries, to be committed")
    return parser


def report(argv: Sequence[str]) -> int:
    arguments = make_parser().parse_intermixed_args(argv)
    if arguments.paper:
        from .sweep_report import report_paper

        _allow_only(arguments, ["paper", "to", "width", "no_figures"], "cannot go with --paper, which takes our runs")
        report_paper(arguments)
        return 0
    if not arguments.outputs and (arguments.imported or arguments.published) and not Path("results").exists():
        arguments.outputs = [Path("results")]  # which only gets the report
        return _report_sweeps(arguments)
    arguments.outputs = arguments.outputs or [Path("results")]
    for path in arguments.outputs:
        if not path.exists():
            raise UserError(f"there is no folder or file {path}; name a sweep's output folder or a journal, or --paper")
        if path.is_file() and len(arguments.outputs) > 1:
            raise UserError(f"{path} is a file. A journal has a page of its own; others' runs take --import")
    if arguments.outputs[0].is_file():
        return _report_one_run(arguments)
    if arguments.maximize:
        raise UserError("--maximize is for a journal; a sweep always minimises")
    if arguments.tolerance:
        raise UserError("--tolerance is for a journal, and not for a sweep")
    return _report_sweeps(arguments)


def _allow_only(arguments: argparse.Namespace, names: Sequence[str], reason: str) -> None:
    for name, value in vars(arguments).items():
        is_given = value is not None if name in ("targets", "after") else bool(value)
        if is_given and name not in names:
            flags = {"peers": "--with", "imported": "--import", "outputs": "an OUTPUT"}
            raise UserError(f"{flags.get(name, '--' + name.replace('_', '-'))} {reason}")


def _report_sweeps(arguments: argparse.Namespace) -> int:
    from .sweep_report import report_sweeps  # which loads pandas and matplotlib

    report_sweeps(arguments, [name for name in FILTERS if getattr(arguments, name)])
    return 0


def _report_one_run(arguments: argparse.Namespace) -> int:
    from usea.answers.one_run import OneRun
    from usea.numerics.threads import one_thread
    from usea.report.page import headline, render_run_page

    (journal,) = arguments.outputs
    _allow_only(
        arguments, ["outputs", "to", "maximize", "tolerance"], f"is for a sweep's folder, and {journal} is a journal"
    )
    tolerances = {name.strip(): value for name, _, value in (text.rpartition("=") for text in arguments.tolerance)}
    if "" in tolerances or len(tolerances) < len(arguments.tolerance):
        raise UserError("--tolerance takes NAME=STD, once for each variable, as in wall=0.03")
    try:
        run = OneRun.read(journal, arguments.maximize)
        with one_thread:  # the run's simulators may be using the other cores
            content = render_run_page(run, tolerances)
    except ValueError as error:
        raise UserError(str(error)) from None
    page = (arguments.to or journal.with_name(f"{journal.stem}-report")) / "index.html"
    write_atomically(page, content.encode())
    print(f"{headline(run)}\nReport: {page}")
    return 0
