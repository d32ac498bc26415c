"""Tables 1-3 of the paper from our runs, with the published value wherever we have too few."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from usea_experiments.analysis import published, stats
from usea_experiments.analysis.implementations import implementation

from .comparisons import PAPER_PROBLEMS, Settings
from .grids import Grid
from .tables import lay_out, rank_row

SURROGATES = ["usea-eda", published.PAPER_GP, "usea-eda-xgb"]
# name: the dimensions, the rows and the columns
TABLES = {
    "table1": ([20], PAPER_PROBLEMS, stats.PAPER_COLUMNS),
    "table2": ([50], PAPER_PROBLEMS, stats.PAPER_COLUMNS),
    "table3": ([20, 50], stats.PAPER_ROWS, SURROGATES),
}
PUBLISHED = "†"
OTHER_BOX = "‡"
LEAST_RUNS = 10  # of ours, to stand in place of a published mean of 30
NOTES = {
    PUBLISHED: f"† Published in the paper, since we have under {LEAST_RUNS} runs. It is neither ranked nor tested.",
    OTHER_BOX: "‡ Published too, but run on [-600, 600]^n. That row is left out of the last line's mean ranks.",
}
SOURCES = {"": "measured", PUBLISHED: "published", OTHER_BOX: "published, on [-600, 600]^n"}


@dataclass(frozen=True)
class PaperTable:
    name: str
    cells: pd.DataFrame
    grids: list[Grid]


def paper_tables(runs: pd.DataFrame) -> Iterator[PaperTable]:
    """Each table of which the store holds anything, always by the paper's own protocol."""
    for name, (dims, problems, columns) in TABLES.items():
        parts, grids = [], []
        for dim in dims:
            shown = [_implementation(runs, dim, problems, column) for column in columns]
            if len(select(runs, dim, problems, shown)):
                parts.append(filled(runs, dim, problems, shown))
                grids.append(_grid(name, parts[-1], shown))
        if parts:
            cells = pd.concat(parts).drop(columns=["our_mean", "our_runs"])
            marks = cells.pop("mark")
            whose = cells["algorithm"].map(implementation).where(marks == "", "the paper's")
            counts = {name: cells[name].astype("Int64") for name in ("runs", "no_result")}
            yield PaperTable(name, cells.assign(source=marks.map(SOURCES), implementation=whose, **counts), grids)


def _implementation(runs: pd.DataFrame, dim: int, problems: list[str], column: str) -> str:
    """A real library takes its column from our fast version once it has enough runs in every row."""
    library = column.removesuffix("_fast")
    enough = select(runs, dim, problems, [library]).groupby("problem").size() >= LEAST_RUNS
    return library if enough.sum() == len(problems) else column


def select(runs: pd.DataFrame, dim: int, problems: list[str], columns: list[str]) -> pd.DataFrame:
    protocol = (runs["budget"] == published.BUDGET) & (runs["dim"] == dim)
    return runs[protocol & runs["problem"].isin(problems) & runs["algorithm"].isin(columns)]


def filled(runs: pd.DataFrame, dim: int, problems: list[str], columns: list[str]) -> pd.DataFrame:
    """Our cells, and the published ones wherever we have too few runs. Those few stand beside them."""
    runs = select(runs, dim, problems, columns)
    enough = runs.groupby(published.KEY)["best"].transform("size") >= LEAST_RUNS
    ours = stats.cells(runs[enough], columns[0]).assign(mark="")
    few = runs[~enough].groupby(published.KEY)["best"].agg(our_mean="mean", our_runs="size")

    paper = select(published.under_our_labels(), dim, problems, columns)
    marks = np.where((paper["problem"] == "YLLF13") & (paper["bound"] == 600), OTHER_BOX, PUBLISHED)
    paper = paper[[*published.KEY, "mean", "std"]].assign(mark=marks, verdict="", reference="")
    cells = pd.concat([ours, paper]) if len(ours) else paper.reindex(columns=ours.columns)
    cells = cells.drop_duplicates(published.KEY).merge(few.reset_index(), on=published.KEY, how="left")
    places = {label: place for place, label in enumerate(problems + columns)}
    return cells.sort_values(["problem", "algorithm"], key=lambda labels: labels.map(places))


def filled_mean_ranks(cells: pd.DataFrame) -> pd.Series:
    comparable = ~cells["problem"].isin(cells.loc[cells["mark"] == OTHER_BOX, "problem"])
    return stats.rank_matrix(cells[comparable]).mean()


def _grid(name: str, cells: pd.DataFrame, columns: list[str]) -> Grid:
    title = f"Table {name[-1]} of the paper, n = {cells['dim'].iloc[0]}, {published.BUDGET} evaluations"
    grid = lay_out(title, cells, columns, Settings())
    if notes := [note for mark, note in NOTES.items() if (cells["mark"] == mark).any()]:
        ranks = rank_row("mean rank, † filled in", filled_mean_ranks(cells).reindex(columns))
        return replace(grid, footer=[*grid.footer, ranks], notes=grid.notes + notes)
    return grid
