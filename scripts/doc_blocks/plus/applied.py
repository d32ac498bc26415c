"""USEA+ on the two applied suites. The test was fixed together with them."""

import numpy as np
import pandas as pd

from doc_blocks.markdown import code, table
from usea.problems.applications import suites
from usea_experiments.analysis import significance, stats
from usea_experiments.report.comparisons import run_counts

from .tuned import PLUS, shared_runs

NAMES = {
    "cobyqa": "COBYQA",
    "nomad": "NOMAD",
    "dycors": "DYCORS",
    "samso": "our SAMSO",
    "bads": "BADS",
    "optuna_gp": "Optuna's GP sampler",
    "botorch": "BoTorch",
    "autosaea": "DDMTOLab's variant of AutoSAEA",
}


def blocks(runs: pd.DataFrame) -> dict[str, str]:
    test, answer = comparison(runs, suites.TEST)
    method = f"[{len(suites.TEST)} problems](docs/usea-plus.md#on-real-problems-that-it-has-never-seen)"
    return {
        "plus-applied": test,
        "plus-applied-train": comparison(runs, suites.TRAIN)[0],
        "applied-headline": f"| How good is USEA+ on real problems that it was not tuned on? | {answer} | {method} |",
    }


def comparison(runs: pd.DataFrame, problems: list[str]) -> tuple[str, str]:
    """Return the table of USEA+ against each peer on these problems, and its verdict in a sentence."""
    runs = scored(runs[runs["problem"].isin(problems)])
    peers = [peer for peer in NAMES if (runs["algorithm"] == peer).any()]
    pairs = {peer: shared_runs(runs, problems, [PLUS, peer]) for peer in peers}
    duels = {peer: stats.cells(own, PLUS).query("algorithm != @PLUS") for peer, own in pairs.items()}
    p = significance.holm_correction(pd.Series({peer: paired_p(own) for peer, own in duels.items()}))
    rows = []
    for peer, own in duels.items():
        scores = np.exp(np.log(pairs[peer]["best"]).groupby(pairs[peer]["algorithm"]).mean())
        both = f"{scores[PLUS]:.2g}, {scores[peer]:.2g}"
        rows.append([code(peer), len(own), run_counts(own["runs"]), both, *record(own), f"{p[peer]:.2g}"])
    header = ["peer", "problems", "seeds", "score: USEA+, the peer", "USEA+ ahead, behind", "significantly so", "p"]
    ahead = [peer for peer in peers if p[peer] < significance.ALPHA and duels[peer]["effect"].mean() < 0.5]
    absent = [peer for peer in NAMES if peer not in peers]
    missing = f"**We have no runs of {with_and(absent)} on it.** " if absent else ""
    every = pd.concat(duels.values())
    beaten = every[every["verdict"] == "+"].groupby("problem")["algorithm"].agg(lambda own: ", ".join(map(code, own)))
    losses = "; ".join(f"{problem} ({others})" for problem, others in beaten.items()) or "none"
    answer = f"It is significantly ahead of {with_and(ahead)}"
    answer += f", but not of {with_and(others)}" if (others := [peer for peer in peers if peer not in ahead]) else ""
    return f"{table(header, rows)}\n\n{missing}A peer is significantly better on: {losses}.", answer


def scored(runs: pd.DataFrame) -> pd.DataFrame:
    return runs.assign(best=[suites.score(run.problem, np.array(run.best)).item() for run in runs.itertuples()])


def paired_p(duels: pd.DataFrame) -> float:
    return significance.signed_rank_test(duels["effect"].to_numpy() - 0.5)


def record(duels: pd.DataFrame) -> list[str]:
    """A cell's `effect` is the chance that the peer's run beats that of USEA+."""
    sides = [(duels["effect"] < 0.5, duels["effect"] > 0.5), (duels["verdict"] == "-", duels["verdict"] == "+")]
    return [f"{ahead.sum()}, {behind.sum()}" for ahead, behind in sides]


def with_and(peers: list[str]) -> str:
    names = [NAMES[peer] for peer in peers]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]])) or "none"
