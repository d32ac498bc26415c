"""The generated blocks and the picture of docs/future-work.md."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.stats import gmean

from usea.report import plotting
from usea_experiments.analysis import significance, stats
from usea_experiments.report.comparisons import run_counts
from usea_experiments.report.drawing.logged import band
from usea_experiments.storage.summaries import checkpoints

from .markdown import code, table

PLAIN = "usea-eda"
# For each block: what a variant is called, its label, and the label that it is held against.
COMPARISONS = {
    "future-population": [
        (code("survival=aged"), "usea-eda[survival=aged]", PLAIN),
        (code("training=recent"), "usea-eda[training=recent]", PLAIN),
        (code("training=nearest"), "usea-eda[training=nearest]", PLAIN),
    ],
    "future-selection": [
        (code("selection=distance"), "usea-eda[selection=distance]", PLAIN),
        (code("selection=random"), "usea-eda[selection=random]", PLAIN),
        ("none (`usea_ns`)", "usea_ns-eda", PLAIN),
    ],
    "future-surrogates": [
        (code("classifier"), "usea-eda-classifier", PLAIN),
        (code("relation"), "usea-eda-relation", PLAIN),
        (code("ranker"), "usea-eda-ranker", PLAIN),
        ("`quadratic`, a regression", "usea-eda-quadratic", PLAIN),
        ("`ranker` against `quadratic`", "usea-eda-ranker", "usea-eda-quadratic"),
    ],
}
KINDS = ("centred", "shifted", "rotated")
LOGGED = {
    "usea-eda[log=true,oracle=true]": ("the best predicted", plotting.BLUE),
    "usea-eda[log=true,oracle=true,selection=random]": ("drawn at random", plotting.ORANGE),
    "usea_ns-eda[log=true,oracle=true]": ("none", plotting.PURPLE),
}
DIAGNOSTICS = ("diversity", "offspring_better", "unevaluated_better", "rank_correlation", "unevaluated_wins")


def blocks(runs: pd.DataFrame) -> dict[str, str]:
    compared = {name: _ratios(runs, *pair) for rows in COMPARISONS.values() for name, *pair in rows}
    p = pd.Series({name: significance.signed_rank_test(np.log(cells["ratio"])) for name, cells in compared.items()})
    p = significance.holm_correction(p)
    header = ["variant", "seeds", "verdict", "ratio", *KINDS, "n = 20", "n = 50", "cells better, worse"]
    texts = {
        block: table(header, [_row(name, compared[name], p[name]) for name, *_ in rows])
        for block, rows in COMPARISONS.items()
    }
    return texts | {"future-logs": _logged_means(runs)}


def _ratios(runs: pd.DataFrame, label: str, reference: str) -> pd.DataFrame:
    """Return the variant's cells on the seeds that both have, with the ratio of the medians and a corrected verdict."""
    pair = runs[runs["algorithm"].isin([label, reference])]
    cells = stats.cells(pair[pair.groupby([*stats.ROW, "seed"])["id"].transform("size") == 2], reference)
    own, other = (cells[cells["algorithm"] == one].set_index(stats.ROW) for one in (label, reference))
    differs = significance.holm_correction(own["p"]) < significance.ALPHA
    sides = {"better": differs & (own["effect"] > 0.5), "worse": differs & (own["effect"] < 0.5)}
    return own.assign(ratio=own["median"] / other["median"], **sides).reset_index()


def _row(name: str, cells: pd.DataFrame, p: float) -> list[object]:
    whole = gmean(cells["ratio"])
    verdict = "no effect shown" if p >= significance.ALPHA else "**helps**" if whole < 1 else "hurts"
    kinds = cells["problem"].str.partition("-")[2].replace("", KINDS[0])
    parts = [*(cells[kinds == kind] for kind in KINDS), *(part for _, part in cells.groupby("dim"))]
    ratios = [f"{gmean(part['ratio']):.2f}" for part in [cells, *parts]]
    counts = f"{cells['better'].sum()}, {cells['worse'].sum()}"
    return [name, run_counts(cells["runs"]), f"{verdict} (p = {p:.1g})", *ratios, counts]


def _logged_means(runs: pd.DataFrame) -> str:
    rows = []
    for dim, (label, (name, _)) in ((dim, item) for dim in (20, 50) for item in LOGGED.items()):
        logs = runs.loc[(runs["algorithm"] == label) & (runs["dim"] == dim), "logs"]
        means = [np.nanmean([one[key] for one in logs]) if key in logs.iloc[0] else None for key in DIAGNOSTICS]
        last = np.median([one["diversity"][-1] for one in logs])
        rows.append([dim, name, f"{last:.3f}", *("" if mean is None else f"{mean:.2f}" for mean in means[1:])])
    return table(["n", "un-evaluated solutions", "last `diversity`", *map(code, DIAGNOSTICS[1:])], rows)


def picture(runs: pd.DataFrame) -> Figure:
    """Draw the first four diagnostics at each size, over all the problems and seeds."""
    figure = Figure((9.6, 4.6), layout="constrained")
    for dim, row in zip((20, 50), figure.subplots(2, 4, sharex=True, sharey="col"), strict=True):
        row[0].set_ylabel(f"n = {dim}")
        for key, axes in zip(DIAGNOSTICS, row, strict=False):
            for label, (name, colour) in LOGGED.items():
                own = runs[(runs["algorithm"] == label) & (runs["dim"] == dim)]
                if key in own["logs"].iloc[0]:
                    x, (lower, middle, upper) = checkpoints(own["budget"].iloc[0]), band(own, key, "mean")
                    axes.fill_between(x, lower, upper, color=colour, alpha=0.2, linewidth=0)
                    axes.plot(x, middle, color=colour, label=name)
            axes.set(title=key if dim == 20 else "", xlabel="evaluations" if dim == 50 else "")
    figure.legend(
        *row[0].get_legend_handles_labels(), title="un-evaluated solutions", loc="outside upper center", ncols=3
    )
    return figure
