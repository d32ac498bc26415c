"""Compare readings of a method that the paper leaves open, on tuning runs."""

import numpy as np
import pandas as pd
from _markdown import code, table

from usea_experiments.analysis import published, stats
from usea_experiments.report.comparisons import run_counts


def readings(tuning: pd.DataFrame, pattern: str) -> str:
    """How near to the published column each setting comes, on the cells and seeds that all of them have."""
    runs = tuning[tuning["algorithm"].str.match(pattern) & (tuning["budget"] == published.BUDGET)]
    runs = runs[runs.groupby([*stats.ROW, "seed"])["algorithm"].transform("nunique") == runs["algorithm"].nunique()]
    cells = stats.cells(runs)
    cells = published.compared(
        cells.assign(label=cells["algorithm"], algorithm=cells["algorithm"].str.partition("[")[0])
    )
    rows = []
    for label, part in cells.groupby("label"):
        factor = np.exp(np.log(part["ratio"]).abs().mean())
        rows.append([code(str(label)), f"{factor:.2f}", len(part), run_counts(part["runs"])])
    return table(["reading", "typical factor from the published mean", "cells", "runs a cell"], rows)
