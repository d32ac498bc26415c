"""What `usea-report` does with the folders of sweeps: gather their runs and any others, then report or export."""

import argparse
import contextlib
import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import pandas as pd

from usea.console.shell import say
from usea.shared.errors import UserError
from usea_experiments.analysis import shipped, stats
from usea_experiments.analysis.implementations import display_names
from usea_experiments.exchange.exporting import export
from usea_experiments.exchange.importing import from_elsewhere
from usea_experiments.report import selection
from usea_experiments.report.build import Contents, build_paper, build_report
from usea_experiments.report.comparisons import Settings
from usea_experiments.report.drawing.logged import logged_names
from usea_experiments.report.drawing.style import Look
from usea_experiments.report.sensitivity import chosen_options
from usea_experiments.report.terminal import print_papers_ranks
from usea_experiments.storage import summaries
from usea_experiments.storage.store import Store


def report_paper(arguments: argparse.Namespace) -> None:
    """Write the paper's tables and figures from the shipped runs, and print the first table's mean ranks."""
    runs, folder = shipped.load(), arguments.to or Path("usea-paper")
    look = Look(runs["algorithm"].unique(), narrow=arguments.width == "column")
    print_papers_ranks(build_paper(runs, folder, look, not arguments.no_figures)[0])
    print("The first ranks are of runs that ship with USEA, of our own versions of all nine algorithms.")
    print(f"Tables 1-3{'' if arguments.no_figures else ', and Figures 1 and 5-10'}: {folder}")


def report_sweeps(arguments: argparse.Namespace, filters: Sequence[str]) -> None:
    """Act on the parsed command line. `filters` are the columns by which it chooses runs."""
    _check(arguments)
    stores = [Store(path, say) for path in arguments.outputs]
    runs = _stored_runs(stores, arguments)
    measured = set(runs["algorithm"])
    runs = _with_results_from_elsewhere(runs, arguments)
    labels = list(runs["algorithm"].unique())  # before any filter, so that no filter changes a colour
    elsewhere = set(labels) - measured
    chosen_names = {label: name for store in reversed(stores) for label, name in store.display_names().items()}
    for name in filters:
        runs = selection.keep(runs, name, getattr(arguments, name), display_names(labels, chosen_names))
    added = _shipped_labels(arguments)
    if added:
        runs = selection.with_shipped(runs, added)
    if arguments.after is not None:
        runs = selection.after(runs, arguments.after, say)
    others = {*added, *elsewhere}
    first = stats.ordered(set(runs["algorithm"]) - others) if others else []  # the user's own
    labels = stats.ordered([*labels, *runs["algorithm"].unique()])

    ranked, unranked = selection.rankable(runs)
    if arguments.export:
        folder = arguments.to or stores[0].root / "export"
        with _as_user_errors():
            print(f"Exported {export(ranked, arguments.export, folder, say)} runs: {folder}")
    else:
        folder = arguments.to or stores[0].root / "report"
        settings = _settings(arguments, stats.ordered(ranked["algorithm"]), first, display_names(labels, chosen_names))
        contents = Contents(
            paper=not (filters or arguments.after),
            figures=not arguments.no_figures,
            plots=_plots(arguments, runs),
            targets=arguments.targets,
            by=chosen_options(ranked, arguments.by) if arguments.by else (),
        )
        look = Look(labels, narrow=arguments.width == "column")
        for comparison in build_report(runs, folder, settings, look, contents)[0]:
            print(f"{comparison.title}: {comparison.outcome}")
        print(f"{_extent(runs, arguments)}. Report: {folder / 'index.html'}")
    if unranked:
        print(unranked)


def _check(arguments: argparse.Namespace) -> None:
    if arguments.median and arguments.published:
        raise UserError("--median cannot take --published, whose tables hold only means")
    if arguments.export and (arguments.plot or arguments.targets is not None or arguments.by or arguments.width):
        raise UserError("--export writes no report, so it cannot take --plot or --targets, nor --by or --width")
    if arguments.after is not None and (arguments.after < 1 or arguments.plot):
        raise UserError("--after takes a number of evaluations from 1, and cannot go with --plot")
    if arguments.width and arguments.no_figures:
        raise UserError("--width is for figures, so it cannot go with --no-figures")
    if arguments.rename and not (arguments.imported or arguments.published):
        raise UserError("--rename is for the problems of --import and --published")
    if not all(map(math.isfinite, arguments.targets or [])):
        raise UserError("--targets takes finite numbers")


def _stored_runs(stores: Sequence[Store], arguments: argparse.Namespace) -> pd.DataFrame:
    loaded = [(store, summaries.load_runs(store)) for store in stores]
    for store, runs in loaded:
        if runs.empty and len(stores) > 1:
            say(f"{store.root} holds no finished runs of a sweep. For results from elsewhere, pass it to --import.")
        if arguments.save_summaries:
            print(f"Summaries of {len(runs)} runs: {summaries.save(runs, store)}")
    return selection.gather(loaded, arguments.stale)


def _with_results_from_elsewhere(runs: pd.DataFrame, arguments: argparse.Namespace) -> pd.DataFrame:
    if not (arguments.imported or arguments.published):
        return runs
    renames: dict[str, str] = {}
    for pair in arguments.rename:
        theirs, _, ours = pair.partition("=")
        if not (theirs and ours) or renames.setdefault(theirs, ours) != ours:
            raise UserError(f"--rename takes THEIRS=OURS, once for each problem; got {pair!r}")
    with _as_user_errors():
        others = from_elsewhere(runs, arguments.imported, arguments.published, renames, say)
    return pd.concat([runs, others], ignore_index=True) if len(runs) else others


def _shipped_labels(arguments: argparse.Namespace) -> list[str]:
    labels = list(stats.PAPER_COLUMNS) if arguments.with_paper else []
    if arguments.peers:
        known = shipped.labels()
        labels += selection.matches("shipped algorithm", arguments.peers, known, display_names(known))
    return labels


def _settings(
    arguments: argparse.Namespace, columns: list[str], first: list[str], names: Mapping[str, str]
) -> Settings:
    reference = None
    if arguments.reference:
        reference = selection.matches("reference column", [arguments.reference], columns, names)[0]
    return Settings(
        reference,
        arguments.holm,
        "median" if arguments.median else "mean",
        order=selection.matches("column", arguments.order, columns, names) + first,
        names=names,
        together=arguments.together,
    )


def _plots(arguments: argparse.Namespace, runs: pd.DataFrame) -> list[str]:
    if arguments.plot and not logged_names(runs):
        raise UserError("--plot finds nothing logged in these runs. Call fun.log, or give USEA algorithm.log=true")
    return list(dict.fromkeys(selection.matches("logged value", arguments.plot, logged_names(runs), {})))


def _extent(runs: pd.DataFrame, arguments: argparse.Namespace) -> str:
    means = runs["published_runs"].count() if "published_runs" in runs else 0
    if not (count := runs["best"].count()):
        return f"There are no runs in {', '.join(map(str, arguments.outputs))}"
    return f"{count - means} runs" + (f" and {means} published means" if means else "")


@contextlib.contextmanager
def _as_user_errors() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise UserError(str(error)) from None
