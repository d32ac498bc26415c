"""Lay out the small tables that sum a comparison up: its mean ranks with their tests, and its run times."""

import pandas as pd

from usea.report import plotting
from usea.shared.words import counted
from usea_experiments.analysis import duels, stats

from .comparisons import Comparison
from .grids import Cell, Grid
from .tables import MISSING, source_notes

MARKS = {"~": "≈", duels.TOO_FEW: "?"}


def ranks_table(comparison: Comparison) -> tuple[pd.DataFrame, Grid] | None:
    """Return each algorithm's mean rank, also at each dimension, and its test against the reference."""
    ranks, settings = comparison.ranks, comparison.settings
    if min(ranks.shape) < 2:
        return None
    means = comparison.mean_ranks.to_frame("mean rank")
    if ranks.index.get_level_values("problem").has_duplicates:
        by_dim = ranks.groupby("dim").mean().T.rename(columns="n = {}".format)
        means = by_dim.join(means, how="right")
    table = means.join(comparison.duels)
    rows = []
    for label, row in table.iterrows():
        cells = [Cell(f"{row[title]:.2f}", best=row[title] == means[title].min()) for title in means]
        rows.append([Cell(settings.name(label)), *cells, *_test_cells(row)])
    notes = [
        f"Mean ranks are over {counted(len(ranks), 'case')}, and 1 is best. {_friedman(comparison)}",
        f"Each algorithm is tested against {settings.name(comparison.reference)} by {duels.RULE}. W/L counts the "
        "problems on which its run wins, or loses, more often than not. + better, - worse, ≈ no significant difference "
        "at 0.05, ? too few problems for any.",
        *source_notes(comparison.cells, list(table.index), settings),
    ]
    header = ["algorithm", *means, "W/L", "adjusted p"]
    grid = Grid(f"{comparison.name}-ranks", f"Mean ranks: {comparison.title}", header, rows, [], notes, True)
    table = table.rename_axis("algorithm").reset_index().assign(friedman_p=comparison.friedman)
    return table.assign(comparison=comparison.title, reference=comparison.reference), grid


def _test_cells(row: pd.Series) -> list[Cell]:
    if pd.isna(row["verdict"]):
        return [Cell(MISSING), Cell(MISSING)]
    mark = MARKS.get(row["verdict"], row["verdict"])
    return [Cell(f"{row['ahead']:.0f}/{row['behind']:.0f}"), Cell(f"{row['adjusted_p']:.2g} ({mark})")]


def _friedman(comparison: Comparison) -> str:
    if comparison.friedman is None:
        return "Friedman's test needs more than one function."
    return f"Friedman's test gives p = {comparison.friedman:.2g}."


def time_table(comparison: Comparison) -> tuple[pd.DataFrame, Grid] | None:
    """Return the CPU time of each algorithm's runs, at each dimension if the comparison has functions at several."""
    runs, settings = comparison.ranked_runs.dropna(subset="cpu_seconds"), comparison.settings
    if runs.empty:
        return None
    has_sizes = runs.groupby("problem")["dim"].nunique().max() > 1
    runs = runs.assign(size=runs["dim"].map("n = {}".format) if has_sizes else "seconds a run")
    times = runs.sort_values("dim").groupby(["algorithm", "size"], sort=False)["cpu_seconds"].agg(["mean", "std"])
    sizes, labels = times.index.unique("size"), stats.ordered(runs["algorithm"], settings.order)

    def cell(label: str, size: str) -> Cell:
        if (label, size) not in times.index:
            return Cell(MISSING)
        mean, std = times.loc[label, size]
        text = plotting.rounded(mean) + ("" if pd.isna(std) else f" ± {plotting.rounded(std)}")
        return Cell(text, best=mean == times.xs(size, level="size")["mean"].min())

    rows = [[Cell(settings.name(label)), *(cell(label, size) for size in sizes)] for label in labels]
    notes = ["Each cell is the mean and standard deviation of a run's CPU seconds, over the ranked problems and seeds."]
    if "shipped" in runs and runs["shipped"].any():
        notes.append("Runs that ship with the USEA harness were timed on another machine.")
    grid = Grid(
        f"{comparison.name}-time", f"Run times: {comparison.title}", ["algorithm", *sizes], rows, [], notes, True
    )
    return times.reset_index().assign(comparison=comparison.title), grid
