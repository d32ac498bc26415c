"""The `usea-report` command."""

import argparse
import fnmatch
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import usea
from usea.shared.checks import unknown
from usea.shared.disk import write_atomically
from usea.shared.errors import UserError
from usea.shared.shell import run_command, say
from usea_experiments.storage.store import Store

if TYPE_CHECKING:
    import pandas as pd

FILTERS = ("algorithm", "problem", "dim", "budget", "seed")


def main() -> None:
    run_command("usea-report", lambda: report(sys.argv[1:]))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "usea-report",
        description="Make tables, figures and index.html in OUTPUT/report from the traces and summaries in OUTPUT. "
        "Given a journal, make one page about that optimisation.",
        epilog="example: usea-report results --algorithm 'usea*' samso --dim 20 --reference usea_plus --holm",
    )
    add = parser.add_argument
    add(
        "output",
        nargs="?",
        default="results",
        type=Path,
        metavar="OUTPUT",
        help="a sweep's folder (default: results), or a journal",
    )
    add("--reference", metavar="LABEL", help="the column that the others are tested against (default: the first)")
    for name in FILTERS:
        add(f"--{name}", nargs="+", action="extend", metavar="VALUE", help=f"keep only these {name}s; * is a wildcard")
    add("--holm", action="store_true", help="apply Holm's correction to the tests of each row")
    add("--median", action="store_true", help="show and rank by medians, with interquartile ranges")
    add("--stale", action="store_true", help="also show runs of older code or settings, as columns of their own")
    add("--no-figures", action="store_true", help="write only the tables and the page")
    add(
        "--to",
        type=Path,
        metavar="FOLDER",
        help="write here instead of OUTPUT/report, or for run.csv instead of run-report",
    )
    add("--maximize", action="store_true", help="for a journal of format 1, which does not say that its run maximised")
    add("--save-summaries", action="store_true", help="also merge every trace into OUTPUT/summaries, to be committed")
    add("--version", action="version", version=f"usea {usea.__version__}")
    return parser


def report(argv: Sequence[str]) -> int:
    arguments = _parser().parse_args(argv)
    if arguments.output.is_file():
        return _report_one_run(arguments)
    if not arguments.output.is_dir():
        raise UserError(f"there is no folder or file {arguments.output}; name a sweep's output folder, or a journal")
    if arguments.maximize:
        raise UserError("--maximize is for a journal; a sweep always minimises")
    from usea_experiments.analysis import stats
    from usea_experiments.report.build import build_report
    from usea_experiments.report.comparisons import Settings
    from usea_experiments.report.style import Palette
    from usea_experiments.storage import summaries

    store = Store(arguments.output, say)
    runs = summaries.load_runs(store)
    if arguments.save_summaries:
        print(f"Summaries of {len(runs)} runs: {summaries.save(runs, store)}")
    runs = summaries.current_versions(runs, store, arguments.stale)
    palette = Palette(runs["algorithm"])
    filters = [name for name in FILTERS if getattr(arguments, name)]
    for name in filters:
        runs = _keep(runs, name, getattr(arguments, name))
    if arguments.reference and arguments.reference not in set(runs["algorithm"]):
        raise UserError(unknown("reference column", arguments.reference, stats.ordered(runs["algorithm"])))
    settings = Settings(arguments.reference, arguments.holm, "median" if arguments.median else "mean")
    folder = arguments.to or store.root / "report"
    for comparison in build_report(runs, folder, settings, palette, not filters, not arguments.no_figures):
        print(f"{comparison.title}: {comparison.outcome}")
    content = f"{len(runs)} runs" if len(runs) else f"There are no runs in {store.root}"
    print(f"{content}. Report: {folder / 'index.html'}")
    return 0


def _report_one_run(arguments: argparse.Namespace) -> int:
    from usea.shared.threads import one_thread
    from usea_experiments.analysis.one_run import OneRun
    from usea_experiments.report.run_page import headline, render_run_page

    for name, value in vars(arguments).items():
        if value and name not in ("output", "to", "maximize"):
            raise UserError(f"--{name.replace('_', '-')} is for a sweep's folder, and {arguments.output} is a journal")
    journal = arguments.output
    try:
        run = OneRun.read(journal, arguments.maximize)
    except ValueError as error:
        raise UserError(str(error)) from None
    page = (arguments.to or journal.with_name(f"{journal.stem}-report")) / "index.html"
    with one_thread:  # the run's simulators may be using the other cores
        write_atomically(page, render_run_page(run).encode())
    print(f"{headline(run)}\nReport: {page}")
    return 0


def _keep(runs: "pd.DataFrame", column: str, wanted: Sequence[str]) -> "pd.DataFrame":
    labels = runs[column].astype(str)
    present = list(labels.unique())
    kept = []
    for word in wanted:
        for pattern in [word] if "[" in word else word.split(","):  # a label's options are separated by commas too
            literal = pattern.lower().replace("[", "[[]")
            if not (found := [label for label in present if fnmatch.fnmatchcase(label.lower(), literal)]):
                raise UserError(unknown(column, pattern, sorted(present)))
            kept += found
    return runs[labels.isin(kept)]
