"""The generated blocks of docs/reproduction.md and the README's line on fidelity."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from _claims import claims
from _markdown import code, table
from _readings import readings

from usea_experiments.analysis import published, stats
from usea_experiments.report.comparisons import run_counts
from usea_experiments.report.paper_tables import TABLES, filled

FAR = 3  # a factor


def blocks(runs: pd.DataFrame, tuning: pd.DataFrame) -> dict[str, str]:
    shown = {*stats.PAPER_COLUMNS, *TABLES["table3"][2], "samso"}
    cells = published.compared(stats.cells(runs[runs["algorithm"].isin(shown)]))
    header = ["table", "n", "column", "mean rank: ours", "published", "+/-/≈: ours", "published"]
    return {
        "fidelity": fidelity(cells[cells["algorithm"].isin(stats.PAPER_COLUMNS)]),
        "agreement": agreement(cells),
        "mismatches": mismatches(cells[cells["algorithm"].isin(stats.PAPER_COLUMNS)]),
        "ranks": table(header, ranks(runs)),
        "claims": table(["claim", "verdict", "our runs"], claims(runs)),
        "readings": readings(tuning, "usea-(de|ga)"),
        "samso-readings": readings(tuning, "samso_platemo"),
    }


def fidelity(cells: pd.DataFrame) -> str:
    def share(part: pd.DataFrame) -> str:
        return f"{(part['agreement'] == 'agrees').sum()} of {len(part)} cells"

    better, worse = ((cells["agreement"] == word).sum() for word in ("better", "worse"))
    loose = (far_off(cells)["agreement"] == "agrees").sum()
    eda = cells[cells["algorithm"] == "usea-eda"]
    return (
        f"- **Faithful in part.** Over the nine columns of the paper's main tables, at {run_counts(cells['runs'])} "
        f"seeds, our means agree with the published ones in {share(cells)}, are better in {better} and worse in "
        f"{worse}. Of those that agree, {loose} do so only through a wide spread, with means over {FAR} times apart. "
        f"USEA-EDA, the paper's own method, agrees in {share(eda)}."
    )


def agreement(cells: pd.DataFrame) -> str:
    rows = []
    for name in stats.ordered(cells["algorithm"]):
        column = cells[cells["algorithm"] == name]
        counts = [(column["agreement"] == word).sum() for word in ("agrees", "better", "worse")]
        rows.append([code(name), run_counts(column["runs"]), *counts, f"{column['ratio'].median():.2g}"])
    return table(["column", "runs a cell", "agree", "better", "worse", "median of ours / published"], rows)


def far_off(cells: pd.DataFrame) -> pd.DataFrame:
    return cells[np.log(cells["ratio"]).abs() > np.log(FAR)]


def mismatches(cells: pd.DataFrame) -> str:
    """Those of more than `FAR`, as our mean over the published one. A star marks one that agrees all the same."""

    def text(cell: Any) -> str:
        return f"{cell.problem} {cell.ratio:.2g}" + ("\\*" if cell.agreement == "agrees" else "")

    far = far_off(cells)
    rows = []
    for name in stats.ordered(far["algorithm"]):
        column = far[far["algorithm"] == name]
        parts = [column[column["dim"] == dim].itertuples() for dim in (20, 50)]
        rows.append([code(name), *(", ".join(map(text, part)) for part in parts)])
    return table(["column", "n = 20", "n = 50"], rows)


def ranks(runs: pd.DataFrame) -> Iterator[list[object]]:
    paper = published.under_our_labels()
    for name, (dims, problems, columns) in TABLES.items():
        for dim in dims:
            cells = filled(runs, dim, problems, columns)
            ours = stats.totals(cells).reindex(columns)
            theirs = paper.query(f"table == {name[-1]} and dim == {dim}")
            for column in columns:
                printed = theirs[theirs["algorithm"] == column]
                rank = ours["mean rank"][column]
                mean_ranks = ["" if pd.isna(rank) else f"{rank:.2f}", f"{printed['rank'].mean():.2f}"]
                our_tally = tally(ours.loc[column, list("+-~")].fillna(0).tolist())
                their_tally = tally([(printed["verdict"] == mark).sum() for mark in "+-~"])
                yield [name[-1], dim, code(column), *mean_ranks, our_tally, their_tally]


def tally(counts: list[float]) -> str:
    return "/".join(f"{count:.0f}" for count in counts) if sum(counts) else ""
