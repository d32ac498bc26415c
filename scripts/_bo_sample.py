"""The generated blocks on the sample of BO runs in docs/reproduction.md."""

from typing import Any

import pandas as pd
from _markdown import code, table

from usea_experiments.analysis import published, stats

BO = ["hebo", "skopt", "bot"]
UNREDUCED = "bot[domain_reduction=false]"


def blocks(runs: pd.DataFrame, tuning: pd.DataFrame) -> dict[str, str]:
    return {"bo-sample": sample(runs), "bot-reduction": reduction(pd.concat([runs, tuning]))}


def sample(runs: pd.DataFrame) -> str:
    cells = published.compared(stats.cells(runs[runs["algorithm"].isin(BO)]))
    rows = (
        [code(name), cell.problem, cell.dim, finals(runs, name, cell), printed(cell), factor(cell.ratio)]
        for name in BO
        for cell in cells[cells["algorithm"] == name].itertuples()
    )
    return table(["column", "problem", "n", "our runs", "published mean ± std", "our mean / published"], rows)


def reduction(runs: pd.DataFrame) -> str:
    cells = published.beside(stats.cells(runs[runs["algorithm"] == UNREDUCED]).assign(algorithm="bot"))
    rows = (
        [cell.problem, cell.dim, finals(runs, "bot", cell), finals(runs, UNREDUCED, cell), printed(cell)]
        for cell in cells.itertuples()
    )
    return table(["problem", "n", "ours, with domain reduction", "ours, without", "published mean ± std"], rows)


def finals(runs: pd.DataFrame, algorithm: str, cell: Any) -> str:
    """Each run's best value, in the order of the seeds."""
    same_row = (runs[stats.ROW] == [cell.budget, cell.dim, cell.problem]).all(axis=1)
    values = runs[same_row & (runs["algorithm"] == algorithm)].sort_values("seed")["best"]
    return ", ".join(f"{value:.3g}" for value in values)


def printed(cell: Any) -> str:
    return f"{cell.published_mean:.3g} ± {cell.published_std:.3g}"


def factor(value: Any) -> str:
    """In bold beyond a factor of three."""
    return f"{value:.2g}" if 1 / 3 <= value <= 3 else f"**{value:.2g}**"
