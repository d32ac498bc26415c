"""Compare readings of a method that the paper leaves open, on tuning runs."""

from typing import Any

import numpy as np
import pandas as pd

from usea_experiments.analysis import published, stats
from usea_experiments.report.comparisons import run_counts

from .markdown import code, table


def readings(tuning: pd.DataFrame, pattern: str) -> str:
    """How near to the published column each setting comes, on the cells and seeds that all of them have."""
    parts = _compared(tuning, pattern).groupby("label")
    rows = [
        [code(str(label)), _factor(part), len(part), run_counts(part["runs"]), _agreeing(part)] for label, part in parts
    ]
    return _table(["reading", "typical factor from the published mean", "means", "seeds"], rows)


def readings_by_size(tuning: pd.DataFrame, pattern: str) -> str:
    """The same for each number of variables, with the side on which ours lies."""
    rows = []
    for (dim, label), part in _compared(tuning, pattern).groupby(["dim", "label"]):
        ratio = f"{part['ratio'].median():.2f}"
        rows.append([dim, code(label), run_counts(part["runs"]), _factor(part), ratio, _agreeing(part)])
    return _table(["n", "reading", "seeds", "typical factor", "median of ours / published"], rows)


def _agreeing(cells: pd.DataFrame) -> str:
    """Return the count of the means that agree, or nothing if there are too few runs to judge."""
    if (cells["agreement"] == stats.TOO_FEW).any():
        return ""
    return f"{(cells['agreement'] == 'agrees').sum()} of {len(cells)}"


def _table(header: list[str], rows: list[list[Any]]) -> str:
    """Each row ends with `_agreeing`, which gets a column only if some row has it."""
    if any(row[-1] for row in rows):
        return table([*header, "means that agree"], rows)
    return table(header, [row[:-1] for row in rows])


def _compared(tuning: pd.DataFrame, pattern: str) -> pd.DataFrame:
    runs = tuning[tuning["algorithm"].str.match(pattern) & (tuning["budget"] == published.BUDGET)]
    runs = runs[runs.groupby([*stats.ROW, "seed"])["algorithm"].transform("nunique") == runs["algorithm"].nunique()]
    cells = stats.cells(runs)
    return published.compared(
        cells.assign(label=cells["algorithm"], algorithm=cells["algorithm"].str.partition("[")[0])
    )


def _factor(cells: pd.DataFrame) -> str:
    """The geometric mean of the distances from the published means."""
    return f"{np.exp(np.log(cells['ratio']).abs().mean()):.2f}"
