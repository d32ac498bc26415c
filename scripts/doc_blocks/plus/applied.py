"""USEA+ on the two applied suites. The test was fixed together with them."""

import numpy as np
import pandas as pd

from doc_blocks.markdown import code, table
from usea.problems.applications import suites
from usea_experiments.analysis import stats
from usea_experiments.analysis.duels import duels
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
    "ax": "Ax",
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
    every = pd.concat([duelling_cells(own, peer) for peer, own in pairs.items()], ignore_index=True)
    tests = duels(every)
    rows = []
    for peer, test in tests.iterrows():
        scores = np.exp(np.log(pairs[peer]["best"]).groupby(pairs[peer]["algorithm"]).mean())
        seeds = run_counts(every.loc[every["algorithm"] == peer, "runs"])
        counts = [f"{test['behind']}, {test['ahead']}", f"{test['worse']}, {test['better']}"]
        both = f"{scores[PLUS]:.2g}, {scores[peer]:.2g}"
        rows.append([code(peer), test["problems"], seeds, both, *counts, f"{test['adjusted_p']:.2g}"])
    header = ["peer", "problems", "seeds", "score: USEA+, the peer", "USEA+ ahead, behind", "significantly so", "p"]
    ahead = tests.index[tests["verdict"] == "-"].tolist()
    beaten = every[every["verdict"] == "+"].groupby("problem")["algorithm"].agg(lambda own: ", ".join(map(code, own)))
    losses = "; ".join(f"{problem} ({others})" for problem, others in beaten.items()) or "none"
    answer = f"It is significantly ahead of {with_and(ahead)}"
    answer += f", but not of {with_and(others)}" if (others := [peer for peer in peers if peer not in ahead]) else ""
    return f"{table(header, rows)}\n\nA peer is significantly better on: {losses}.", answer


def scored(runs: pd.DataFrame) -> pd.DataFrame:
    return runs.assign(best=[suites.score(run.problem, np.array(run.best)).item() for run in runs.itertuples()])


def duelling_cells(pair: pd.DataFrame, peer: str) -> pd.DataFrame:
    """Return a peer's cells, each held against USEA+ on the seeds that both have."""
    return stats.cells(pair, PLUS).query("algorithm == @peer")


def with_and(peers: list[str]) -> str:
    names = [NAMES[peer] for peer in peers]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]])) or "none"
