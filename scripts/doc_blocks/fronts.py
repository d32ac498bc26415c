"""The generated blocks of docs/fits-and-fronts.md."""

from pathlib import Path

import pandas as pd
from scipy.stats import ttest_ind_from_stats, wilcoxon

from usea.problems import suites
from usea_experiments.analysis import significance, stats
from usea_experiments.report.comparisons import run_counts

from .markdown import NOT_RUN, code, table
from .plus.tuned import PLUS, USEA, peer_table, shared_runs

PEERS = ["nsga2", "optuna", "optuna_gp", "egobox", "krvea"]
# A field is ranked on the runs that all of it has: egobox lacks ZDT1, and krvea takes no constraints.
FIELDS = {"`fronts`": PEERS[:3], "with `egobox`": PEERS[:4], "without constraints": PEERS}
WITHOUT = "usea_ns-eda"


def blocks(runs: pd.DataFrame) -> dict[str, str]:
    return {"fronts-peers": peers(runs), "samo-cobra": against_samo_cobra(runs), "fronts-ablation": ablation(runs)}


def peers(runs: pd.DataFrame) -> str:
    def against(field: list[str]) -> pd.DataFrame:
        return shared_runs(runs, suites.BY_CONFIG["fronts"], [PLUS, *field])

    if against([]).empty:
        return NOT_RUN
    ranks = peer_table({title: stats.cells(against(field), PLUS) for title, field in FIELDS.items()})
    rows = []
    for peer in PEERS:
        pair = against([peer])
        cells = stats.cells(pair, PLUS)
        means = pair.assign(best=pair["best"].clip(upper=0)).pivot_table("best", "problem", "algorithm")
        wins = f"{(means[PLUS] < means[peer]).sum()} of {len(means)}"
        losses = ", ".join(cells.loc[cells["verdict"] == "+", "problem"]) or "none"
        seconds = pair.groupby("algorithm")["cpu_seconds"].sum()
        rows.append([code(peer), run_counts(cells["runs"]), wins, losses, f"{seconds[peer] / seconds[PLUS]:.2g}×"])
    header = ["USEA+ has the larger mean hypervolume on", "the peer is significantly better on", "its time over ours"]
    reading = "These are mean ranks, where 1 is best. A star marks a peer that is significantly behind."
    return f"{reading}\n\n{ranks}\n\n{table(['peer', 'seeds', *header], rows)}"


def against_samo_cobra(runs: pd.DataFrame) -> str:
    published = pd.read_csv(Path(__file__).parents[1] / "data/samo_cobra.csv")
    own = runs[runs["algorithm"] == PLUS]
    if not own["problem"].isin(suites.BY_CONFIG["fronts_stated"]).any():
        return NOT_RUN
    rows = []
    for (problem, budget), versions in published.groupby(["problem", "evaluations"]):
        ours = -own.loc[(own["problem"].str.lower() == f"{problem}-reference") & (own["budget"] == budget), "best"]
        first, successor = (versions.set_index("version").loc[f"{prefix}SAMO-COBRA"] for prefix in ("", "Multi-Point-"))
        p = ttest_ind_from_stats(ours.mean(), ours.std(), len(ours), *first[["mean", "std", "runs"]], False).pvalue
        verdict = "level" if p >= significance.ALPHA else "ahead" if ours.mean() > first["mean"] else "**behind**"
        means = (f"{value:.6g}" for value in (ours.mean(), first["mean"], successor["mean"]))
        rows.append([code(problem), budget, len(ours), *means, verdict])
    titles = [code(PLUS), "SAMO-COBRA, published", "its successor, published", "against SAMO-COBRA"]
    return table(["problem", "evaluations", "seeds", *titles], rows)


def ablation(runs: pd.DataFrame) -> str:
    cells = stats.cells(shared_runs(runs, suites.BY_CONFIG["fronts"], [USEA, WITHOUT]), WITHOUT)
    better, alike, worse = ((cells["verdict"] == mark).sum() for mark in "+~-")
    medians = cells.pivot(index="problem", columns="algorithm", values="median").clip(upper=0)
    gains = medians[WITHOUT] - medians[USEA]
    return (
        f"At {run_counts(cells['runs'])} seeds, un-evaluated solutions give a significantly larger hypervolume on "
        f"**{better}** of the {len(medians)} problems, a smaller one on **{worse}**, and no other on {alike}. "
        f"The median is larger with them on {(gains > 0).sum()} and smaller on {(gains < 0).sum()} (Wilcoxon's "
        f"signed-rank test over the problems: p = {wilcoxon(gains).pvalue:.2g})."
    )
