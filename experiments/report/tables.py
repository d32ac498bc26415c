"""Lay cells out as the paper does: mean[rank](verdict) over the standard deviation, then mean ranks and totals."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from usea.shared.words import counted
from usea_experiments.analysis import stats
from usea_experiments.analysis.implementations import implementations_note

from .comparisons import Comparison, Settings
from .grids import Cell, Grid
from .terminal import number

MAX_COLUMNS = 9


def comparison_grids(comparison: Comparison) -> list[Grid]:
    """One grid, or several if the columns do not fit a page; the ranked columns then come first."""
    cells = comparison.cells
    ranked = list(comparison.ranks.columns)
    algorithms = stats.ordered(cells["algorithm"])
    groups = [algorithms] if len(algorithms) <= MAX_COLUMNS else [ranked, [a for a in algorithms if a not in ranked]]
    pages = [group[start : start + MAX_COLUMNS] for group in groups for start in range(0, len(group), MAX_COLUMNS)]
    if len(pages) == 1:
        return [lay_out(comparison.title, cells, pages[0], comparison.settings)]
    return [
        lay_out(f"{comparison.title} ({i} of {len(pages)})", cells, page, comparison.settings)
        for i, page in enumerate(pages, 1)
    ]


def lay_out(title: str, cells: pd.DataFrame, columns: Sequence[str], settings: Settings) -> Grid:
    """Cells with a `mark` are published values: they get neither a rank nor a verdict."""
    if "mark" not in cells:
        cells = cells.assign(mark="")
    measured = cells[cells["mark"] == ""]
    shown = cells[cells["algorithm"].isin(columns)]
    usual_runs = int(measured["runs"].max()) if len(measured) else 0
    one_dim = cells["dim"].nunique() == 1
    rows = []
    for (dim, problem), row in shown.groupby(["dim", "problem"], sort=False):
        by_name = {cell.algorithm: _cell(cell, settings.centre, usual_runs) for cell in row.itertuples()}
        rows.append(
            [Cell(problem, "" if one_dim else f"n = {dim}"), *(by_name.get(name, Cell("–")) for name in columns)]
        )
    whose = implementations_note(name for name in columns if name in set(measured["algorithm"]))
    if measured.empty:
        return Grid(title, ["problem", *columns], rows)
    totals = stats.totals(measured, settings.centre).reindex(columns)
    counts = totals[["+", "-", "~"]].fillna(0).astype(int).to_numpy()
    footer = [
        rank_row("mean rank", totals["mean rank"]),
        [Cell("+/-/≈"), *(Cell("/".join(map(str, count)) if count.any() else "") for count in counts)],
    ]
    spread = "standard deviation" if settings.centre == "mean" else "interquartile range"
    correction = " with Holm correction in each row" if settings.holm else ""
    note = (
        f"Each cell is {settings.centre}[rank](verdict) over the {spread}, of {counted(usual_runs, 'run')} "
        f"unless it says otherwise. Verdicts are against {measured['reference'].iloc[0]}: + better, - worse, ≈ no "
        f"difference, by the rank-sum test at 0.05{correction}. Mean ranks "
        f"are among the columns that have one, over the {len(stats.rank_matrix(measured))} problem(s) that they share."
    )
    return Grid(title, ["problem", *columns], rows, footer, [note, whose] if whose else [note])


def rank_row(title: str, ranks: pd.Series) -> list[Cell]:
    return [Cell(title), *(Cell("" if pd.isna(rank) else f"{rank:.2f}", best=rank == ranks.min()) for rank in ranks)]


def _cell(cell: Any, centre: str, usual_runs: int) -> Cell:
    if cell.mark:
        ours = f"; ours {number(cell.our_mean)} in {counted(cell.our_runs, 'run')}" if cell.our_runs > 0 else ""
        return Cell(number(cell.mean) + cell.mark, f"{number(cell.std)} published{ours}", published=True)
    verdict = f"({cell.verdict.replace('~', '≈')})" if cell.verdict else ""
    spread = number(cell.std if centre == "mean" else cell.iqr)
    runs = "" if cell.runs == usual_runs else f" ({counted(cell.runs, 'run')})"
    if cell.no_result:
        runs += f" ({cell.no_result:.0f} without a feasible value)"
    return Cell(f"{number(getattr(cell, centre))}[{cell.rank:g}]{verdict}", (spread + runs).strip(), cell.rank == 1)
