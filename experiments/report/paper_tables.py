"""Tables 1-3 of the paper from our runs, with the published value wherever we have none."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from usea_experiments.analysis import published, stats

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
NOTES = {
    PUBLISHED: "† Published in the paper, not measured here, and so neither ranked in its row nor tested.",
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
        parts = [filled(runs, dim, problems, columns) for dim in dims]
        if parts := [part for part in parts if (part["mark"] == "").any()]:
            cells = pd.concat(parts)
            cells = cells.assign(source=cells.pop("mark").map(SOURCES), runs=cells["runs"].astype("Int64"))
            yield PaperTable(name, cells, [_grid(name, part, columns) for part in parts])


def select(runs: pd.DataFrame, dim: int, problems: list[str], columns: list[str]) -> pd.DataFrame:
    protocol = (runs["budget"] == published.BUDGET) & (runs["dim"] == dim)
    return runs[protocol & runs["problem"].isin(problems) & runs["algorithm"].isin(columns)]


def filled(runs: pd.DataFrame, dim: int, problems: list[str], columns: list[str]) -> pd.DataFrame:
    ours = stats.cells(select(runs, dim, problems, columns), columns[0]).assign(mark="")
    paper = published.load().replace({"algorithm": {"usea-eda-gp": published.PAPER_GP}})
    paper = select(paper, dim, problems, columns)
    marks = np.where((paper["problem"] == "YLLF13") & (paper["bound"] == 600), OTHER_BOX, PUBLISHED)
    paper = paper[[*published.KEY, "mean", "std"]].assign(mark=marks, verdict="", reference="")
    cells = pd.concat([ours, paper] if len(ours) else [paper]).drop_duplicates(published.KEY)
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
