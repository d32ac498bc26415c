"""Write the report folder."""

import itertools
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from usea.shared import plotting
from usea.shared.system.disk import write_atomically
from usea_experiments.analysis import stats
from usea_experiments.analysis.implementations import display_names
from usea_experiments.storage import summaries
from usea_experiments.storage.store import Store

from . import latex
from .comparisons import Comparison, Settings, split
from .drawing import style
from .drawing.figures import comparison_figures
from .drawing.logged import log_figures, logged_names
from .drawing.paper_figures import paper_figures
from .grids import Grid, to_csv, to_markdown
from .ownership import Ownership
from .page import render_page
from .paper_tables import paper_tables
from .selection import gather, rankable
from .tables import comparison_grids


def build_report(
    runs: pd.DataFrame,
    folder: Path,
    settings: Settings,
    palette: style.Palette,
    paper: bool = True,
    figures: bool = True,
    plots: Sequence[str] = (),
) -> list[Comparison]:
    """Write the report, and return its comparisons. `plots` are the names of logged values to draw."""

    def renewed(path: Path) -> bool:
        return (paper or not path.is_relative_to(folder / "paper")) and (figures or path.suffix not in style.PICTURES)

    with Ownership(folder) as own:
        own.remove(renewed)
        return _write_report(runs, own, settings, palette, paper, figures, plots)


def _write_report(
    runs: pd.DataFrame,
    own: Ownership,
    settings: Settings,
    palette: style.Palette,
    paper: bool,
    figures: bool,
    plots: Sequence[str],
) -> list[Comparison]:
    folder = own.folder

    def save(figure: Figure, stem: Path) -> bytes:
        own.add(*style.picture_paths(stem))
        return style.save(figure, stem)

    logged = []
    with plotting.styled():
        for name, comparison in itertools.product(plots, split(runs, settings)):
            for kind, figure in log_figures(comparison, name, palette):
                png = save(figure, folder / "figures" / f"{comparison.name}-{kind}")
                logged.append((f"{name}: {comparison.title}", png))
    runs, unranked = rankable(runs)
    comparisons = split(runs, settings)
    cells = pd.concat([comparison.cells for comparison in comparisons]) if comparisons else stats.cells(runs)
    _write_tables(
        own, folder / "table", cells, [grid for comparison in comparisons for grid in comparison_grids(comparison)]
    )
    paper_grids = []
    pictures = {}
    for table in paper_tables(runs) if paper else []:
        _write_tables(own, folder / "paper" / table.name, table.cells, table.grids)
        paper_grids += table.grids
    with plotting.styled():
        for comparison in comparisons if figures else []:
            for kind, figure in comparison_figures(comparison, palette):
                pictures[comparison.name, kind] = save(figure, folder / "figures" / f"{comparison.name}-{kind}")
        for name, figure in paper_figures(runs, palette) if paper and figures else []:
            save(figure, folder / "paper" / name)
    page = render_page(comparisons, pictures, paper_grids, palette, logged, unranked)
    write_atomically(folder / "index.html", page.encode())
    return comparisons


def build_for_experiment(store: Store, with_illustrations: bool) -> Path:
    folder = store.root / "report"
    runs = gather([(store, summaries.load_runs(store))])
    names = display_names(runs["algorithm"].unique(), store.display_names())
    build_report(runs, folder, Settings(names=names), style.Palette(runs["algorithm"]), plots=logged_names(runs))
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
