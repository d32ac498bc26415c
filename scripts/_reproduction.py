"""The generated blocks of docs/reproduction.md and the README's line on fidelity."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from _bo_sample import BO
from _claims import claims
from _markdown import code, table

from usea_experiments.analysis import published, stats
from usea_experiments.report.paper_figures import run_counts
from usea_experiments.report.paper_tables import TABLES, filled, filled_mean_ranks


def blocks(runs: pd.DataFrame, tuning: pd.DataFrame) -> dict[str, str]:
    cells = published.compared(stats.cells(runs[runs["algorithm"].isin({*stats.PAPER_COLUMNS, *TABLES["table3"][2]})]))
    eda = cells[cells["algorithm"] == "usea-eda"]
    counts = f"{(eda['agreement'] == 'agrees').sum()} of its {len(eda)} cells"
    return {
        "fidelity": f"- **Faithful.** At {run_counts(eda['runs'])} seeds USEA-EDA agrees with the paper in {counts}.",
        "agreement": agreement(cells[~cells["algorithm"].isin(BO)]),
        "ranks": table(
            ["table", "n", "column", "mean rank: ours", "ours, filled in", "published", "+/-/≈: ours", "published"],
            ranks(runs),
        ),
        "claims": table(["claim", "verdict", "our runs"], claims(runs)),
        "readings": readings(tuning),
    }


def agreement(cells: pd.DataFrame) -> str:
    rows = []
    for name in stats.ordered(cells["algorithm"]):
        column = cells[cells["algorithm"] == name]
        counts = [(column["agreement"] == word).sum() for word in ("agrees", "better", "worse")]
        rows.append([code(name), run_counts(column["runs"]), *counts, f"{column['ratio'].median():.2g}"])
    return table(["column", "runs a cell", "agree", "better", "worse", "median of ours / published"], rows)


def ranks(runs: pd.DataFrame) -> Iterator[list[object]]:
    paper = published.load().replace({"algorithm": {"usea-eda-gp": published.PAPER_GP}})
    for name, (dims, problems, columns) in TABLES.items():
        for dim in dims:
            cells = filled(runs, dim, problems, columns)
            theirs = paper.query(f"table == {name[-1]} and dim == {dim}")
            ours = stats.totals(cells[cells["mark"] == ""]).reindex(columns)
            full = filled_mean_ranks(cells)
            for column in columns:
                printed = theirs[theirs["algorithm"] == column]
                rank = ours["mean rank"][column]
                measured = ["", ""] if pd.isna(rank) else [f"{rank:.2f}", tally(ours.loc[column, list("+-~")].tolist())]
                their_tally = tally([(printed["verdict"] == mark).sum() for mark in "+-~"])
                mean_ranks = [measured[0], f"{full[column]:.2f}", f"{printed['rank'].mean():.2f}"]
                yield [name[-1], dim, code(column), *mean_ranks, measured[1], their_tally]


def tally(counts: list[float]) -> str:
    return "/".join(f"{count:.0f}" for count in counts) if sum(counts) else ""


def readings(tuning: pd.DataFrame) -> str:
    cells = stats.cells(tuning[tuning["algorithm"].str.match("usea-(de|ga)")])
    cells = published.compared(
        cells.assign(label=cells["algorithm"], algorithm=cells["algorithm"].str.partition("[")[0])
    )
    rows = [
        [code(str(label)), f"{np.exp(np.log(part['ratio']).abs().mean()):.2f}", (part["agreement"] == "agrees").sum()]
        for label, part in cells.groupby("label")
    ]
    return table(["reading", "typical factor from the published mean", "cells of 30 that agree"], rows)
