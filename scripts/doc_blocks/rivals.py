"""The generated blocks of docs/rivals.md."""

import pandas as pd

from usea.problems import suites
from usea_experiments.analysis import published, stats
from usea_experiments.report.comparisons import run_counts

from .markdown import code, table
from .plus.tuned import PLUS, USEA, losses, peer_table, shared_runs, shown

RIVALS = ["lsade", "autosaea", "nomad", "turbo"]
FIELD = [USEA, PLUS, *RIVALS]
SUITES = ["lzg", "lzg_shifted", "yll"]
PROTOCOL = [*suites.BY_CONFIG["lzg"], "CEC2005-f10", "CEC2005-f16", "CEC2005-f19"]
PROTOCOL_FIELD = [PLUS, USEA, "samso", "dycors", "lsade_authors"]
PROTOCOL_BUDGET = 1000


def blocks(runs: pd.DataFrame) -> dict[str, str]:
    protocol = cells_of_those_present(runs[runs["budget"] == PROTOCOL_BUDGET], PROTOCOL, PROTOCOL_FIELD)
    runs = runs[runs["budget"] == published.BUDGET]
    arenas = {code(name): cells_of_those_present(runs, suites.BY_CONFIG[name], FIELD, PLUS) for name in SUITES}
    return {
        "protocol-ranks": ranks_by_size(protocol),
        "protocol-medians": medians(protocol, PROTOCOL_FIELD),
        "rivals-ranks": peer_table(arenas),
        "rivals-losses": defeats(pd.concat(arenas.values())),
        "rivals-medians": medians(arenas[code("lzg_shifted")], FIELD),
    }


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
