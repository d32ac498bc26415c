"""The generated blocks of docs/usea-plus.md and the README's line on USEA+."""

import numpy as np
import pandas as pd
from _markdown import code, table

from usea_experiments.analysis import published, stats
from usea_experiments.report.comparisons import SUITES
from usea_experiments.report.paper_figures import run_counts

PLUS = "usea_plus"
USEA = "usea-eda"
FIELD = [PLUS, "cobyqa", "samso", "dycors", "lq_cma", USEA, "optuna"]
ARENAS = ["Shifted LZG and YLL", "BBOB", "CEC 2011"]
SEEDS = range(1, 6)  # that every peer has
FLOOR = 1e-8  # smaller values count as solved


def blocks(runs: pd.DataFrame, tuning: pd.DataFrame) -> dict[str, str]:
    cells = against_the_paper(runs)
    field = runs[runs["algorithm"].isin(FIELD) & runs["seed"].isin(SEEDS)]
    arenas = {name: stats.cells(field[field["problem"].isin(SUITES[name])], PLUS) for name in ARENAS}
    ranks = pd.DataFrame({name: stats.rank_matrix(arena).mean() for name, arena in arenas.items()}).reindex(FIELD)
    wins = (cells["mean"] < cells["mean_paper"]).sum()
    worse = (cells["verdict"] == "-").sum()
    lead = (ranks.drop(PLUS).min() - ranks.loc[PLUS]).round(9)
    ties = "".join(f" and ties with `{ranks[name].drop(PLUS).idxmin()}` on {name}" for name in lead.index[lead == 0])
    rows = [[code(name), *(f"{rank:.2f}" for rank in ranks.loc[name])] for name in FIELD]
    headline = (
        "- **Strong.** With the optima moved off-centre, USEA+ beats the best of the paper's nine columns in "
        f"{wins} of {len(cells)} cells. Against {ranks.notna().all(axis=1).sum() - 1} other optimisers, COBYQA and "
        f"lq-CMA-ES among them, it has the best mean rank on {(lead > 0).sum()} of {len(ARENAS)} suites{ties}."
    )
    summary = (
        f"USEA+ has a lower mean than the best published column in **{wins} of {len(cells)}** cells "
        f"({run_counts(cells['runs'])} seeds), and is significantly worse than `usea` in **{worse}**."
    )
    return {
        "plus-headline": headline,
        "plus-paper": f"{summary}\n\n{paper_table(cells)}",
        "plus-peers": table(
            ["algorithm", *(f"{name} ({len(stats.rank_matrix(arenas[name]))} cells)" for name in ARENAS)], rows
        ),
        "plus-losses": losses(pd.concat(arenas.values())),
        "plus-bias": centre_bias(runs),
        "plus-ablation": ablation(tuning),
    }


def against_the_paper(runs: pd.DataFrame) -> pd.DataFrame:
    cells = stats.cells(runs[runs["algorithm"].isin([PLUS, USEA]) & runs["problem"].isin(SUITES[ARENAS[0]])], USEA)
    cells["problem"] = cells["problem"].str.removesuffix("-shifted")
    best = published.load().query("table < 3").sort_values("mean", kind="stable").drop_duplicates(["dim", "problem"])
    ours, base = (cells[cells["algorithm"] == name] for name in (PLUS, USEA))
    ours = ours.merge(base, on=["dim", "problem"], suffixes=("", "_usea"))
    return ours.merge(best, on=["dim", "problem"], suffixes=("", "_paper"))


def paper_table(cells: pd.DataFrame) -> str:
    rows = []
    for problem, pair in cells.groupby("problem", sort=False):
        rows.append([problem])
        for cell in pair.itertuples():
            ours = f"{cell.mean:.3g}" + ("" if cell.mean < cell.mean_paper else " **(loses)**")
            rows[-1] += [ours, f"{cell.mean_usea:.3g}", f"{cell.mean_paper:.3g} ({cell.algorithm_paper})"]
    titles = [title for dim in (20, 50) for title in (f"n = {dim}: `usea_plus`", "`usea`", "best published")]
    return table(["problem", *titles], rows)


def losses(cells: pd.DataFrame) -> str:
    """Where a peer is significantly better and USEA+ has not solved the problem anyway."""
    ours = cells[cells["algorithm"] == PLUS][[*stats.ROW, "mean"]]
    better = cells[cells["verdict"] == "+"].merge(ours, on=stats.ROW, suffixes=("", "_plus"))
    better = better[better["mean_plus"].abs() > FLOOR].sort_values("mean", kind="stable")
    rows = [
        [
            problem,
            dim,
            f"{part['mean_plus'].iloc[0]:.3g}",
            ", ".join(f"`{c.algorithm}` {c.mean:.3g}" for c in part.itertuples()),
        ]
        for (problem, dim), part in better.groupby(["problem", "dim"])
    ]
    return table(["problem", "n", "`usea_plus`", "significantly better"], rows)


def centre_bias(runs: pd.DataFrame) -> str:
    rows = []
    for name in (PLUS, USEA, "samso"):
        own = runs[(runs["algorithm"] == name) & runs["problem"].isin(SUITES[ARENAS[0]] + SUITES["LZG and YLL"])]
        own = own.assign(
            algorithm=np.where(own["problem"].str.endswith("-shifted"), "shifted", "centred"),
            problem=own["problem"].str.removesuffix("-shifted"),
            best=own["best"].clip(lower=FLOOR),
        )
        cells = stats.cells(own[own["problem"] != "YLLF08"], "centred")
        medians = cells.pivot(index=stats.ROW, columns="algorithm", values="median")
        counts = [(cells["verdict"] == mark).sum() for mark in "-~+"]
        sizes = " / ".join(run_counts(part["runs"]) for _, part in cells.groupby("algorithm"))
        rows.append([code(name), sizes, f"{(medians['shifted'] / medians['centred']).median():.2f}", *counts])
    return table(["algorithm", "seeds, centred / shifted", "shifted / centred", "cells worse", "alike", "better"], rows)


def ablation(tuning: pd.DataFrame) -> str:
    runs = tuning[tuning["algorithm"].str.startswith(PLUS)]
    logs = np.log(runs.pivot(index=["dim", "problem", "seed"], columns="algorithm", values="best").clip(lower=FLOOR))
    changes = logs.drop(columns=PLUS).sub(logs[PLUS], axis=0).clip(-np.log(100), np.log(100))
    rows = []
    for label in changes.mean().sort_values(ascending=False).index:
        change = changes[label].dropna()
        low, mean, high = np.exp(change.mean() + np.array([-2, 0, 2]) * change.sem())
        rows.append([code(label.partition("=")[2][:-1]), f"{mean:.2f}", f"{low:.2f}-{high:.2f}", len(change)])
    return table(["without", "final value, relative", "two standard errors", "runs"], rows)
