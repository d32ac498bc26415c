"""Tables 1-3 of the paper from our runs, with the published value wherever we have too few."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from usea.problems import suites
from usea_experiments.analysis import published, stats
from usea_experiments.analysis.implementations import display_names, implementation

from .comparisons import Settings
from .grids import Grid
from .tables import lay_out

SURROGATES = ["usea-eda", published.PAPER_GP, "usea-eda-xgb"]
SURROGATE_NAMES = dict(zip(SURROGATES, ["USEA-RF", "USEA-GP", "USEA-XGB"], strict=True))
# name: the dimensions, the rows and the columns
TABLES = {
    "table1": ([20], suites.PAPER, stats.PAPER_COLUMNS),
    "table2": ([50], suites.PAPER, stats.PAPER_COLUMNS),
    "table3": ([20, 50], stats.PAPER_ROWS, SURROGATES),
}
PUBLISHED = "†"
OTHER_BOX = "‡"
LEAST_RUNS = 10  # of ours, to stand in place of a published mean of 30
NOTES = {
    PUBLISHED: f"† Published in the paper, since we have under {LEAST_RUNS} runs. It is ranked, but not tested.",
    OTHER_BOX: "‡ Published too, but run on [-600, 600]^n, so not ranked.",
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
            counts = {name: cells[name].astype("Int64") for name in ("runs", "no_result", "crashed")}
            yield PaperTable(name, cells.assign(source=marks.map(SOURCES), implementation=whose, **counts), grids)


def _implementation(runs: pd.DataFrame, dim: int, problems: list[str], column: str) -> str:
    """A real library takes its column from our fast version once it has enough runs in every row."""
    library = column.removesuffix("_fast")
    enough = select(runs, dim, problems, [library]).groupby("problem")["best"].count() >= LEAST_RUNS
    return library if enough.sum() == len(problems) else column


def select(runs: pd.DataFrame, dim: int, problems: list[str], columns: list[str]) -> pd.DataFrame:
    protocol = (runs["budget"] == published.BUDGET) & (runs["dim"] == dim)
    return runs[protocol & runs["problem"].isin(problems) & runs["algorithm"].isin(columns)]


def filled(runs: pd.DataFrame, dim: int, problems: list[str], columns: list[str]) -> pd.DataFrame:
    """Our cells, and the published ones wherever we have too few runs. Those few stand beside them."""
    runs = select(runs, dim, problems, columns)
    enough = runs.groupby(published.KEY)["best"].transform("count") >= LEAST_RUNS
    ours = stats.cells(runs[enough], columns[0], solved=0).assign(mark="")
    few = runs[~enough].groupby(published.KEY)["best"].agg(our_mean="mean", our_runs="count")

    paper = select(published.under_our_labels(), dim, problems, columns)
    marks = np.where((paper["problem"] == "YLLF13") & (paper["bound"] == 600), OTHER_BOX, PUBLISHED)
    paper = paper[[*published.KEY, "mean", "std"]].assign(mark=marks, verdict="", reference="")
    cells = pd.concat([ours, paper]) if len(ours) else paper.reindex(columns=ours.columns)
    cells = cells.drop_duplicates(published.KEY).merge(few.reset_index(), on=published.KEY, how="left")
    comparable = cells["mark"] != OTHER_BOX
    cells["rank"] = stats.rank(cells[comparable].astype({"runs": float, "no_result": float}), solved=0)
    places = {label: place for place, label in enumerate(problems + columns)}
    return cells.sort_values(["problem", "algorithm"], key=lambda labels: labels.map(places))


def _grid(name: str, cells: pd.DataFrame, columns: list[str]) -> Grid:
    dim = cells["dim"].iloc[0]
    title = f"Table {name[-1]} of the paper, n = {dim}, {published.BUDGET} evaluations"
    names = display_names(columns) | (SURROGATE_NAMES if columns == SURROGATES else {})
    for label, theirs in _papers_names(columns).items():  # a published number never stands under our version's name
        marks = cells.loc[cells["algorithm"] == label, "mark"]
        if (marks != "").any() and columns != SURROGATES and theirs != names[label]:
            names[label] = theirs + PUBLISHED if (marks != "").all() else f"{names[label]}; {theirs}{PUBLISHED}"
    grid = lay_out(f"{name}-n{dim}", title, cells, columns, Settings(solved=0, names=names))
    return replace(grid, notes=grid.notes + [note for mark, note in NOTES.items() if (cells["mark"] == mark).any()])


def _papers_names(columns: list[str]) -> dict[str, str]:
    theirs = {label: published.STANDS_FOR.get(label, label) for label in columns}
    names = display_names(theirs.values())
    return {label: names[own] for label, own in theirs.items()}


def mean_ranks_beside_published(table: PaperTable) -> pd.DataFrame:
    """Return the mean ranks of Table 1 or 2, ours and the paper's, with the number of our cells that are measured."""
    cells, paper = table.cells, published.under_our_labels().query(f"table == {table.name[-1]}")
    columns = list(cells["algorithm"].unique())
    ranks = {
        "algorithm": pd.Series(display_names(columns)),
        "mean rank": stats.rank_matrix(cells).mean(),
        "measured cells": (cells["source"] == SOURCES[""]).groupby(cells["algorithm"]).sum(),
        "in the paper": pd.Series(_papers_names(columns)),
        "published mean rank": paper.groupby("algorithm")["rank"].mean(),
    }
    return pd.DataFrame(ranks).loc[columns]
