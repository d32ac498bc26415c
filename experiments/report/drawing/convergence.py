"""The best value so far against the evaluations, for the figures and the page alike."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from usea.shared import plotting
from usea.shared.types import Array
from usea_experiments.analysis import stats
from usea_experiments.analysis.samples import quantiles
from usea_experiments.report.comparisons import Settings
from usea_experiments.storage.summaries import best_so_far, checkpoints

from .style import Palette

BANDS = {"mean": "mean and its standard error", "median": "median and quartiles"}
ROUNDING = 0.003  # of a stored curve, at most
DEPTH = 1e4  # how far an axis may reach beyond the final values, so that no line flattens the others


def band(runs: pd.DataFrame, centre: str) -> Array:
    """For one cell, at its checkpoints: the lower edge, the centre that its table shows, and the upper edge.

    Where the optimum is known, they are distances above it. They are NaN where they are not finite.
    """
    curves = best_so_far(runs, checkpoints(runs["budget"].iloc[0]))
    finals = runs[["best"]].to_numpy()
    # Curves are stored rounded, which would show once a large optimum is taken off.
    curves = np.where((curves == curves[:, -1:]) & np.isclose(curves, finals, rtol=ROUNDING, atol=0), finals, curves)
    curves[:, -1:] = finals  # under noise that is the reported point's value, and not the least one met
    with np.errstate(invalid="ignore", over="ignore"):
        if centre == "median":
            lines = quantiles(curves, [0.25, 0.5, 0.75])
        else:
            error = curves.std(axis=0, ddof=min(1, len(curves) - 1)) / math.sqrt(len(curves))
            lines = curves.mean(axis=0) + np.outer([-1, 0, 1], np.nan_to_num(error, posinf=0))
    if (optimum := stats.OPTIMA.get(runs["problem"].iloc[0], 0.0)) != 0:
        lines = np.maximum(lines - optimum, 0)
    return np.where(np.isfinite(lines), lines, np.nan)


def floor(problem: str, middles: list[Array]) -> float:
    """The least value that an axis shows. A line that falls below it ends there."""
    finals = [middle[-1] for middle in middles if middle[-1] >= 0]
    if problem not in stats.OPTIMA or not finals or any((middle < 0).any() for middle in middles):
        return -math.inf
    return max(stats.SOLVED, float(np.sort(finals)[len(finals) // 2]) / DEPTH)


def convergence(runs: pd.DataFrame, title: str, settings: Settings, palette: Palette, columns: int = 5) -> Figure:
    """A panel for each problem and dimension."""
    names = {label: settings.name(label) for label in stats.ordered(runs["algorithm"], settings.order)}
    problems = stats.ordered(runs["problem"])
    one_dim = runs["dim"].nunique() == 1
    panels = sorted(runs.groupby(["dim", "problem"]), key=lambda item: problems.index(item[0][1]))
    if len(panels) > len(problems):
        panels.sort(key=lambda item: item[0][0])
    columns = min(columns, len(panels))
    rows = math.ceil(len(panels) / columns)
    width = max(7.0, 2.5 * columns)
    per_line = max(1, int(width / (0.7 + 0.075 * max(map(len, names.values())))))
    top = 0.8 + 0.22 * math.ceil(len(names) / per_line)
    height = (2.1 if len(panels) > 2 else 3.2) * rows + top + 0.5
    figure = Figure((width, height))
    # Fixed margins: a layout engine would take longer than the drawing.
    figure.subplots_adjust(0.8 / width, 0.65 / height, 1 - 0.2 / width, 1 - top / height, 0.3, 0.42)
    cut = False
    for place, ((dim, problem), panel) in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, place)
        cut |= _draw_panel(axes, panel, settings.centre, palette)
        axes.set_title(problem + ("" if one_dim else f", n = {dim}"), y=1.0)
    known = all(problem in stats.OPTIMA for problem in problems)
    quantity = "best value so far" + (", above the optimum" if known else "")
    if not known and any(stats.OPTIMA.get(problem) for problem in problems):
        quantity += ", less the optimum where known"
    figure.suptitle(f"{title}: {BANDS[settings.centre]}", y=1 - 0.08 / height)
    figure.supxlabel("evaluations" + ("      (▼ goes on below the axis)" if cut else ""), y=0.08 / height, fontsize=10)
    figure.supylabel(quantity, x=0.06 / width, fontsize=10)
    palette.legend(figure, names, loc="upper center", bbox_to_anchor=(0.5, 1 - 0.28 / height), ncols=per_line)
    return figure


def _draw_panel(axes: Axes, runs: pd.DataFrame, centre: str, palette: Palette) -> bool:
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
        axes.fill_between(x[:end], lower[:end], upper[:end], color=palette.colour(label), alpha=0.13, linewidth=0)
        lone = np.isfinite(middle[:end]).sum() == 1
        axes.plot(x[:end], middle[:end], linewidth=1.4, marker="." if lone else "", **palette.line(label))
        if len(below):
            axes.plot(x[end - 1], lowest, "v", color=palette.colour(label), markersize=5, clip_on=False)
            cut = True
        drawn.append(middle)
    plotting.value_axis(axes, np.concatenate(drawn))
    worst = np.max([middle[-1] for middle in drawn])
    if axes.get_yscale() == "log" and worst > stats.SOLVED:
        axes.set_ylim(top=min(axes.get_ylim()[1], DEPTH * worst))
    axes.set_xlim(0, 1.02 * x[-1])
    axes.xaxis.set_major_locator(MaxNLocator(3, integer=True, steps=[1, 2, 2.5, 5, 10]))
    return cut
