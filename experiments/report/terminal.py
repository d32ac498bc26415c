"""The table that ends a sweep."""

import math
from collections.abc import Sequence

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Column, Table

from usea.shared.words import counted
from usea_experiments.analysis import published, stats
from usea_experiments.analysis.implementations import cautions, implementations_note
from usea_experiments.storage.own_problems import with_shown_labels
from usea_experiments.storage.spec import Record, RunSpec
from usea_experiments.storage.versions import apart_by_library

from .paper_tables import PaperTable, mean_ranks_beside_published
from .selection import unranked_note
from .tables import caveats, number

MOST_CELLS = 200  # that are printed. Of a larger sweep only the mean ranks are.


def print_table(records: Sequence[Record], crashed: Sequence[RunSpec]) -> None:
    console = _console()
    marked = {record.algorithm for record in records if record.oracle_calls}
    if note := unranked_note([record.algorithm for record in records if record.algorithm in marked]):
        console.print(f"\n{note}")
    records = [record for record in records if record.algorithm not in marked]
    if not (records or crashed):
        return
    keys = [*stats.ROW, "problem_id", "algorithm", "libraries", "best"]
    rows = [[getattr(record, key) for key in keys] for record in records]
    rows += [[s.budget, s.dim, s.problem.label, s.problem.id, s.algorithm.label, "", math.nan] for s in crashed]
    runs, messages = apart_by_library(with_shown_labels(pd.DataFrame(rows, columns=keys)))
    table = published.beside(stats.cells(runs))
    for (budget, dim), part in table.groupby(["budget", "dim"]):
        console.print(f"\nn = {dim}, {budget} evaluations")
        if len(table) <= MOST_CELLS or part["algorithm"].nunique() == 1:
            console.print(_grid(_cell_columns(part)))
        if part["algorithm"].nunique() > 1:
            console.print(_grid(_total_columns(stats.totals(part))))
    for message in messages:
        console.print(message)
    if (table["verdict"] != "").any():
        marks = "+ better, - worse, ~ no significant difference (rank-sum test at 0.05)"
        console.print(f"Verdicts are against {table['reference'].iloc[0]}: {marks}.")
    labels = stats.ordered(table["algorithm"])
    if note := implementations_note(labels) if len(labels) > 1 else " ".join(cautions(labels)):
        console.print(note)
    if compared := int((~table["agreement"].isin(["", stats.TOO_FEW])).sum()):
        agreeing = (table["agreement"] == "agrees").sum()
        console.print(f"{agreeing} of {compared} cells agree with the published mean, within 3 standard errors.")


def print_papers_ranks(table: PaperTable) -> None:
    """Print the mean ranks of one of the paper's tables beside the published ones."""
    ranks = mean_ranks_beside_published(table)
    forms = {"mean rank": "{:.2f}", "published mean rank": "{:.2f}", "measured cells": "{:.0f}"}
    texts = {title: ranks[title].map(forms.get(title, "{}").format) for title in ranks}
    console = _console()
    console.print(table.grids[0].title)
    console.print(_grid(texts))


def _console() -> Console:
    return Console(markup=False, highlight=False, emoji=False, width=400)  # wide, since a cut number would mislead


def _cell_columns(cells: pd.DataFrame) -> dict[str, Sequence[str]]:
    columns = {
        "problem": cells["problem"],
        "algorithm": cells["algorithm"],
        "runs": cells["runs"].map(str),
        "mean": cells["mean"].map(number),
        "std": cells["std"].map(number),
    }
    if cells["algorithm"].nunique() > 1:
        columns["rank"] = ["" if pd.isna(rank) else f"{rank:g}" for rank in cells["rank"]]
        columns["verdict"] = cells["verdict"]
    if cells["published_mean"].notna().any():
        columns |= {"published mean": cells["published_mean"].map(number), "ours": cells["agreement"]}
    if any(notes := ["; ".join(caveats(cell)) for cell in cells.itertuples()]):
        columns["note"] = notes
    return columns


def _total_columns(totals: pd.DataFrame) -> dict[str, Sequence[str]]:
    ranks = [
        f"lacks {counted(lacks, 'problem')}" if lacks else f"{rank:.2f}"
        for rank, lacks in totals[["mean rank", "lacks"]].to_numpy()
    ]
    counts = [f"{a}/{b}/{c}" if a + b + c else "" for a, b, c in totals[["+", "-", "~"]].to_numpy()]
    return {"algorithm": totals.index, "mean rank": ranks, "+/-/~": counts}


def _grid(columns: dict[str, Sequence[str]]) -> Table:
    headers = [
        Column(name, justify="left" if name in ("problem", "algorithm", "in the paper") else "right")
        for name in columns
    ]
    grid = Table(*headers, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for row in zip(*columns.values(), strict=True):
        grid.add_row(*row)
    return grid
