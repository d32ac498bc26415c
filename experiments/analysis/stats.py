"""The paper's statistics, and a few more. Every function takes and gives plain data frames."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from usea.shared.types import Array

ROW = ["budget", "dim", "problem"]
ALPHA = 0.05
PAPER_COLUMNS = [
    "usea-eda",
    "usea-de",
    "usea-ga",
    "hebo_fast",
    "skopt_fast",
    "bot_fast",
    "edals",
    "samso_platemo",
    "fcps",
]
PAPER_ROWS = ["Ellipsoid", "Rosenbrock", "Ackley", "Griewank"]
CELL_COLUMNS = ["problem", "dim", "algorithm", "runs", "mean", "std", "rank", "verdict", "p"]
CELL_COLUMNS += ["budget", "median", "iqr", "effect", "reference", "no_result"]


def ordered(labels: Iterable[str]) -> list[str]:
    """Labels in the paper's order where it has one, and otherwise by name with numbers in their natural order."""
    first = {label: place for place, label in enumerate([*PAPER_COLUMNS, *PAPER_ROWS])}

    def key(label: str) -> tuple[int, list[str]]:
        place = first.get(label.removesuffix("-shifted"), len(first))
        return place, [part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", label)]

    return sorted(set(labels), key=key)


def cells(runs: pd.DataFrame, reference: str | None = None, holm: bool = False, centre: str = "mean") -> pd.DataFrame:
    """One row for each problem, dimension, budget and algorithm in `runs`.

    Ranks in a table row go by `centre`, "mean" or "median". `verdict`, `p` and `effect` compare a cell with its row's
    `reference` cell (default: the first column). `holm` corrects the p-values of each row.
    """
    algorithms = ordered(runs["algorithm"])
    problems = ordered(runs["problem"])
    reference = reference or next(iter(algorithms), "")
    values = runs["best"].to_numpy()
    samples = {key: values[rows] for key, rows in runs.groupby([*ROW, "algorithm"], sort=False).indices.items()}
    records = []
    for key in sorted(samples, key=lambda key: (*key[:2], problems.index(key[2]), algorithms.index(key[3]))):
        record = dict(zip([*ROW, "algorithm"], key, strict=True)) | _describe(samples[key])
        other = samples.get((*key[:3], reference))
        if other is not None and key[3] != reference:
            record["p"], record["effect"] = rank_sum_test(samples[key], other)
        records.append(record | {"reference": reference})
    table = pd.DataFrame(records, columns=CELL_COLUMNS).astype({"p": float, "effect": float, centre: float})
    table["rank"] = rank(table, centre)
    if holm:
        table["p"] = table.groupby(ROW)["p"].transform(holm_correction)
    direction = np.where(table["effect"] > 0.5, "+", "-")
    table["verdict"] = np.where(table["p"].isna(), "", np.where(table["p"] < ALPHA, direction, "~"))
    return table


def _describe(sample: Array) -> dict[str, float]:
    largest = np.abs(sample).max()
    scale = 1.0
    if 0 < largest < 1e308:
        scale = 2.0 ** np.frexp(largest)[1] / 2  # a power of two, which changes no digit
    sample = np.sort(sample) / scale  # sorted: the same sum in any run order; scaled: squares of 1e200 stay finite
    with np.errstate(invalid="ignore", over="ignore"):  # a run with no finite value counts as infinite
        lower, upper = np.quantile(sample, [0.25, 0.75])
        std = 0.0 if sample[0] == sample[-1] else sample.std(ddof=1)
        return {
            "runs": len(sample),
            "no_result": int(np.isinf(sample).sum()),
            "mean": scale * (sample[0] if sample[0] == sample[-1] else sample.mean()),
            "std": scale * std if len(sample) > 1 else np.nan,
            "median": scale * np.median(sample),
            "iqr": scale * (upper - lower) if len(sample) > 1 else np.nan,
        }


def rank_sum_test(sample: Array, reference: Array) -> tuple[float, float]:
    """The two-sided p-value with tie and continuity correction, and the effect size A12.

    A12 (Vargha and Delaney, 2000) is the chance that a run of `sample` beats one of `reference`, a tie counting half.
    """
    from scipy.stats import mannwhitneyu

    pooled = np.concatenate([sample, reference])
    if (pooled == pooled[0]).all():
        return 1.0, 0.5
    test = mannwhitneyu(reference, sample, method="asymptotic", use_continuity=True)
    return float(test.pvalue), float(test.statistic) / (len(sample) * len(reference))


def holm_correction(p: pd.Series) -> pd.Series:
    ascending = p.dropna().sort_values()
    return (ascending * np.arange(len(ascending), 0, -1)).cummax().clip(upper=1).reindex(p.index)


def rank(table: pd.DataFrame, centre: str = "mean") -> pd.Series:
    """Each cell's rank in its row; ties share the average."""
    return table.groupby(ROW)[centre].rank()


def rank_matrix(table: pd.DataFrame, centre: str = "mean") -> pd.DataFrame:
    """Ranks over a full block of rows × algorithms, since ranks among different rivals cannot be averaged.

    Each column offers a block: its own rows, with the columns that have them all. The largest one is taken, with
    rows counting for more than columns.
    """
    grid = table.pivot(index=ROW, columns="algorithm", values=centre)[ordered(table["algorithm"])]
    present = grid.notna()
    blocks = [grid.loc[present[column], present[present[column]].all()] for column in grid]
    return max(blocks, key=lambda block: (block.shape[1] > 1, block.size * len(block)), default=grid).rank(axis=1)


def totals(table: pd.DataFrame, centre: str = "mean") -> pd.DataFrame:
    """For each algorithm: its mean rank (empty outside `rank_matrix`) and its counts of `+`, `-` and `~`."""
    counts = {mark: (table["verdict"] == mark).groupby(table["algorithm"]).sum() for mark in "+-~"}
    frame = pd.DataFrame({"mean rank": rank_matrix(table, centre).mean(), **counts})
    return frame.loc[ordered(frame.index)]


def friedman(ranks: pd.DataFrame) -> tuple[float, float]:
    """The p-value of Friedman's test with tie correction, and Nemenyi's critical difference of mean ranks."""
    from scipy.stats import chi2, studentized_range

    rows, columns = ranks.shape
    deviations = ranks.to_numpy() - (columns + 1) / 2
    spread = (deviations**2).sum()
    statistic = (columns - 1) * (deviations.sum(axis=0) ** 2).sum() / spread if spread else 0.0
    difference = studentized_range.ppf(1 - ALPHA, columns, np.inf) * np.sqrt(columns * (columns + 1) / (12 * rows))
    return float(chi2.sf(statistic, columns - 1)), float(difference)
