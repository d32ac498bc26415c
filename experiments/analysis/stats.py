"""From runs to the cells, ranks and verdicts of a table. Every function takes and gives plain data frames."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from usea.problems.suites import OPTIMA
from usea.shared.types import Array

from .samples import describe
from .significance import ALPHA, holm_correction, least_p, rank_sum_test, welch_test

ROW = ["budget", "dim", "problem"]
SOLVED = 1e-8  # values this near to a known optimum tie
LAST_BITS = 1e-13  # the relative difference up to which two values differ only by rounding, and tie
TOO_FEW = "too few runs"
PAPER_COLUMNS = [
    "usea-eda",
    "usea-de",
    "usea-ga",
    "hebo_fast",
    "skopt_fast",
    "bot_fast",
    "edals_paper",
    "samso_platemo",
    "fcps_paper",
]
PAPER_ROWS = ["Ellipsoid", "Rosenbrock", "Ackley", "Griewank"]
CELL_COLUMNS = ["problem", "dim", "algorithm", "runs", "mean", "std", "rank", "verdict", "p"]
CELL_COLUMNS += ["budget", "median", "iqr", "effect", "reference", "no_result", "crashed"]


def ordered(labels: Iterable[str], first: Sequence[str] = ()) -> list[str]:
    """Those in `first`, then the paper's in its order, then the rest by name with numbers in their natural order."""
    places = {label: place for place, label in enumerate(dict.fromkeys([*first, *PAPER_COLUMNS, *PAPER_ROWS]))}

    def key(label: str) -> tuple[int, list[str]]:
        place = places.get(label.removesuffix("-shifted").removesuffix("-rotated"), len(places))
        return place, [part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", label)]

    return sorted(set(labels), key=key)


def cells(
    runs: pd.DataFrame,
    reference: str | None = None,
    holm: bool = False,
    centre: str = "mean",
    solved: float = SOLVED,
) -> pd.DataFrame:
    """One row for each problem, dimension, budget and algorithm in `runs`. A run whose `best` is NaN has crashed.

    Ranks in a table row go by `centre`, "mean" or "median". `verdict`, `p` and `effect` compare a cell with its row's
    `reference` cell (default: the first column). `holm` corrects the p-values of each row. For ranks and tests, values
    within `solved` of a known optimum are equal, and so are those that differ only by rounding.

    A row of `runs` with `published_runs` is a published mean. It is tested by Welch's test, and has no `effect`.
    """
    algorithms = ordered(runs["algorithm"])
    problems = ordered(runs["problem"])
    reference = reference or next(iter(algorithms), "")
    values = runs["best"].to_numpy(float)
    tested = snapped(values, runs["problem"], solved)
    attempts = runs.groupby([*ROW, "algorithm"], sort=False).indices
    finished = {key: rows[~np.isnan(values[rows])] for key, rows in attempts.items()}
    printed = runs.reindex(columns=["published_runs", "published_std", "published_rounding"]).to_numpy(float)

    def summary(rows: Array, values: Array) -> dict[str, float]:
        if not len(rows) or np.isnan(printed[rows[0], 0]):
            return describe(values[rows])
        count, std, rounding = printed[rows[0]]
        return {"runs": int(count), "no_result": 0, "mean": values[rows[0]], "std": std, "rounding": rounding}

    records = []
    for key in sorted(attempts, key=lambda key: (*key[:2], problems.index(key[2]), algorithms.index(key[3]))):
        rows = finished[key]
        record = dict(zip([*ROW, "algorithm"], key, strict=True)) | summary(rows, values)
        others = finished.get((*key[:3], reference), rows[:0])
        if len(rows) and len(others) and key[3] != reference:
            if np.isnan(printed[[rows[0], others[0]], 0]).all():
                record["p"], record["effect"] = rank_sum_test(tested[rows], tested[others])
                record |= {"least_p": least_p(len(rows), len(others)), "is_better": record["effect"] > 0.5}
            else:
                own, other = summary(rows, tested), summary(others, tested)
                record |= {"p": welch_test(own, other), "is_better": own["mean"] < other["mean"]}
        records.append(record | {"reference": reference, "crashed": len(attempts[key]) - len(rows)})
    table = pd.DataFrame(records, columns=[*CELL_COLUMNS, "least_p", "is_better"])
    table = table.astype(dict.fromkeys(["p", "least_p", "effect", centre], float))
    table["rank"] = rank(table, centre, solved)
    if holm:
        table[["p", "least_p"]] = table.groupby(ROW)[["p", "least_p"]].transform(holm_correction)
    is_better = table.pop("is_better").astype(float) > 0
    cases = [table["p"].isna(), table.pop("least_p") >= ALPHA, table["p"] >= ALPHA, is_better]
    table["verdict"] = np.select(cases, ["", TOO_FEW, "~", "+"], "-")
    return table


def has_curve(runs: pd.DataFrame) -> pd.Series:
    """Return False for each result from elsewhere of which only the final value is known."""
    return ~runs.get("final_only", pd.Series(False, runs.index)).eq(True)


def snapped(values: Array, problems: pd.Series, solved: float = SOLVED) -> Array:
    """Return the values as they are compared: the optimum for any near it, and one number for those that tie."""
    optima = problems.map(OPTIMA).to_numpy(float)
    values = np.where(np.abs(values - optima) <= solved, optima, values)
    groups = pd.factorize(problems)[0]
    order = np.lexsort([values, groups])
    ascending = values[order]
    is_new = np.ones(len(values), bool)
    is_new[1:] = ~np.isclose(ascending[1:], ascending[:-1], rtol=LAST_BITS, atol=0) | (np.diff(groups[order]) != 0)
    values[order] = ascending[is_new][np.cumsum(is_new) - 1]
    return values


def same_for_all_seeds(runs: pd.DataFrame) -> bool:
    """Return whether one cell's runs all took the same course, as those of an algorithm that ignores its seed do."""
    if len(runs) < 2 or runs["best"].nunique() > 1 or not has_curve(runs).all() or not np.isfinite(runs["best"]).all():
        return False
    first = runs.iloc[0]
    pairs = zip(runs["steps"], runs["curve"], strict=True)
    return all(
        np.array_equal(steps, first["steps"]) and np.array_equal(curve, first["curve"]) for steps, curve in pairs
    )


def rank(table: pd.DataFrame, centre: str = "mean", solved: float = SOLVED) -> pd.Series:
    """Each cell's rank in its row; ties share the average. Infinite cells go by their share of infinite runs."""
    values = snapped(table[centre].to_numpy(float), table["problem"], solved)
    missing = np.where(np.isinf(values), table["no_result"] / table["runs"], 0)
    rows = [table[name] for name in ROW]
    by_value = pd.Series(values, table.index).groupby(rows).rank(method="dense")
    return (by_value + missing).groupby(rows).rank()


def only(table: pd.DataFrame, columns: Iterable[str]) -> pd.DataFrame:
    """The cells of these columns, ranked among themselves."""
    kept = table[table["algorithm"].isin(list(columns))]
    return kept.assign(rank=kept.groupby(ROW)["rank"].rank())


def rank_matrix(table: pd.DataFrame) -> pd.DataFrame:
    """Ranks over a full block of rows × algorithms, since ranks among different rivals cannot be averaged.

    Each column offers a block: its own rows, with the columns that have them all. The largest one is taken, with
    rows counting for more than columns.
    """
    table = table.dropna(subset="rank")
    grid = table.pivot(index=ROW, columns="algorithm", values="rank")[ordered(table["algorithm"])]
    present = grid.notna()
    blocks = [grid.loc[present[column], present[present[column]].all()] for column in grid]
    return max(blocks, key=lambda block: (block.shape[1] > 1, block.size * len(block)), default=grid).rank(axis=1)


def totals(table: pd.DataFrame) -> pd.DataFrame:
    """For each algorithm: its mean rank and its count of each verdict.

    One outside `rank_matrix` has no mean rank, and `lacks` says how many of that block's rows it does not have.
    """
    ranks = rank_matrix(table)
    algorithms = table["algorithm"]
    counts = {mark: (table["verdict"] == mark).groupby(algorithms).sum() for mark in [*"+-~", TOO_FEW]}
    in_block = table["rank"].notna() & pd.MultiIndex.from_frame(table[ROW]).isin(ranks.index)
    frame = pd.DataFrame(
        {"mean rank": ranks.mean(), "lacks": len(ranks) - in_block.groupby(algorithms).sum(), **counts}
    )
    return frame.loc[ordered(frame.index)]
