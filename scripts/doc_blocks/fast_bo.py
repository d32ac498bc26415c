"""The generated blocks of docs/fast-bo.md."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from usea_experiments.analysis import published, significance

from .markdown import code, table
from .readings import readings

LIBRARIES = ["hebo", "skopt", "bot"]
FAST = [f"{name}_fast" for name in LIBRARIES]
REDUCED = "bot_fast[domain_reduction=true]"
# Each library's label, and that of our version with the same settings.
PAIRS = {
    "hebo": "hebo_fast",
    "hebo[model=rf]": "hebo_fast[model=rf]",
    "skopt": "skopt_fast",
    "skopt[model=rf]": "skopt_fast[model=rf]",
    "bot": REDUCED,
    "bot[domain_reduction=false]": "bot_fast",
}
RUNS_A_ROW = 15 * published.RUNS  # of one column in one table
PLATEAU = 19  # a value of Ackley's function on its flat outer part


def blocks(runs: pd.DataFrame, tuning: pd.DataFrame) -> dict[str, str]:
    small = ["library", "its median", "ours", "our median", "runs each", "p"]
    full = ["library", "problem", "n", "its runs", "ours: least, median, most (runs)", "published mean ± std"]
    return {
        "bo-speed": speed(runs),
        "bo-small": table(small, small_runs(tuning)),
        "bo-libraries": table(full, library_runs(pd.concat([runs, tuning]))),
        "bot-readings": readings(tuning, "bot_fast"),
        "hebo-ackley": table(["setting", "runs", "median", f"still above {PLATEAU}"], ackley(tuning)),
    }


def timings() -> pd.DataFrame:
    return pd.read_csv(Path(__file__).parents[2] / "results/bo_speed.csv").set_index(["name", "dim"])


def speed(runs: pd.DataFrame) -> str:
    times = timings().drop("usea", level="name")
    rows = [
        [code(name), dim, row.steps, f"{row.library:,.0f} s", f"{row.ours:.1f} s", f"{row.library / row.ours:.0f}×"]
        for (name, dim), row in times.iterrows()
    ]
    theirs, ours = (RUNS_A_ROW * times[column].sum() / 3600 for column in ("library", "ours"))
    rows.append(
        ["all 2,700 runs", "", "", f"{theirs:,.0f} core-hours", f"{ours:.1f} core-hours", f"**{theirs / ours:.0f}×**"]
    )
    swept = runs[runs["algorithm"].isin(FAST)].groupby(["algorithm", "dim"])["cpu_seconds"].mean()
    hours = RUNS_A_ROW * swept.sum() / 3600
    total = f"At the mean times of the committed runs, made with both cores busy, they take {hours:.1f} core-hours."
    return f"{table(['library', 'n', 'its step, by archive size', 'its run', 'ours', 'ratio'], rows)}\n\n{total}"


def small_runs(tuning: pd.DataFrame) -> Iterator[list[object]]:
    values = {
        label: part["best"].to_numpy() for label, part in tuning.query("dim == 5 and budget == 40").groupby("algorithm")
    }
    for library, ours in PAIRS.items():
        if library in values:
            p = significance.rank_sum_test(values[ours], values[library])[0]
            medians = [f"{np.median(values[label]):.3g}" for label in (library, ours)]
            shown = f"{p:.2g}" if p >= significance.ALPHA else f"**{p:.2g}**"
            yield [code(library), medians[0], code(ours), medians[1], len(values[library]), shown]


def library_runs(runs: pd.DataFrame) -> Iterator[list[object]]:
    runs = runs[runs["budget"] == published.BUDGET].sort_values("seed")
    values = {key: part["best"] for key, part in runs.groupby(["algorithm", "dim", "problem"])}
    paper = published.load().query("table < 3").set_index(["algorithm", "dim", "problem"])
    for library, fast in PAIRS.items():
        for (_, dim, problem), theirs in (item for item in values.items() if item[0][0] == library):
            if (ours := values.get((fast, dim, problem))) is not None:
                cell = paper.loc[library.partition("[")[0], dim, problem]
                spread = f"{_listed([ours.min(), ours.median(), ours.max()])} ({len(ours)})"
                yield [code(library), problem, dim, _listed(theirs), spread, f"{cell['mean']:.3g} ± {cell['std']:.3g}"]


def ackley(tuning: pd.DataFrame) -> Iterator[list[object]]:
    runs = tuning[tuning["algorithm"].str.startswith("hebo")].query("problem == 'Ackley' and budget == 100")
    for label, part in runs.groupby("algorithm"):
        yield [code(str(label)), len(part), f"{part['best'].median():.3g}", (part["best"] > PLATEAU).sum()]


def _listed(values: object) -> str:
    return ", ".join(f"{value:.3g}" for value in np.asarray(values))
