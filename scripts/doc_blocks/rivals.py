"""The generated block of docs/rivals.md."""

import pandas as pd

from usea.problems import suites
from usea_experiments.analysis import published, stats

from .markdown import code, table
from .plus.tuned import PLUS, USEA, shown

RIVALS = ["lsade", "autosaea", "nomad", "turbo"]


def blocks(runs: pd.DataFrame) -> dict[str, str]:
    runs = runs[runs["problem"].isin(suites.PAPER + suites.SHIFTED) & (runs["budget"] == published.BUDGET)]
    field = [USEA, PLUS, *RIVALS]
    rows = []
    every = stats.cells(runs[runs["algorithm"].isin(field)])
    for (dim, problem), cells in every.groupby(["dim", "problem"], sort=False):
        texts = {cell.algorithm: f"{shown(cell.median)} ({cell.runs})" for cell in cells.itertuples()}
        if texts.keys() & set(RIVALS):
            rows.append([dim, problem, *(texts.get(label, "not run") for label in field)])
    return {"rivals": table(["n", "problem", *map(code, field)], rows)}
