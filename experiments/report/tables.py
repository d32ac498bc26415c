"""Lay cells out as the paper does: mean[rank](verdict) over the standard deviation, then mean ranks and totals."""

import dataclasses
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from usea.problems.contests import cec2005
from usea.shared.words import counted, listed
from usea_experiments.analysis import stats
from usea_experiments.analysis.implementations import PUBLISHED, implementations_note

from .comparisons import Comparison, Settings
from .grids import Cell, Grid

MAX_COLUMNS = 12
DECIMALS = range(2, 9)  # the first is the paper's
MISSING = "–"


def comparison_grids(comparison: Comparison) -> list[Grid]:
    notes = list(value_notes(comparison))
    return [dataclasses.replace(grid, notes=[*notes, *grid.notes]) for grid in _grids(comparison)]


def value_notes(comparison: Comparison) -> Iterator[str]:
    """Say where a value is something else than a run's best one at its end."""
    if len(fronts := comparison.fronts):
        yield "For several objectives a value is the front's hypervolume, negated, so that less is better."
        if empty := [problem for problem, best in fronts.groupby("problem")["best"] if (best == 0).all()]:
            yield f"{listed(empty)}: no feasible point lies within the reference point, so each hypervolume is 0."
    if "planned" in comparison.attempts and (comparison.attempts["planned"] != comparison.attempts["budget"]).any():
        yield (
            "These runs were made for a larger budget, so an algorithm that plans by its budget may do better with "
            "this one. Under noise a value is the least true one so far, which no algorithm could have picked."
        )
    if same := comparison.cells.loc[comparison.cells["same_run"], "algorithm"].unique().tolist():
        yield (
            f"All seeds gave the same run in some cells of {listed(list(map(comparison.settings.name, same)))}. "
            "The rank-sum test counts that one run many times."
        )


def _grids(comparison: Comparison) -> list[Grid]:
    """One grid, or several if the columns do not fit a page. Each has the reference, and ranks of its own."""
    cells, settings = comparison.cells, comparison.settings
    if len(comparison.columns) <= MAX_COLUMNS:
        return [lay_out(comparison.name, comparison.title, cells, comparison.columns, settings)]
    reference = [label for label in comparison.columns if label == cells["reference"].iloc[0]]
    ranked = [label for label in comparison.ranks.columns if label not in reference]
    others = [label for label in comparison.columns if label not in reference + ranked]
    step = MAX_COLUMNS - 1
    pages = [group[start : start + step] for group in (ranked, others) for start in range(0, len(group), step)]
    grids = []
    for number, page in enumerate(pages, 1):
        rows = cells[cells["problem"].isin(cells.loc[cells["algorithm"].isin(page), "problem"])]
        title = f"{comparison.title} ({number} of {len(pages)})"
        grids.append(lay_out(f"{comparison.name}-part{number}", title, rows, reference + page, settings))
    return grids


def lay_out(name: str, title: str, cells: pd.DataFrame, columns: Sequence[str], settings: Settings) -> Grid:
    """Ranks, bold and mean ranks are among the `columns` alone. Cells with a `mark` are published values."""
    cells = stats.only(cells if "mark" in cells else cells.assign(mark=""), columns)
    cells["best"] = cells["rank"] == cells.groupby(stats.ROW)["rank"].transform("min")
    measured = cells[cells["mark"] == ""]
    usual_runs = int(max(measured.loc[measured["runs"] > 0, "runs"].mode(), default=0))
    rows = []
    for (budget, dim, problem), row in cells.groupby(stats.ROW, sort=False):
        values = _values(row, settings)
        by_label = {cell.algorithm: _cell(cell, values[cell.Index], settings, usual_runs) for cell in row.itertuples()}
        sizes = {"dim": f"n = {dim}", "budget": f"{budget} evaluations"}
        heading = Cell(problem, ", ".join(text for key, text in sizes.items() if cells[key].nunique() > 1))
        rows.append([heading, *(by_label.get(label, Cell(MISSING)) for label in columns)])
    totals = stats.totals(cells).reindex(columns)
    footer = [
        [Cell("mean rank"), *(_mean_rank(total, totals["mean rank"].min()) for _, total in totals.iterrows())],
        [Cell("+/-/≈"), *(_tally(total) for _, total in totals.iterrows())],
    ]
    notes = [*_reading_notes(cells, settings, usual_runs), *source_notes(measured, columns, settings)]
    return Grid(name, title, ["problem", *map(settings.name, columns)], rows, footer, notes)


def number(value: float, decimals: int = DECIMALS[0]) -> str:
    return "" if pd.isna(value) else f"{value + 0:.{decimals}e}"


def caveats(cell: Any) -> list[str]:
    """What a reader must know before trusting a measured cell's value."""
    remarks = []
    if cell.crashed:
        remarks.append(f"{cell.crashed:.0f} more crashed" if cell.runs else f"all {cell.crashed:.0f} crashed")
    if cell.no_result:
        remarks.append(f"{cell.no_result:.0f} without a feasible value")
    if getattr(cell, "same_run", False):
        remarks.append("the same run for all seeds")
    return remarks


def _solved(cells: pd.DataFrame, settings: Settings) -> pd.Series:
    return (cells[settings.centre] - cells["problem"].map(stats.OPTIMA)).abs() < settings.solved


def _values(row: pd.DataFrame, settings: Settings) -> pd.Series:
    """As text, with as many digits as it takes to see why the best cell is best."""
    values = row[settings.centre]
    best = row["best"]
    for decimals in DECIMALS:
        texts = values.map(lambda value, decimals=decimals: number(value, decimals))
        if not texts[~best & np.isfinite(values)].isin(texts[best]).any():
            break
    return texts.mask(_solved(row, settings) & (values.abs() < settings.solved), f"<{settings.solved:.0e}")


def _cell(cell: Any, value: str, settings: Settings, usual_runs: int) -> Cell:
    rank = f"[{cell.rank:g}]"
    if cell.mark:
        ours = f"; ours {number(cell.our_mean)} in {counted(cell.our_runs, 'run')}" if cell.our_runs > 0 else ""
        if pd.isna(cell.rank):  # it is another problem's
            return Cell(MISSING, f"{value}{cell.mark} published{ours}", published=True)
        return Cell(value + cell.mark + rank, f"{number(cell.std)} published{ours}", cell.best, published=True)
    if not cell.runs:
        return Cell(MISSING, "; ".join(caveats(cell)))
    remarks = caveats(cell)
    if cell.runs != usual_runs or cell.crashed:
        remarks.insert(0, counted(cell.runs, "run"))
    verdict = ""
    if cell.verdict == stats.TOO_FEW:
        remarks.append(f"{stats.TOO_FEW} to test")
    elif cell.verdict:
        verdict = f"({cell.verdict.replace('~', '≈')})"
    below = number(cell.std if settings.centre == "mean" else cell.iqr)
    if remarks:
        below += f" ({'; '.join(remarks)})"
    return Cell(value + rank + verdict, below.strip(), cell.best, published=cell.algorithm.endswith(PUBLISHED))


def _mean_rank(total: pd.Series, lowest: float) -> Cell:
    if pd.notna(total["mean rank"]):
        return Cell(f"{total['mean rank']:.2f}", best=total["mean rank"] == lowest)
    return Cell(MISSING, f"lacks {counted(total['lacks'], 'problem')}" if total["lacks"] > 0 else "")


def _tally(total: pd.Series) -> Cell:
    counts = total[["+", "-", "~"]].fillna(0)
    untested = f"{total[stats.TOO_FEW]:.0f} with {stats.TOO_FEW}" if total[stats.TOO_FEW] > 0 else ""
    return Cell("/".join(f"{count:.0f}" for count in counts) if counts.any() else "", untested)


def _reading_notes(cells: pd.DataFrame, settings: Settings, usual_runs: int) -> Iterator[str]:
    spread = "standard deviation" if settings.centre == "mean" else "interquartile range"
    count = f", of {counted(usual_runs, 'run')} unless it says otherwise" if usual_runs else ""
    yield (
        f"Each cell is {settings.centre}[rank](verdict) over the {spread}{count}. Lower is better, and each row's best "
        "is bold."
    )
    if (cells["verdict"] != "").any():
        correction = ", with Holm's correction in each row" if settings.holm else ""
        yield (
            f"Verdicts are against {settings.name(cells['reference'].max())}: + better, - worse, ≈ no significant "
            f"difference, by the rank-sum test at 0.05{correction}."
        )
    if cells["algorithm"].str.endswith(PUBLISHED).any():
        yield (
            "A published mean is tested by Welch's t-test instead, after its rounding is taken off the difference. "
            "That assumes roughly normal values. Without a deviation it is only ranked."
        )
    if _solved(cells, settings).any():
        yield f"Values within {settings.solved:.0e} of the optimum tie."
    contest = cells[cells["problem"].isin(cec2005.NAMES)]
    if ours := [cell.problem for cell in contest.itertuples() if not cec2005.is_official(cell.problem, cell.dim)]:
        yield (
            f"{listed(list(dict.fromkeys(ours)))}: CEC 2005 has no instance of this size. The USEA harness made its "
            "own, so results from elsewhere are of another instance."
        )
    ranked = set(stats.rank_matrix(cells).index.get_level_values("problem"))
    if left_out := [problem for problem in cells["problem"].unique() if problem not in ranked]:
        yield f"Mean ranks leave out {listed(left_out)}, which not every ranked column has."


def source_notes(measured: pd.DataFrame, columns: Sequence[str], settings: Settings) -> Iterator[str]:
    present = [label for label in columns if label in set(measured["algorithm"])]
    if "shipped" in measured:
        shipped = set(measured.loc[measured["shipped"] > 0, "algorithm"])
        if names := [settings.name(label) for label in present if label in shipped]:
            others = [settings.name(label) for label in present if label not in shipped]
            which = f"All columns but {', '.join(others)}" if 0 < len(others) < len(names) else ", ".join(names)
            yield f"{which}: runs that ship with the USEA harness, and not published values."
    if note := implementations_note(present, {label: settings.name(label) for label in present}):
        yield note
    if "version" in measured:
        versions = measured.groupby("algorithm")["version"].max()
        if known := [f"{settings.name(label)} ({versions[label]})" for label in present if versions[label]]:
            yield f"Versions: {', '.join(known)}."
