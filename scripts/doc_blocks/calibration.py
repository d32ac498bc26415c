"""The generated blocks of docs/fits-and-fronts.md."""

import pandas as pd

from usea.problems import suites
from usea_experiments.analysis.profiles import cost_to_solve
from usea_experiments.report.comparisons import run_counts

from .markdown import NOT_RUN, code, table
from .plus.tuned import PLUS, shared_runs

FIELD = [PLUS, "dfols", "least_squares", "cobyqa"]
COSTS = (5, 10, 20)  # evaluations, over n + 1


def blocks(runs: pd.DataFrame) -> dict[str, str]:
    runs = runs[runs["problem"].isin(suites.BY_CONFIG["calibration"])]
    runs = runs.assign(cost=cost_to_solve(runs))
    return {"more-wild": more_wild(runs), "real-fits": real_fits(runs)}


def more_wild(runs: pd.DataFrame) -> str:
    names = [name for name in suites.BY_CONFIG["calibration"] if name not in suites.REAL_FITS]
    runs = shared_runs(runs, names, FIELD)
    if runs.empty:
        return NOT_RUN
    rows = []
    for label in FIELD:
        own = runs[runs["algorithm"] == label]
        solved = [(own["cost"] <= cost).groupby(own["problem"]).mean().sum() for cost in COSTS]
        rows.append([code(label), run_counts(own.groupby("problem").size()), *(f"{count:.1f}" for count in solved)])
    return table([f"of {runs['problem'].nunique()}", "seeds", *(f"{cost} (n + 1)" for cost in COSTS)], rows)


def real_fits(runs: pd.DataFrame) -> str:
    pair = FIELD[:2]
    runs = shared_runs(runs, suites.REAL_FITS, pair)
    rows = []
    for name, part in [*runs.groupby("problem"), ("all", runs)]:
        own = [part.loc[part["algorithm"] == label, "cost"] for label in pair]
        dim = "" if name == "all" else part["dim"].iloc[0]
        rows.append([name, dim, len(own[0]), *((costs <= cost).sum() for cost in COSTS[1:] for costs in own)])
    return table(
        ["fit", "n", "runs", *(f"{cost} (n + 1): {code(label)}" for cost in COSTS[1:] for label in pair)], rows
    )
