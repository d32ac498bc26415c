"""The generated blocks of docs/rivals.md."""

import pandas as pd

from usea.problems import suites
from usea_experiments.analysis import published, stats

from .markdown import code, table
from .plus.tuned import PLUS, USEA, losses, peer_table, shared_runs, shown

RIVALS = ["lsade", "autosaea", "nomad", "turbo"]
FIELD = [USEA, PLUS, *RIVALS]
SUITES = ["lzg", "lzg_shifted", "yll"]


def blocks(runs: pd.DataFrame) -> dict[str, str]:
    runs = runs[runs["budget"] == published.BUDGET]
    arenas = {code(name): stats.cells(shared_runs(runs, suites.BY_CONFIG[name], FIELD), PLUS) for name in SUITES}
    return {
        "rivals-ranks": peer_table(arenas),
        "rivals-losses": defeats(pd.concat(arenas.values())),
        "rivals-medians": medians(arenas[code("lzg_shifted")]),
    }


def defeats(cells: pd.DataFrame) -> str:
    if not (cells["verdict"] == "+").any():
        return "No rival is significantly better than USEA+ on any one problem."
    return f"USEA+ is significantly beaten in these cases. The figures are median errors.\n\n{losses(cells)}"


def medians(cells: pd.DataFrame) -> str:
    errors = cells.pivot_table("median", ["dim", "problem"], "algorithm", sort=False)[FIELD]
    rows = [[dim, problem, *map(shown, row)] for (dim, problem), row in errors.iterrows()]
    return table(["n", "problem", *map(code, FIELD)], rows)
