"""The cells of Tables 1-3 of the paper. They are its authors' measurements, never ours."""

import functools
import importlib.resources

import numpy as np
import pandas as pd

from .stats import TOO_FEW

BUDGET = 500
RUNS = 30
LEAST_TO_COMPARE = 5  # runs of ours. The standard error of fewer can be so wide that any mean agrees.
PAPER_GP = "usea-eda-gp[scale_x=false]"  # our label for the paper's GP, which sees unscaled points
# Our labels that stand for a published column of another name.
STANDS_FOR = {
    PAPER_GP: "usea-eda-gp",
    "usea-de_paper": "usea-de",
    "hebo_fast": "hebo",
    "skopt_fast": "skopt",
    "bot_fast": "bot",
    "samso_platemo": "samso",
    "edals_paper": "edals",
    "fcps_paper": "fcps",
}
KEY = ["budget", "dim", "problem", "algorithm"]


@functools.cache
def load() -> pd.DataFrame:
    """As printed: table, dim, problem, algorithm, mean, std, rank, verdict, bound (the box's half-width)."""
    with (importlib.resources.files("usea_experiments") / "data/published.csv").open("rb") as file:
        return pd.read_csv(file).fillna({"verdict": ""}).assign(budget=BUDGET)


def under_our_labels() -> pd.DataFrame:
    """Each published cell, once under its own name and once under every label that stands for it."""
    paper = load()
    copies = [paper[paper["algorithm"] == name].assign(algorithm=label) for label, name in STANDS_FOR.items()]
    return pd.concat([paper, *copies], ignore_index=True)


def beside(table: pd.DataFrame) -> pd.DataFrame:
    """Our cells with `published_mean`, `published_std` and `agreement`, where the paper ran the same cell.

    A cell "agrees" within three combined standard errors; otherwise ours is "better" or "worse", or has too few runs.
    """
    paper = under_our_labels().drop_duplicates(KEY)
    paper = paper.assign(
        problem=paper["problem"].mask((paper["problem"] == "YLLF13") & (paper["bound"] == 600), "YLLF13-wide")
    )
    paper = paper[[*KEY, "mean", "std"]].rename(columns={"mean": "published_mean", "std": "published_std"})
    table = table.merge(paper, on=KEY, how="left")
    error = np.hypot(table["std"] / np.sqrt(table["runs"]), table["published_std"] / np.sqrt(RUNS))
    gap = table["mean"] - table["published_mean"]
    cases = [gap.isna(), table["runs"] < LEAST_TO_COMPARE, np.isfinite(gap) & (gap.abs() <= 3 * error), gap < 0]
    table["agreement"] = np.select(cases, ["", TOO_FEW, "agrees", "better"], "worse")
    return table


def compared(table: pd.DataFrame) -> pd.DataFrame:
    """Only the cells that the paper ran too, as in `beside`, with the `ratio` of our mean to the published one."""
    table = beside(table).dropna(subset="published_mean")
    return table.assign(ratio=table["mean"] / table["published_mean"])
