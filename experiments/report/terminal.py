"""The table that ends a sweep."""

from collections.abc import Sequence

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Column, Table

from usea_experiments.analysis import published, stats
from usea_experiments.analysis.implementations import implementations_note
from usea_experiments.storage.spec import Record


def print_table(records: Sequence[Record]) -> None:
    console = Console(markup=False, highlight=False, emoji=False, width=400)  # wide: a cut number would mislead
    table = published.beside(stats.cells(pd.DataFrame(records)))
    reference = table["reference"].iloc[0]
    for (budget, dim), part in table.groupby(["budget", "dim"]):
        columns = {
            "problem": part["problem"],
            "algorithm": part["algorithm"],
            "runs": part["runs"].map(str),
            "mean": part["mean"].map(number),
            "std": part["std"].map(number),
        }
        if part["algorithm"].nunique() > 1:
            columns |= {"rank": part["rank"].map("{:g}".format), "verdict": part["verdict"]}
        if part["published_mean"].notna().any():
            columns |= {"published mean": part["published_mean"].map(number), "ours": part["agreement"]}
        console.print(f"\nn = {dim}, {budget} evaluations")
        console.print(_grid(columns))
        if "rank" in columns:
            totals = stats.totals(part)
            counts = [f"{a}/{b}/{c}" if a + b + c else "" for a, b, c in totals[["+", "-", "~"]].to_numpy()]
            ranks = ["" if pd.isna(value) else f"{value:.2f}" for value in totals["mean rank"]]
            console.print(_grid({"algorithm": totals.index, "mean rank": ranks, "+/-/~": counts}))
    if (table["verdict"] != "").any():
        console.print(f"Verdicts are against {reference}: + better, - worse, ~ no difference (rank-sum test at 0.05).")
    if table["algorithm"].nunique() > 1 and (note := implementations_note(stats.ordered(table["algorithm"]))):
        console.print(note)
    if compared := int((table["agreement"] != "").sum()):
        agreeing = (table["agreement"] == "agrees").sum()
        console.print(f"{agreeing} of {compared} cells agree with the published mean, within 3 standard errors.")


def number(value: float) -> str:
    return "" if pd.isna(value) else f"{value:.2e}"


def _grid(columns: dict[str, Sequence[str]]) -> Table:
    headers = [Column(name, justify="left" if name in ("problem", "algorithm") else "right") for name in columns]
    grid = Table(*headers, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for row in zip(*columns.values(), strict=True):
        grid.add_row(*row)
    return grid
