"""The `usea-report` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import usea
from usea.shared import help_text
from usea.shared.errors import UserError
from usea.shared.shell import run_command, say
from usea.shared.system.disk import write_atomically
from usea_experiments.storage.store import Store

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

    add = parser.add_argument_group("choose the runs").add_argument
    add("--with-paper", action="store_true", help="add our runs of the paper's nine columns, on your problems")
    add("--with", dest="peers", help="add our runs of these algorithms, such as usea_plus or cobyqa", **several)
    for name in FILTERS:
        add(f"--{name}", nargs="+", action="extend", metavar="VALUE", help=f"keep only these {name}s; * is a wildcard")
    add("--stale", action="store_true", help="also show runs of older code or settings, as columns of their own")
    add("--maximize", action="store_true", help="for a journal of format 1, which does not say that its run maximised")

    add = parser.add_argument_group("compare them").add_argument
    add("--order", help="the columns that come first, in this order", **several)
    add("--reference", metavar="LABEL", help="the column that the others are tested against (default: the first)")
    add("--holm", action="store_true", help="apply Holm's correction to the tests of each row")
    add("--median", action="store_true", help="show and rank by medians, with interquartile ranges")

    add = parser.add_argument_group("write the report").add_argument
    add("--plot", help="draw these values of fun.log over the seeds", **several | {"metavar": "NAME"})
    add("--no-figures", action="store_true", help="write only the tables and the page")
    add(
        "--to",
        type=Path,
        metavar="FOLDER",
        help="write here instead of OUTPUT/report, or for run.csv instead of run-report",
    )
    add("--save-summaries", action="store_true", help="also merge every trace into OUTPUT/summaries, to be committed")
    return parser


def report(argv: Sequence[str]) -> int:
    arguments = make_parser().parse_intermixed_args(argv)
    arguments.outputs = arguments.outputs or [Path("results")]
    for path in arguments.outputs:
        if not path.exists():
            raise UserError(f"there is no folder or file {path}; name a sweep's output folder, or a journal")
        if path.is_file() and len(arguments.outputs) > 1:
            raise UserError(f"{path} is a file. A journal has a page of its own; only sweeps' folders can be merged")
    if arguments.outputs[0].is_file():
        return _report_one_run(arguments)
    if arguments.maximize:
        raise UserError("--maximize is for a journal; a sweep always minimises")
    return _report_sweeps(arguments)


def _report_sweeps(arguments: argparse.Namespace) -> int:
    from usea_experiments.analysis import shipped, stats
    from usea_experiments.analysis.implementations import display_names
    from usea_experiments.report import selection
    from usea_experiments.report.build import build_report
    from usea_experiments.report.comparisons import Settings
    from usea_experiments.report.drawing.logged import logged_names
    from usea_experiments.report.drawing.style import Palette
    from usea_experiments.storage import summaries

    stores = [Store(path, say) for path in arguments.outputs]
    loaded = [(store, summaries.load_runs(store)) for store in stores]
    for store, runs in loaded if arguments.save_summaries else []:
        print(f"Summaries of {len(runs)} runs: {summaries.save(runs, store)}")
    runs = selection.gather(loaded, arguments.stale)
    labels = list(runs["algorithm"].unique())
    chosen_names = {label: name for store in reversed(stores) for label, name in store.display_names().items()}
    filters = [name for name in FILTERS if getattr(arguments, name)]
    for name in filters:
        runs = selection.keep(runs, name, getattr(arguments, name), display_names(labels, chosen_names))

    first = []
    added = list(stats.PAPER_COLUMNS) if arguments.with_paper else []
    if arguments.peers:
        known = shipped.labels()
        added += selection.matches("shipped algorithm", arguments.peers, known, display_names(known))
    if added:
        runs = selection.with_shipped(runs, added)
        first = stats.ordered(set(runs["algorithm"]) - set(added))  # the user's own
    labels = stats.ordered([*labels, *runs["algorithm"].unique()])
    names = display_names(labels, chosen_names)
    ranked, unranked = selection.rankable(runs)
    columns = stats.ordered(ranked["algorithm"])
    if arguments.plot and not logged_names(runs):
        raise UserError("--plot finds nothing logged in these runs. Call fun.log, or give USEA algorithm.log=true")
    plots = list(dict.fromkeys(selection.matches("logged value", arguments.plot, logged_names(runs), {})))
    reference = None
    if arguments.reference:
        reference = selection.matches("reference column", [arguments.reference], columns, names)[0]
    settings = Settings(
        reference,
        arguments.holm,
        "median" if arguments.median else "mean",
        order=selection.matches("column", arguments.order, columns, names) + first,
        names=names,
    )

    folder = arguments.to or stores[0].root / "report"
    paper = not (filters or added)
    for comparison in build_report(runs, folder, settings, Palette(labels), paper, not arguments.no_figures, plots):
        print(f"{comparison.title}: {comparison.outcome}")
    if unranked:
        print(unranked)
    count = runs["best"].count()
    content = f"{count} runs" if count else f"There are no runs in {', '.join(map(str, arguments.outputs))}"
    print(f"{content}. Report: {folder / 'index.html'}")
    return 0


def _report_one_run(arguments: argparse.Namespace) -> int:
    from usea.numerics.threads import one_thread
    from usea_experiments.analysis.one_run import OneRun
    from usea_experiments.report.run.page import headline, render_run_page

    (journal,) = arguments.outputs
    for name, value in vars(arguments).items():
        if value and name not in ("outputs", "to", "maximize"):
            flag = "with" if name == "peers" else name.replace("_", "-")
            raise UserError(f"--{flag} is for a sweep's folder, and {journal} is a journal")
    try:
        run = OneRun.read(journal, arguments.maximize)
    except ValueError as error:
        raise UserError(str(error)) from None
    page = (arguments.to or journal.with_name(f"{journal.stem}-report")) / "index.html"
    with one_thread:  # the run's simulators may be using the other cores
        write_atomically(page, render_run_page(run).encode())
    print(f"{headline(run)}\nReport: {page}")
    return 0
