"""Data profiles (Moré and Wild, 2009): the share of problems solved against evaluations, in units of n + 1."""

import numpy as np
import pandas as pd

from usea.problems import suites

from .stats import ROW
from .targets import surely_reached

TOLERANCE = 1e-5  # of the way from the start's value to the optimum, which may be left
REAL_TOLERANCE = 0.01  # of the optimum, for a real fit, whose random start may be so bad that any valley would pass


def cost_to_solve(runs: pd.DataFrame) -> pd.Series:
    """For each run, the evaluations over n + 1 after which its problem was solved, or infinity.

    The start's value is the median of the first values of all algorithms with that seed, most of which begin there.
    """
    first = runs["curve"].map(lambda curve: curve[0] if len(curve) else np.nan)
    start = first.groupby([runs[key] for key in [*ROW, "seed"]]).transform("median")
    optimum = runs["problem"].map(suites.OPTIMA)
    is_real = runs["problem"].isin(suites.REAL_FITS)
    targets = optimum + np.where(is_real, REAL_TOLERANCE * optimum, TOLERANCE * (start - optimum))
    courses = zip(map(surely_reached, runs.itertuples()), targets, strict=True)
    reached = (steps[curve <= target] for (steps, curve), target in courses)
    return pd.Series([steps[0] if len(steps) else np.inf for steps in reached], runs.index) / (runs["dim"] + 1)
