"""Write the report folder."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from usea.report import plotting
from usea.system.disk import write_atomically
from usea_experiments.analysis import stats
from usea_experiments.analysis.implementations import display_names
from usea_experiments.storage import summaries
from usea_experiments.storage.csv_text import to_csv
from usea_experiments.storage.store import Store

from . import latex
from .comparisons import Comparison, Settings, split
from .drawing import style
from .drawing.figures import comparison_figures
from .drawing.logged import log_figures, logged_names
from .drawing.paper_figures import paper_figures
from .fixed_target import FixedTarget
from .grids import Grid, to_markdown
from .ownership import Ownership
from .page import render_page
from .paper_tables import paper_tables
from .selection import gather, rankable
from .tables import comparison_grids


@dataclass(frozen=True)
class Contents:
    """What a report holds besides its tables and its page."""

    paper: bool = True  # the paper's tables and figures
    figures: bool = True
    plots: Sequence[str] = ()  # the names of logged values to draw
    targets: Sequence[float] | None = None  # of the fixed-target view. If empty, each problem has its usual ones.


def build_report(
    runs: pd.DataFrame, folder: Path, settings: Settings, palette: style.Palette, contents: Contents
) -> list[Comparison]:
    def renewed(path: Path) -> bool:
        is_kept = path.is_relative_to(folder / "paper") and not contents.paper
        return not is_kept and (contents.figures or path.suffix not in style.PICTURES)

    with Ownership(folder) as own, plotting.styled():
        own.remove(renewed)
        return _write_report(runs, own, settings, palette, contents)


def _write_report(
    runs: pd.DataFrame, own: Ownership, settings: Settings, palette: style.Palette, contents: Contents
) -> list[Comparison]:
    folder = own.folder

    def save(figure: Figure, stem: Path) -> bytes:
        own.add(*style.picture_paths(stem))
        return style.save(figure, stem)

    logged = []
    for name, comparison in itertools.product(contents.plots, split(runs, settings) if contents.plots else []):
        for kind, figure in log_figures(comparison, name, palette):
            logged.append(
                (f"{name}: {comparison.title}", save(figure, folder / "figures" / f"{comparison.name}-{kind}"))
            )

    runs, unranked = rankable(runs)
    comparisons = split(runs, settings)
    cells = pd.concat([comparison.cells for comparison in comparisons]) if comparisons else stats.cells(runs)
    grids = [grid for comparison in comparisons for grid in comparison_grids(comparison)]
    _write_tables(own, folder / "table", cells, grids)
    views = [] if contents.targets is None else [FixedTarget(one, contents.targets) for one in comparisons]
    if views := [view for view in views if len(view.cells)]:
        target_grids = [view.grid() for view in views]
        _write_tables(own, folder / "targets", pd.concat([view.cells for view in views]), target_grids)
        grids += target_grids
    paper_grids = []
    for table in paper_tables(runs) if contents.paper else []:
        _write_tables(own, folder / "paper" / table.name, table.cells, table.grids)
        paper_grids += table.grids

    pictures = {}
    if contents.figures:
        drawings = [(comparison, comparison_figures(comparison, palette)) for comparison in comparisons]
        for comparison, figures in drawings + [(view.comparison, view.figures(palette)) for view in views]:
            for kind, figure in figures:
                pictures[comparison.name, kind] = save(figure, folder / "figures" / f"{comparison.name}-{kind}")
    for name, figure in paper_figures(runs, palette) if contents.paper and contents.figures else []:
        save(figure, folder / "paper" / name)
    page = render_page(comparisons, pictures, paper_grids + grids, palette, logged, unranked)
    write_atomically(folder / "index.html", page.encode())
    return comparisons


def build_for_experiment(store: Store, with_illustrations: bool) -> Path:
    folder = store.root / "report"
    runs = gather([(store, summaries.load_runs(store))])
    names = display_names(runs["algorithm"].unique(), store.display_names())
    build_report(
        runs, folder, Settings(names=names), style.Palette(runs["algorithm"]), Contents(plots=logged_names(runs))
    )
    if with_illustrations:
        from .drawing.illustrations import illustrations

        with plotting.styled():
            for name, figure in illustrations():
                style.save(figure, folder / "paper" / name)
    return folder


def _write_tables(own: Ownership, stem: Path, cells: pd.DataFrame, grids: Sequence[Grid]) -> None:
    forms = {".csv": to_csv(cells), ".md": to_markdown(grids), ".tex": latex.to_document(grids)}
    texts = {stem.with_suffix(suffix): text for suffix, text in forms.items()}
    for grid in grids:
        texts |= {stem.parent / "latex" / f"{name}.tex": text for name, text in latex.to_fragments(grid).items()}
    own.add(*texts)
    for path, text in texts.items():
        write_atomically(path, text.encode())
