"""The generated blocks of docs/reproduction.md and the README's line on fidelity."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from usea.problems import suites
from usea_experiments.analysis import published, stats
from usea_experiments.report.comparisons import run_counts
from usea_experiments.report.paper_tables import TABLES, filled

from .claims import claims
from .markdown import column_name, table
from .readings import readings, readings_by_size

FAR = 3  # a factor
AS_DESCRIBED = ["edals", "samso", "fcps"]  # by their authors, where the paper's columns behave otherwise
INFERRED_DE = "usea-de_paper"
DE_LEADS = r"usea-de($|\[(F|Cr|population)=)"


def blocks(runs: pd.DataFrame, tuning: pd.DataFrame) -> dict[str, str]:
    shown = {*stats.PAPER_COLUMNS, *TABLES["table3"][2], *AS_DESCRIBED, INFERRED_DE}
    cells = published.compared(stats.cells(runs[runs["algorithm"].isin(shown)]))
    header = ["table", "n", "algorithm", "mean rank: ours", "published", "+/-/≈: ours", "published"]
    nine = cells[cells["algorithm"].isin(stats.PAPER_COLUMNS)]
    inferred = cells[cells["algorithm"] == INFERRED_DE]
    return {
        "fidelity": fidelity(nine),
        "agreement": f"{agreement(cells)}\n\n{wide_agreements(nine)}",
        "mismatches": mismatches(pd.concat([nine, inferred])),
        "ranks": table(header, ranks(runs)),
        "claims": table(["claim", "verdict", "our runs"], claims(runs)),
        "readings": readings(tuning, r"usea-(de|ga)($|\[(mutation|repair|selection)=)"),
        "samso-readings": readings_by_size(tuning, "samso_platemo"),
        "de-leads": readings_by_size(tuning, DE_LEADS),
        "de-verdict": readings(tuning, "usea-de(_paper)?$"),
        "ga-verdict": readings(tuning, r"usea-ga($|\[distinct=true)"),
        "centre-repair": worth_of_centre_repair(runs),
    }


def fidelity(cells: pd.DataFrame) -> str:
    """Return a row of the README's table."""
    agreeing = (cells["agreement"] == "agrees").sum()
    own = cells.loc[cells["algorithm"] == "usea-eda", "agreement"] == "agrees"
    return (
        f"| Do our runs match the paper's tables? | In {agreeing} of {len(cells)} means, and {own.sum()} of "
        f"{len(own)} for its own method "
        f"| [{run_counts(cells['runs'])} seeds](docs/reproduction.md) |"
    )


def wide_agreements(cells: pd.DataFrame) -> str:
    loose = (far_off(cells)["agreement"] == "agrees").sum()
    return f"Of the nine algorithms' means, {loose} agree only through a wide spread, and are over {FAR} times off."


def agreement(cells: pd.DataFrame) -> str:
    rows = []
    for name in stats.ordered(cells["algorithm"]):
        column = cells[cells["algorithm"] == name]
        counts = [(column["agreement"] == word).sum() for word in ("agrees", "better", "worse")]
        rows.append([column_name(name), run_counts(column["runs"]), *counts, f"{column['ratio'].median():.2g}"])
    return table(["algorithm", "seeds", "agree", "better", "worse", "median of ours / published"], rows)


def far_off(cells: pd.DataFrame) -> pd.DataFrame:
    return cells[np.log(cells["ratio"]).abs() > np.log(FAR)]


def mismatches(cells: pd.DataFrame) -> str:
    """Our mean over the published one. A star marks a cell that agrees, although it is more than `FAR` off."""

    def text(cell: Any) -> str:
        return f"{cell.problem} {cell.ratio:.2g}" + ("\\*" if cell.agreement == "agrees" else "")

    listed = cells[(cells["agreement"] != "agrees") | cells.index.isin(far_off(cells).index)]
    rows = []
    for name in stats.ordered(listed["algorithm"]):
        column = listed[listed["algorithm"] == name]
        parts = [column[column["dim"] == dim].itertuples() for dim in (20, 50)]
        rows.append([column_name(name), *(", ".join(map(text, part)) for part in parts)])
    return table(["algorithm", "n = 20", "n = 50"], rows)


def worth_of_centre_repair(runs: pd.DataFrame) -> str:
    """`fcps_paper` against itself with CoDE's reflection. YLLF08 is left out, as its optimum is never central."""
    reflecting = "fcps_paper[stray=reflect]"
    own = runs[runs["algorithm"].isin(["fcps_paper", reflecting]) & ~runs["problem"].str.startswith("YLLF08")]
    rows = []
    for name, problems in {"at the centre": suites.PAPER, "shifted": suites.SHIFTED}.items():
        cells = stats.cells(own[own["problem"].isin(problems)], reflecting)
        medians = cells.pivot(index=stats.ROW, columns="algorithm", values="median")
        ratio = (medians["fcps_paper"] / medians[reflecting]).median()
        counts = [(cells["verdict"] == mark).sum() for mark in "+~-"]
        rows.append([name, run_counts(cells["runs"]), f"{ratio:.2f}", *counts])
    return table(["optimum", "seeds", "error, centre / reflection", "problems better", "alike", "worse"], rows)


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
                yield [name[-1], dim, column_name(column), *mean_ranks, our_tally, their_tally]


def tally(counts: list[float]) -> str:
    return "/".join(f"{count:.0f}" for count in counts) if sum(counts) else ""
