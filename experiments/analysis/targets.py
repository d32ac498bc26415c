"""The fixed-target view: how many evaluations runs need to reach a target (Hansen et al., 2021)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from usea.shared.types import Array

from .samples import quantiles
from .stats import OPTIMA, ROW

DECADES = 10.0 ** np.arange(12, -9, -1)
USUAL_TARGETS = 5


def usual_targets(row: pd.DataFrame) -> list[float]:
    """Return some targets for the runs of one problem, from the easiest to the hardest.

    They lie between the median first value and the best final one: powers of ten if at least two do, and else evenly.
    """
    optimum = OPTIMA.get(row["problem"].iloc[0], 0.0)
    curves = [surely_reached(run)[1] - optimum for run in row.itertuples() if len(run.curve)]
    if not curves:
        return []
    first, best = float(np.median([curve[0] for curve in curves])), min(curve[-1] for curve in curves)
    decades = DECADES[(best <= DECADES) & (first > DECADES)]
    if row["problem"].iloc[0] in OPTIMA and len(decades) >= 2:
        places = np.linspace(0, len(decades) - 1, USUAL_TARGETS).round().astype(int)
        return decades[np.unique(places)].tolist()
    even = np.linspace(first, best, USUAL_TARGETS + 2)[1:-1]
    return list(dict.fromkeys(float(f"{target:.4g}") for target in even))


def hitting_times(runs: pd.DataFrame, targets: Sequence[float] | Array) -> Array:
    """Return, for each of one problem's runs and each target, the evaluation that first reached it, or infinity.

    A target is a distance above the optimum where that is known, and else a value.
    """
    levels = np.asarray(targets) + OPTIMA.get(runs["problem"].iloc[0], 0.0)
    times = []
    for run in runs.itertuples():
        steps, curve = surely_reached(run)
        times.append(np.append(steps, np.inf)[np.searchsorted(-curve, -levels)])
    return np.array(times)


def surely_reached(run: Any) -> tuple[Array, Array]:
    """Return a run's steps and curve. A rounded curve is raised by its error, and ends at the exact final value."""
    if not run.rounding or not len(run.curve):
        return run.steps, run.curve
    errors = run.rounding * np.abs(run.curve)
    if abs(run.curve[-1] - run.best) > errors[-1]:  # under noise, `best` is not the curve's end
        return run.steps, run.curve + errors
    return np.append(run.steps, run.evaluations), np.append(run.curve + errors, run.best)


def expected_running_time(runs: pd.DataFrame, times: Array) -> Array:
    """Return each target's ERT: the evaluations that all runs spent until they reached it or ended, per success."""
    spent = np.where(np.isfinite(times), times, runs[["evaluations"]].to_numpy()).sum(axis=0)
    with np.errstate(divide="ignore"):
        return spent / np.isfinite(times).sum(axis=0)


def cells(runs: pd.DataFrame, targets: Sequence[float]) -> pd.DataFrame:
    """Return one row for each problem, target and algorithm. Without `targets`, each problem has its usual ones."""
    records = []
    for key, row in runs.groupby(ROW):
        own = sorted(set(targets), reverse=True) or usual_targets(row)
        for algorithm, cell in row.groupby("algorithm"):
            times = hitting_times(cell, own)
            columns = np.isfinite(times).sum(axis=0), expected_running_time(cell, times), quantiles(times, [0.5])[0]
            records += [(*key, algorithm, len(cell), *values) for values in zip(own, *columns, strict=True)]
    return pd.DataFrame(records, columns=[*ROW, "algorithm", "runs", "target", "successes", "ert", "median"])
