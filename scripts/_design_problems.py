"""The generated table of docs/usea-plus.md on constrained problems."""

import pandas as pd
from _markdown import code, table
from _usea_plus import PLUS

from usea.problems import suites
from usea_experiments.analysis import stats
from usea_experiments.report.comparisons import run_counts

SOLVED = 1e-4  # relative to the optimum
WITH_EQUALITIES = ["G03", "G05", "G13"]
# SACOBRA's median errors at 500 evaluations over 10 seeds, from its author (github.com/WolfgangKonen/SACOBRA_Py).
SACOBRA = dict.fromkeys(["G01", "G03", "G04", "G06", "G07", "G08", "G11", "G12", "G13"], "<1e-06")
SACOBRA |= {"G05": "<0.0003", "G10": "<0.0003", "G09": "0.137"}


def blocks(runs: pd.DataFrame) -> dict[str, str]:
    own = runs[(runs["algorithm"] == PLUS) & (runs["budget"] == 500)]
    cells = stats.cells(own[own["problem"].isin(suites.BY_CONFIG["constrained"])])
    optimum = cells["problem"].map(suites.OPTIMA)
    known = cells.assign(error=cells["median"] - optimum, relative=(cells["median"] - optimum) / optimum.abs())
    known = known.dropna(subset="error").sort_values("problem")
    rows = [
        [cell.problem, cell.dim, f"{cell.error:.2g}", f"{cell.relative:.2g}", SACOBRA.get(cell.problem, "")]
        for cell in known.itertuples()
    ]
    plain = cells[~cells["problem"].isin(WITH_EQUALITIES)]
    solved = (known["relative"] <= SOLVED).sum()
    feasible = (plain["runs"] - plain["no_result"]).sum()
    summary = (
        f"At {run_counts(cells['runs'])} seeds, the median of USEA+ is within {SOLVED:g} of the optimum, relative to "
        f"it, on **{solved} of {len(known)}** of these. On the suite's {len(plain)} problems without equalities, "
        f"{feasible} of {plain['runs'].sum()} runs find a feasible point."
    )
    header = ["problem", "n", f"{code(PLUS)}: median error", "relative", "SACOBRA: median error, published"]
    return {"constrained-errors": f"{summary}\n\n{table(header, rows)}"}
