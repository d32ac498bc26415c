"""USEA+ on the suites that guided its design."""

import numpy as np
import pandas as pd

from doc_blocks.markdown import NOT_RUN, code, column_name, table
from usea.problems import suites
from usea_experiments.analysis import published, stats
from usea_experiments.analysis.duels import duels
from usea_experiments.report.comparisons import SUITES, run_counts

PLUS = "usea_plus"
USEA = "usea-eda"
FIELD = [PLUS, "cobyqa", "samso", "dycors", "lq_cma", USEA, "optuna"]
SMALL_FIELD = [PLUS, "optuna_gp", "hebo_fast", "bads", "dycors", "optuna", "cobyqa"]
REAL_FIELD = [PLUS, "dycors", "cobyqa"]
UNSEEN_FIELD = [PLUS, "cobyqa", "dycors", "lq_cma", "nomad", "lsade"]
ARENAS = {"Shifted LZG and YLL": FIELD, "BBOB": FIELD, "CEC 2011": FIELD, "Small": SMALL_FIELD, "Real": REAL_FIELD}
ARENAS["Unseen"] = UNSEEN_FIELD
STAR = "\\*"
MOST_DIGITS = 9


def blocks(runs: pd.DataFrame) -> dict[str, str]:
    cells = against_the_paper(runs)
    shared = {name: shared_runs(runs, SUITES[name], field) for name, field in ARENAS.items()}
    shared["Unseen, up to 100 evaluations"] = shared_runs(runs, SUITES["Unseen"], [*UNSEEN_FIELD, "optuna_gp", "bads"])
    arenas = {name: stats.cells(own, PLUS) for name, own in shared.items() if len(own)}
    wins = (cells["mean"] < cells["mean_rival"]).sum()
    headline = (
        "| Does it beat the paper's nine algorithms? | It has the lowest mean in "
        f"{wins} of the paper's {len(cells)} cases, on which it was partly tuned "
        f"| [{run_counts(cells['runs'])} seeds](docs/usea-plus.md#against-the-paper) |"
    )
    summary = f"USEA+ has the lowest mean in **{wins} of {len(cells)}** cases, at {run_counts(cells['runs'])} seeds."
    return {
        "plus-headline": headline,
        "plus-paper": f"{summary}\n\n{paper_table(cells)}",
        "plus-peers": peer_table(arenas),
        "plus-losses": losses(pd.concat(own for name, own in arenas.items() if not name.startswith("Unseen"))),
        "plus-small": small_table(arenas["Small"]),
        "plus-real": means_table(arenas["Real"], REAL_FIELD, digits=5) if "Real" in arenas else NOT_RUN,
        "plus-bias": centre_bias(runs),
    }


def shared_runs(runs: pd.DataFrame, problems: list[str], field: list[str]) -> pd.DataFrame:
    """Those whose problem, size and seed the whole field has run."""
    runs = runs[runs["algorithm"].isin(field) & runs["problem"].isin(problems)]
    return runs[runs.groupby([*stats.ROW, "seed"])["algorithm"].transform("nunique") == len(field)]


def against_the_paper(runs: pd.DataFrame) -> pd.DataFrame:
    """Each of USEA+'s cells, with the lowest mean of the nine columns. Published ones on another box are left out."""
    runs = runs[runs["problem"].isin(suites.PAPER) & (runs["budget"] == published.BUDGET)]
    measured = stats.cells(runs[runs["algorithm"].isin(stats.PAPER_COLUMNS)]).assign(source="measured")
    paper = published.load().query("table < 3 and not (problem == 'YLLF13' and bound == 600)")
    rivals = pd.concat([measured, paper.assign(source="published")])
    best = rivals.sort_values("mean", kind="stable").drop_duplicates(["dim", "problem"])
    return stats.cells(runs[runs["algorithm"] == PLUS]).merge(best, on=["dim", "problem"], suffixes=("", "_rival"))


def paper_table(cells: pd.DataFrame) -> str:
    rows = []
    for problem, pair in cells.groupby("problem", sort=False):
        rows.append([problem])
        for cell in pair.itertuples():
            ours = shown(cell.mean) + ("" if cell.mean < cell.mean_rival else " **(loses)**")
            rows[-1] += [ours, f"{cell.mean_rival:.3g} ({column_name(cell.algorithm_rival)}, {cell.source})"]
    titles = [title for dim in (20, 50) for title in (f"n = {dim}: `usea_plus`", "the best other")]
    return table(["problem", *titles], rows)


def shown(value: float, digits: int = 3) -> str:
    return "<1e-08" if 0 <= value < stats.SOLVED else f"{value:.{digits}g}"


def peer_table(arenas: dict[str, pd.DataFrame]) -> str:
    """Return a row for each suite, with a star on the peers that are significantly behind USEA+."""
    rows = []
    for name, cells in arenas.items():
        ranks = stats.rank_matrix(cells)
        means = ranks.mean().sort_values(kind="stable")
        behind = duels(cells)["verdict"] == "-"
        peers = [f"{code(label)} {rank:.2f}{STAR if behind[label] else ''}" for label, rank in means.drop(PLUS).items()]
        rows.append([name, len(ranks), run_counts(cells["runs"]), f"{means[PLUS]:.2f}", ", ".join(peers)])
    return table(["suite", "problems", "seeds", code(PLUS), "the others"], rows)


def losses(cells: pd.DataFrame) -> str:
    """Where a peer is significantly better. The test goes by ranks, so medians show its reason better than means."""
    cells = cells.assign(error=cells["median"] - cells["problem"].map(suites.OPTIMA).fillna(0))
    ours = cells[cells["algorithm"] == PLUS][[*stats.ROW, "error"]]
    better = cells[cells["verdict"] == "+"].merge(ours, on=stats.ROW, suffixes=("", "_plus"))
    rows = []
    for cell, part in better.sort_values("error", kind="stable").groupby(["problem", "dim", "budget"]):
        ours, theirs = part["error_plus"].iloc[0], part["error"].iloc[-1]
        differing = [count for count in range(3, MOST_DIGITS + 1) if shown(ours, count) != shown(theirs, count)]
        digits = min(differing, default=3)
        peers = []
        for peer in part.itertuples():
            alike = shown(peer.error, MOST_DIGITS) == shown(ours, MOST_DIGITS)
            figure = f"(the same to {MOST_DIGITS} digits)" if alike else shown(peer.error, digits)
            peers.append(f"{code(peer.algorithm)} {figure}")
        rows.append([*cell, shown(ours, digits), ", ".join(peers)])
    return table(["problem", "n", "evaluations", "`usea_plus`", "significantly better"], rows)


def small_table(cells: pd.DataFrame) -> str:
    means = cells.pivot(index="problem", columns="algorithm", values="mean")
    wins = (means[PLUS] < means["optuna_gp"]).sum()
    summary = f"USEA+ has a lower mean than `optuna_gp` on **{wins} of {len(means)}** problems."
    return f"{summary}\n\n{means_table(cells, SMALL_FIELD)}"


def means_table(cells: pd.DataFrame, field: list[str], digits: int = 3) -> str:
    rows = []
    means = cells.pivot(index=["dim", "problem", "budget"], columns="algorithm", values="mean")[field]
    for (dim, problem, budget), row in means.iterrows():
        texts = [f"**{shown(mean, digits)}**" if mean == row.min() else shown(mean, digits) for mean in row]
        rows.append([problem, dim, budget, *texts])
    return table(["problem", "n", "evaluations", *map(code, field)], rows)


def centre_bias(runs: pd.DataFrame) -> str:
    runs = runs[runs["problem"].isin(suites.SHIFTED + suites.PAPER) & (runs["budget"] == published.BUDGET)]
    rows = []
    for name in (PLUS, USEA, "samso", "random"):
        own = runs[runs["algorithm"] == name]
        own = own.assign(
            algorithm=np.where(own["problem"].str.endswith("-shifted"), "shifted", "centred"),
            problem=own["problem"].str.removesuffix("-shifted"),
            best=own["best"].clip(lower=stats.SOLVED),
        )
        cells = stats.cells(own[own["problem"] != "YLLF08"], "centred")
        medians = cells.pivot(index=stats.ROW, columns="algorithm", values="median")
        counts = [(cells["verdict"] == mark).sum() for mark in "-~+"]
        ratio = (medians["shifted"] / medians["centred"]).median()
        rows.append([code(name), run_counts(cells["runs"]), f"{ratio:.2f}", *counts])
    return table(["algorithm", "seeds", "shifted / centred", "problems worse", "alike", "better"], rows)
