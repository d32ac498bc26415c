"""The generated blocks of docs/design-problems.md."""

import pandas as pd

from usea.problems import suites
from usea_experiments.analysis import stats
from usea_experiments.report.comparisons import run_counts

from .markdown import NOT_RUN, code, table
from .plus.tuned import PLUS, losses, means_table, peer_table, shared_runs

SAMPLER = "optuna[sampler=usea]"
SOLVED = 1e-4  # relative to the optimum
WITH_CHOICES = ["Shuffled-Ackley", "Bowls", "SVR-diabetes", "KNN-cancer"]
WITH_EQUALITIES = ["G03", "G05", "G13"]
# SACOBRA's median errors at 500 evaluations over 10 seeds, from its author (github.com/WolfgangKonen/SACOBRA_Py).
SACOBRA = dict.fromkeys(["G01", "G03", "G04", "G06", "G07", "G08", "G11", "G12", "G13"], "<1e-06")
SACOBRA |= {"G05": "<0.0003", "G10": "<0.0003", "G09": "0.137"}
# For each row of the ranks: its suite, its budget and its algorithms.
ARENAS = {
    "`constrained`, 100 evaluations": ("constrained", 100, [PLUS, "cobyqa", "optuna", "optuna_gp"]),
    "`constrained`, 500 evaluations": ("constrained", 500, [PLUS, "cobyqa", "optuna"]),
    "`mixed`, 100 evaluations": ("mixed", 100, [PLUS, "optuna", "random"]),
    "`mixed`, with the costly `optuna_gp`": ("mixed", 100, [PLUS, "optuna", "optuna_gp", "random"]),
    "`noisy`, 200 evaluations": ("noisy", 200, [PLUS, "bads", "lq_cma", "optuna"]),
}


def blocks(runs: pd.DataFrame, goals: pd.DataFrame) -> dict[str, str]:
    shared = {
        name: shared_runs(runs[runs["budget"] == budget], suites.BY_CONFIG[suite], field)
        for name, (suite, budget, field) in ARENAS.items()
    }
    arenas = {name: stats.cells(own, PLUS) for name, own in shared.items() if len(own)}
    every = pd.concat(arenas.values()).drop_duplicates(["algorithm", "problem", "dim", "budget"])
    return {
        "design-peers": peer_table(arenas),
        "choices-and-numbers": against_optunas_gp(runs[runs["budget"] == 100]),
        "conditional": branching(goals),
        "design-losses": losses(every),
        "constrained-feasible": feasible_runs(every[every["problem"].isin(suites.BY_CONFIG["constrained"])]),
        "constrained-errors": against_sacobra(runs),
    }


def against_optunas_gp(runs: pd.DataFrame) -> str:
    cells = stats.cells(shared_runs(runs, WITH_CHOICES, [PLUS, "optuna_gp"]), PLUS).set_index(["algorithm", "problem"])
    words = {"-": "USEA+ is better", "+": "`optuna_gp` is better", "~": "no difference shown"}
    rows = []
    for name in WITH_CHOICES:
        ours, theirs = cells.loc[PLUS, name], cells.loc["optuna_gp", name]
        means = [f"{own['mean']:.4g} ± {own['std'] / own['runs'] ** 0.5:.2g}" for own in (ours, theirs)]
        rows.append([name, ours["runs"], *means, words.get(theirs["verdict"], theirs["verdict"])])
    return table(["problem", "seeds", code(PLUS), code("optuna_gp"), "rank-sum test"], rows)


def branching(runs: pd.DataFrame) -> str:
    peers, names = ["optuna", "optuna_gp", "random"], suites.BY_CONFIG["conditional"]
    rows = []
    for ours in (PLUS, SAMPLER):
        cells = stats.cells(shared_runs(runs, names, [ours, *peers]))
        ranks = stats.rank_matrix(cells).mean()
        rows.append([code(ours), run_counts(cells["runs"]), *(f"{ranks[label]:.2f}" for label in [ours, *peers])])
    field = [PLUS, SAMPLER, *peers]
    means = means_table(stats.cells(shared_runs(runs, names, field)), field, digits=4)
    return f"{table(['ours', 'seeds', 'its rank', *map(code, peers)], rows)}\n\n{means}"


def feasible_runs(cells: pd.DataFrame) -> str:
    rows = []
    for (budget, algorithm), own in cells.groupby(["budget", "algorithm"]):
        equal = own["problem"].isin(WITH_EQUALITIES)
        counts = [
            f"{(part['runs'] - part['no_result']).sum()} of {part['runs'].sum()}" for part in (own[~equal], own[equal])
        ]
        rows.append([budget, code(algorithm), *counts])
    return table(["evaluations", "algorithm", "problems without equalities", "with equalities"], rows)


def against_sacobra(runs: pd.DataFrame) -> str:
    own = runs[(runs["algorithm"] == PLUS) & (runs["budget"] == 500)]
    if (own := own[own["problem"].isin(suites.BY_CONFIG["constrained"])]).empty:
        return NOT_RUN
    cells = stats.cells(own)
    optimum = cells["problem"].map(suites.OPTIMA)
    known = cells.assign(error=cells["median"] - optimum, relative=(cells["median"] - optimum) / optimum.abs())
    known = known.dropna(subset="error").sort_values("problem")
    rows = [
        [cell.problem, cell.dim, f"{cell.error:.2g}", f"{cell.relative:.2g}", SACOBRA.get(cell.problem, "")]
        for cell in known.itertuples()
    ]
    solved = (known["relative"] <= SOLVED).sum()
    summary = (
        f"At {run_counts(cells['runs'])} seeds, the median of USEA+ is within {SOLVED:g} of the optimum, relative to "
        f"it, on **{solved} of {len(known)}** of these."
    )
    header = ["problem", "n", f"{code(PLUS)}: median error", "relative", "SACOBRA: median error, published"]
    return f"{summary}\n\n{table(header, rows)}"
