"""USEA+ on the suite on which nothing is tuned. The test was fixed together with the suite."""

import pandas as pd

from doc_blocks.markdown import code, table
from usea.problems import suites
from usea_baselines.nomad import MOST_MODELLED
from usea_experiments.analysis import significance, stats
from usea_experiments.report.comparisons import run_counts

from .tuned import PLUS, shared_runs

FIELD = [PLUS, "cobyqa", "dycors", "lq_cma", "nomad", "lsade"]
SLOW_PEERS = ["optuna_gp", "bads"]  # on the small budgets alone
NAMES = {
    "cobyqa": "COBYQA",
    "dycors": "DYCORS",
    "lq_cma": "lq-CMA-ES",
    "nomad": "NOMAD",
    "lsade": "DDMTOLab's variant of LSADE",
    "optuna_gp": "Optuna's GP sampler",
    "bads": "BADS",
}


def blocks(runs: pd.DataFrame) -> dict[str, str]:
    problems = suites.BY_CONFIG["unseen"]
    every, small = (stats.cells(shared_runs(runs, problems, field), PLUS) for field in (FIELD, FIELD + SLOW_PEERS))
    ranks, small_ranks = (stats.rank_matrix(cells).mean() for cells in (every, small))
    duels = pd.concat([every[every["algorithm"] != PLUS], small[small["algorithm"].isin(SLOW_PEERS)]])
    p = significance.holm_correction(duels.groupby("algorithm").apply(paired_p))

    rows = [[code(PLUS), f"**{ranks[PLUS]:.2f}**", f"**{small_ranks[PLUS]:.2f}**", "", "", ""]]
    for peer in [*ranks.drop(PLUS).sort_values().index, *SLOW_PEERS]:
        own = duels[duels["algorithm"] == peer]
        rank = f"{ranks[peer]:.2f}" if peer in ranks else "not run"
        rows.append([code(peer), rank, f"{small_ranks[peer]:.2f}", *record(own), f"{p[peer]:.2g}"])
    counts = [cells["problem"].nunique() for cells in (every, small)]
    header = ["algorithm", f"mean rank on all {counts[0]}", f"on the {counts[1]} small ones"]
    header += ["USEA+ ahead, behind", "significantly so", "p"]

    nomad = duels[(duels["algorithm"] == "nomad") & (duels["dim"] <= MOST_MODELLED)]
    note = (
        f"With up to {MOST_MODELLED} variables, where NOMAD has its quadratic models, USEA+ is ahead of it on "
        f"{(nomad['effect'] < 0.5).sum()} of {len(nomad)} problems (p = {paired_p(nomad):.2g}, uncorrected)."
    )
    ahead = (p < significance.ALPHA) & (duels.groupby("algorithm")["effect"].mean() < 0.5)
    return {
        "plus-unseen": f"{table(header, rows)}\n\n{note}",
        "unseen-headline": headline(ranks, ahead, counts, run_counts(every["runs"])),
    }


def paired_p(duels: pd.DataFrame) -> float:
    return significance.signed_rank_test(duels["effect"].to_numpy() - 0.5)


def record(duels: pd.DataFrame) -> list[str]:
    """A cell's `effect` is the chance that the peer's run beats that of USEA+."""
    sides = [(duels["effect"] < 0.5, duels["effect"] > 0.5), (duels["verdict"] == "-", duels["verdict"] == "+")]
    return [f"{ahead.sum()}, {behind.sum()}" for ahead, behind in sides]


def headline(ranks: pd.Series, ahead: pd.Series, problems: list[int], seeds: str) -> str:
    beaten, others = ([name for peer, name in NAMES.items() if ahead[peer] == side] for side in (True, False))
    answer = f"On {problems[0]} such problems it has a mean rank of {ranks[PLUS]:.2f} among {len(ranks)} optimisers, "
    answer += f"and the best other has {ranks.drop(PLUS).min():.2f}. By a paired test it is ahead of {with_and(beaten)}"
    answer += f", but not of {with_and(others)}" if others else ""
    answer += f". {with_and([NAMES[peer] for peer in SLOW_PEERS])} ran on the {problems[1]} small ones"
    method = f"[{seeds} seeds, Wilcoxon and Holm](docs/usea-plus.md#on-problems-that-it-has-never-seen)"
    return f"| How good is USEA+ on problems that it was not tuned on? | {answer} | {method} |"


def with_and(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]])) or "none"
