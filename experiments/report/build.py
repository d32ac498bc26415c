"""Write the report folder."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from usea.shared import plotting
from usea.shared.disk import write_atomically
from usea_experiments.analysis import stats
from usea_experiments.analysis.implementations import display_names
from usea_experiments.storage.store import Store

from . import latex, style
from .comparisons import Comparison, Settings, split
from .figures import comparison_figures
from .grids import Grid, to_csv, to_markdown
from .page import render_page
from .paper_figures import paper_figures
from .paper_tables import paper_tables
from .selection import gather
from .tables import comparison_grids

# What an earlier report may have left. Figures 1 and 10 do not come from runs, so they stay.
GENERATED = [
    *(f"figures/*-{kind}.p[nd][gf]" for kind in ("convergence*", "ecdf", "time", "ranks")),
    "latex/*-[0-9]*.tex",
    "paper/table[123].*",
    "paper/latex/table[123]-n*.tex",
    "paper/figure[5-9].p[nd][gf]",
]


def build_report(
    runs: pd.DataFrame,
    folder: Path,
    settings: Settings,
    palette: style.Palette,
    paper: bool = True,
    figures: bool = True,
) -> list[Comparison]:
    for path in (path for pattern in GENERATED for path in folder.glob(pattern)):
        of_the_paper = path.is_relative_to(folder / "paper")
        if (paper or not of_the_paper) and (figures or path.suffix not in (".png", ".pdf")):
            path.unlink(missing_ok=True)
    comparisons = split(runs, settings)
    cells = pd.concat([comparison.cells for comparison in comparisons]) if comparisons else stats.cells(runs)
    _write_tables(
        folder / "table", cells, [grid for comparison in comparisons for grid in comparison_grids(comparison)]
    )
    paper_grids = []
    pictures = {}
    for table in paper_tables(runs) if paper else []:
        _write_tables(folder / "paper" / table.name, table.cells, table.grids)
        paper_grids += table.grids
    with plotting.styled():
        for comparison in comparisons if figures else []:
            for kind, figure in comparison_figures(comparison, palette):
                pictures[comparison.name, kind] = style.save(figure, folder / "figures" / f"{comparison.name}-{kind}")
        for name, figure in paper_figures(runs, palette) if paper and figures else []:
            style.save(figure, folder / "paper" / name)
    write_atomically(folder / "index.html", render_page(comparisons, pictures, paper_grids, palette).encode())
    return comparisons


def build_for_experiment(store: Store, with_illustrations: bool) -> Path:
    folder = store.root / "report"
    runs = gather([store])
    names = display_names(runs["algorithm"].unique(), store.display_names())
    build_report(runs, folder, Settings(names=names), style.Palette(runs["algorithm"]))
    if with_illustrations:
        from .illustrations import illustrations

        with plotting.styled():
            for name, figure in illustrations():
                style.save(figure, folder / "paper" / name)
    return folder


def _write_tables(stem: Path, cells: pd.DataFrame, grids: Sequence[Grid]) -> None:
    for suffix, text in {".csv": to_csv(cells), ".md": to_markdown(grids), ".tex": latex.to_document(grids)}.items():
        write_atomically(stem.with_suffix(suffix), text.encode())
    for grid in grids:
        write_atomically(stem.parent / "latex" / f"{grid.name}.tex", latex.to_fragment(grid).encode())
