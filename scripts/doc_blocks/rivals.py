"""The generated blocks of docs/rivals.md."""

import pandas as pd

from usea.problems import suites
from usea_experiments.analysis import published, stats
from usea_experiments.planning.config import Composer
from usea_experiments.planning.overrides import parse
from usea_experiments.planning.plan import make_plan
from usea_experiments.planning.sources import Snapshot
from usea_experiments.report.comparisons import run_counts
from usea_experiments.storage import configs

from .markdown import code, table
from .plus.tuned import PLUS, USEA, losses, peer_table, shared_runs, shown

RIVALS = ["lsade", "autosaea", "nomad", "turbo"]
FIELD = [USEA, PLUS, *RIVALS]
SUITES = ["lzg", "lzg_shifted", "yll"]
PROTOCOL = [*suites.BY_CONFIG["lzg"], "CEC2005-f10", "CEC2005-f16", "CEC2005-f19"]
PROTOCOL_FIELD = [PLUS, USEA, "samso", "dycors", "lsade_authors"]
PROTOCOL_BUDGET = 1000
SUITE_OF = {problem: suite for suite, problems in suites.BY_CONFIG.items() for problem in problems}


def blocks(runs: pd.DataFrame, goals: pd.DataFrame) -> dict[str, str]:
    earlier = earlier_versions(pd.concat([runs, goals]))
    protocol = cells_of_those_present(runs[runs["budget"] == PROTOCOL_BUDGET], PROTOCOL, PROTOCOL_FIELD)
    runs = runs[runs["budget"] == published.BUDGET]
    arenas = {code(name): cells_of_those_present(runs, suites.BY_CONFIG[name], FIELD, PLUS) for name in SUITES}
    return {
        "earlier-versions": earlier,
        "protocol-ranks": ranks_by_size(protocol),
        "protocol-medians": medians(protocol, PROTOCOL_FIELD),
        "rivals-ranks": peer_table(arenas),
        "rivals-losses": defeats(pd.concat(arenas.values())),
        "rivals-medians": medians(arenas[code("lzg_shifted")], FIELD),
    }


def earlier_versions(runs: pd.DataFrame) -> str:
    """List the suites on which an algorithm's committed runs are not of the version that its config has today."""
    composer, rows = Composer(), []
    for label, own in runs.groupby("algorithm"):
        if label not in composer.files.by_group["algorithm"]:
            continue
        (today,) = make_plan(composer, [parse([f"algorithm={label}", "problem=ackley", "seeds=1"])], Snapshot([]))
        for config, old in own[own["algorithm_id"] != today.algorithm.id].groupby("algorithm_config"):
            names = ", ".join(map(code, sorted(set(old["problem"].map(SUITE_OF)))))
            rows.append([code(label), today.algorithm.settings["_version_"], configs.version(config, ""), names])
    return table(["algorithm", "today's version", "version of the runs", "on the suites"], rows)


def cells_of_those_present(
    runs: pd.DataFrame, problems: list[str], field: list[str], reference: str | None = None
) -> pd.DataFrame:
    """Compare those of the field that have run every one of these problems."""
    counts = runs[runs["problem"].isin(problems)].groupby("algorithm")["problem"].nunique()
    present = [label for label in field if counts.get(label) == len(problems)]
    return stats.cells(shared_runs(runs, problems, present), reference)


def ranks_by_size(cells: pd.DataFrame) -> str:
    field = [label for label in PROTOCOL_FIELD if label in set(cells["algorithm"])]
    rows = []
    for dim, own in cells.groupby("dim"):
        ranks = stats.rank_matrix(own).mean()
        rows.append([dim, run_counts(own["runs"]), *(f"{ranks[label]:.2f}" for label in field)])
    return table(["n", "seeds", *map(code, field)], rows)


def defeats(cells: pd.DataFrame) -> str:
    if not (cells["verdict"] == "+").any():
        return "No rival is significantly better than USEA+ on any one problem."
    return f"USEA+ is significantly beaten in these cases. The figures are median errors.\n\n{losses(cells)}"


def medians(cells: pd.DataFrame, field: list[str]) -> str:
    cells = cells.assign(error=cells["median"] - cells["problem"].map(suites.OPTIMA))
    errors = cells.pivot_table("error", ["dim", "problem"], "algorithm", sort=False).filter(field)
    rows = [[dim, problem, *map(shown, row)] for (dim, problem), row in errors.iterrows()]
    return table(["n", "problem", *map(code, errors.columns)], rows)
