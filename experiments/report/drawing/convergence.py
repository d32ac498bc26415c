"""The best value so far against the evaluations, for the figures and the page alike."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from usea.report import plotting
from usea.shared.types import Array
from usea_experiments.analysis import stats
from usea_experiments.analysis.samples import centre_and_band
from usea_experiments.report.comparisons import Settings
from usea_experiments.storage.summaries import best_so_far, checkpoints

from .panels import Panels
from .style import Look

BANDS = {"mean": "mean and its standard error", "median": "median and quartiles"}
DEPTH = 1e4  # how far an axis may reach beyond the final values, so that no line flattens the others


def band(runs: pd.DataFrame, centre: str) -> Array:
    """For one cell, at its checkpoints: the lower edge, the centre that its table shows, and the upper edge.

    Where the optimum is known, they are distances above it. They are NaN where they are not finite.
    """
    curves = best_so_far(runs, checkpoints(runs["budget"].iloc[0]))
    finals = runs[["best"]].to_numpy()
    # A curve that was stored rounded would show that once a large optimum is taken off.
    is_final = np.isclose(curves, finals, rtol=2 * runs[["rounding"]].to_numpy(float), atol=0)
    curves = np.where((curves == curves[:, -1:]) & is_final, finals, curves)
    curves[:, -1:] = finals  # under noise that is the reported point's value, and not the least one met
    lines = centre_and_band(curves, centre)
    if (optimum := stats.OPTIMA.get(runs["problem"].iloc[0], 0.0)) != 0:
        lines = np.maximum(lines - optimum, 0)
    return np.where(np.isfinite(lines), lines, np.nan)


def floor(problem: str, middles: list[Array]) -> float:
    """The least value that an axis shows. A line that falls below it ends there."""
    finals = [middle[-1] for middle in middles if middle[-1] >= 0]
    if problem not in stats.OPTIMA or not finals or any((middle < 0).any() for middle in middles):
        return -math.inf
    return max(stats.SOLVED, float(np.sort(finals)[len(finals) // 2]) / DEPTH)


def convergence(runs: pd.DataFrame, title: str, settings: Settings, look: Look, columns: int | None = None) -> Figure:
    """Draw a panel for each problem and dimension."""
    layout = Panels(runs, f"{title}: {BANDS[settings.centre]}", settings, look, columns)
    cuts = [_draw_panel(axes, own, settings.centre, look) for axes, own in layout.panels]
    layout.span_the_budget()
    return layout.finish(
        "evaluations", quantity(runs, "best"), "A triangle marks a line that goes on below." * any(cuts)
    )


def quantity(runs: pd.DataFrame, which: str) -> str:
    """Name what an axis shows, which is an error where the optimum is known."""
    problems = runs["problem"].unique()
    if all(problem in stats.OPTIMA for problem in problems):
        return f"{which} error"
    return f"{which} value" + ", less the optimum where known" * any(stats.OPTIMA.get(problem) for problem in problems)


def _draw_panel(axes: Axes, runs: pd.DataFrame, centre: str, look: Look) -> bool:
    """Returns whether a line leaves the axis."""
    x = checkpoints(runs["budget"].iloc[0])
    bands = {label: band(cell, centre) for label, cell in runs.groupby("algorithm")}
    lowest = floor(runs["problem"].iloc[0], [lines[1] for lines in bands.values()])
    drawn = []
    cut = False
    for label, lines in bands.items():
        lower, middle, upper = np.maximum(lines, lowest)
        below = np.flatnonzero(lines[1] < lowest)
        end = below[0] + 1 if len(below) else len(x)
        axes.fill_between(x[:end], lower[:end], upper[:end], color=look.colour(label), alpha=0.13, linewidth=0)
        lone = np.isfinite(middle[:end]).sum() == 1
        axes.plot(x[:end], middle[:end], linewidth=1.4, marker="." if lone else "", **look.line(label))
        if len(below):
            axes.plot(x[end - 1], lowest, "v", color=look.colour(label), markersize=5, clip_on=False)
            cut = True
        drawn.append(middle)
    plotting.value_axis(axes, np.concatenate(drawn))
    worst = np.max([middle[-1] for middle in drawn])
    if axes.get_yscale() == "log" and worst > stats.SOLVED:
        axes.set_ylim(top=min(axes.get_ylim()[1], DEPTH * worst))
    return cut
