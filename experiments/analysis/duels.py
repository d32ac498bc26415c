"""Compare one algorithm with each other over a set of problems. Reports and the manual both follow this rule.

A problem gives one number: the chance that the rival's run beats the reference's, less a half. Wilcoxon's signed-rank
test is applied to those numbers, and Holm's correction to the rivals' p-values (Benavoli, Corani and Mangili, 2016).
A function that is run at several sizes is still one problem, and its chances are averaged.
"""

import numpy as np
import pandas as pd

from .significance import ALPHA, holm_correction, signed_rank_test
from .stats import ROW

RULE = "Wilcoxon's signed-rank test over the problems, with Holm's correction"
TOO_FEW = "too few problems"
TOO_FEW_NOTE = "There are too few problems for a signed-rank test over them."
COLUMNS = ["problems", "ahead", "behind", "better", "worse", "p", "adjusted_p", "verdict"]


def duels(cells: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each rival of the cells' reference, over the problems that both have.

    `ahead` and `behind` count the problems on which the rival's run wins more often or less often than not. `better`
    and `worse` count its cells that differ significantly. The `verdict` is + where the rival is ahead.
    """
    cells = cells.assign(lead=_chances(cells) - 0.5).dropna(subset="lead")
    rows = {}
    for rival, own in cells.groupby("algorithm", sort=False):
        leads = own.groupby("problem")["lead"].mean().round(12).to_numpy()
        counts = [len(leads), (leads > 0).sum(), (leads < 0).sum(), *((own["verdict"] == mark).sum() for mark in "+-")]
        signed_ranks = np.sign(leads) @ pd.Series(np.abs(leads)).where(leads != 0).rank().fillna(0)
        rows[rival] = [*counts, signed_rank_test(leads), signed_ranks]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=[*COLUMNS[:-2], "signed_ranks"])
    table["adjusted_p"] = holm_correction(table["p"].astype(float))
    least_p = holm_correction(2.0 ** (1 - table["problems"].astype(float)))
    cases = [least_p >= ALPHA, table["adjusted_p"] >= ALPHA, table["signed_ranks"] > 0]
    return table.assign(verdict=np.select(cases, [TOO_FEW, "~", "+"], "-"))[COLUMNS]


def _chances(cells: pd.DataFrame) -> pd.Series:
    """Return each cell's chance to beat the reference. For a published mean it assumes normal values."""
    from scipy.special import ndtr

    is_reference = cells["algorithm"] == cells["reference"]
    reference = cells[ROW].merge(cells[is_reference], on=ROW, how="left").set_axis(cells.index)
    spread = np.hypot(cells["std"].astype(float).fillna(0), reference["std"].astype(float).fillna(0))
    gap = (reference["mean"] - cells["mean"]).astype(float)
    return cells["effect"].fillna(ndtr((gap / spread).mask(gap == 0, 0))).mask(is_reference)
