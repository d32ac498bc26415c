"""The generated blocks of docs/reproduction.md and the README's line on fidelity."""

from collections.abc import Iterator

import pandas as pd
from _claims import claims
from _markdown import code, table
from _readings import readings

from usea_experiments.analysis import published, stats
from usea_experiments.report.paper_figures import run_counts
from usea_experiments.report.paper_tables import TABLES, filled


def blocks(runs: pd.DataFrame, tuning: pd.DataFrame) -> dict[str, str]:
    shown = {*stats.PAPER_COLUMNS, *TABLES["table3"][2], "samso"}
    cells = published.compared(stats.cells(runs[runs["algorithm"].isin(shown)]))
    header = ["table", "n", "column", "mean rank: ours", "published", "+/-/≈: ours", "published"]
    return {
        "fidelity": fidelity(cells[cells["algorithm"].isin(stats.PAPER_COLUMNS)]),
        "agreement": agreement(cells),
        "ranks": table(header, ranks(runs)),
        "claims": table(["claim", "verdict", "our runs"], claims(runs)),
        "readings": readings(tuning, "usea-(de|ga)"),
        "samso-readings": readings(tuning, "samso_platemo"),
    }


def fidelity(cells: pd.DataFrame) -> str:
    def share(part: pd.DataFrame) -> str:
        return f"{(part['agreement'] == 'agrees').sum()} of {len(part)} cells"

    better, worse = ((cells["agreement"] == word).sum() for word in ("better", "worse"))
    eda = cells[cells["algorithm"] == "usea-eda"]
    return (
        f"- **Measured.** Over the nine columns of the paper's main tables, at {run_counts(cells['runs'])} seeds, our "
        f"means agree with the published ones in {share(cells)}, are better in {better} and worse in {worse}. "
        f"USEA-EDA itself agrees in {share(eda)}."
    )


def agreement(cells: pd.DataFrame) -> str:
    rows = []
    for name in stats.ordered(cells["algorithm"]):
        column = cells[cells["algorithm"] == name]
        counts = [(column["agreement"] == word).sum() for word in ("agrees", "better", "worse")]
        rows.append([code(name), run_counts(column["runs"]), *counts, f"{column['ratio'].median():.2g}"])
    return table(["column", "runs a cell", "agree", "better", "worse", "median of ours / published"], rows)


def ranks(runs: pd.DataFrame) -> Iterator[list[object]]:
    paper = published.under_our_labels()
    for name, (dims, problems, columns) in TABLES.items():
        for dim in dims:
            cells = filled(runs, dim, problems, columns)
            ours = stats.totals(cells[cells["mark"] == ""]).reindex(columns)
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
