"""USEA+ on measured screens, and with an earlier study or a cheap level."""

import numpy as np
import pandas as pd

from doc_blocks.markdown import code, table
from usea.problems import suites
from usea.problems.applications.pairs import KINDS, NAMES
from usea_experiments.report.comparisons import run_counts

from .tuned import PLUS, shared_runs

FLOOR = 1e-4  # of an error, over the distance from a typical first value to the best known one
SCREEN_FIELD = [PLUS, "baybe", "optuna_gp", "optuna", "random"]
# What is measured, the kind of source, our algorithm, and the one that it is held against.
DUELS = [
    ("`related`", "related", PLUS, "warm_start", "starting from the old best point"),
    ("`fixed`", "related", "warm_start[use=fixed]", "warm_start", "starting from the old best point"),
    ("`Fidelity`", "cheap", PLUS, "warm_start", "a third on the cheap level, then its best point"),
    ("`related`, of another function", "unrelated", PLUS, "warm_start[use=nothing]", "a cold start"),
    ("`related`, upside down", "upside-down", PLUS, "warm_start[use=nothing]", "a cold start"),
    ("`related`", "related", PLUS, "botorch", "BoTorch's multi-task model, in our loop"),
    ("`related`", "related", PLUS, "baybe", "BayBE, with its task parameter"),
    ("`Fidelity`", "cheap", PLUS, "botorch", "BoTorch's multi-task model, in our loop"),
]


def blocks(goals: pd.DataFrame) -> dict[str, str]:
    return {"sources": sources(goals), "screens": screens(goals[goals["problem"].isin(suites.BY_CONFIG["screens"])])}


def sources(runs: pd.DataFrame) -> str:
    runs = runs[runs["problem"].isin([name for names in NAMES.values() for name in names])]
    pair = runs["problem"].str.replace(f"-({'|'.join(KINDS)})$", "", regex=True)
    least = runs["best"].groupby(pair).transform("min")
    first = runs["curve"].map(lambda curve: curve[np.isfinite(curve)][0]).where(runs["algorithm"] == DUELS[3][3])
    runs = runs.assign(
        error=np.log(np.maximum((runs["best"] - least) / (first.groupby(pair).transform("median") - least), FLOOR))
    )
    rows = []
    for what, kind, ours, other, name in DUELS:
        own = shared_runs(runs, NAMES[kind], [ours, other])
        errors = own.pivot_table("error", "problem", "algorithm")
        changes, seconds = errors[ours] - errors[other], own.groupby("algorithm")["cpu_seconds"].sum()
        record = f"{(changes < 0).sum()}, {(changes == 0).sum()}, {(changes > 0).sum()}"
        seeds = run_counts(own.groupby(["algorithm", "problem"]).size())
        rows.append(
            [
                what,
                name,
                len(changes),
                seeds,
                f"{np.exp(changes.mean()):.2f}",
                record,
                f"{seconds[ours] / seconds[other]:.2g}×",
            ]
        )
    return table(["with", "against", "problems", "seeds", "ratio of errors", "ahead, level, behind", "our time"], rows)


def screens(runs: pd.DataFrame) -> str:
    runs = runs[runs["algorithm"].isin(SCREEN_FIELD)]
    means = -runs.pivot_table("best", "problem", "algorithm").loc[suites.BY_CONFIG["screens"], SCREEN_FIELD]
    counts = runs.groupby(["algorithm", "problem"]).size()
    rows = [
        [name, *(f"**{own:.1f}**" if own == row.max() else f"{own:.1f}" for own in row)]
        for name, row in means.iterrows()
    ]
    rows.append(["seeds", *(run_counts(counts[label]) for label in SCREEN_FIELD)])
    rows.append(
        ["seconds a run", *(f"{own:.2g}" for own in runs.groupby("algorithm")["cpu_seconds"].mean()[SCREEN_FIELD])]
    )
    return table(["screen", *map(code, SCREEN_FIELD)], rows)
