"""The figures of one comparison."""

import math
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from usea.shared import plotting
from usea.shared.types import Array
from usea_experiments.analysis import stats
from usea_experiments.storage.summaries import best_so_far

from .comparisons import Comparison
from .style import Palette

POINTS = 60  # along a curve
MAX_PANELS = 30
TARGETS = 20  # a problem, in the ECDF
Band = Callable[[Array], Array]


def checkpoints(budget: int) -> Array:
    return np.unique(np.linspace(1, budget, POINTS).round().astype(int))


def quartiles(curves: Array) -> Array:
    """The lower quartile, the median and the upper quartile over runs; NaN where they are not finite."""
    with np.errstate(invalid="ignore"):
        band = np.quantile(curves, [0.25, 0.5, 0.75], axis=0)
    return np.where(np.isfinite(band), band, np.nan)


def comparison_figures(comparison: Comparison, palette: Palette) -> Iterator[tuple[str, Figure]]:
    runs = comparison.runs if comparison.runs["algorithm"].nunique() <= 9 else comparison.ranked_runs
    problems = stats.ordered(runs["problem"])
    for page, start in enumerate(range(0, len(problems), MAX_PANELS), 1):
        part = runs[runs["problem"].isin(problems[start : start + MAX_PANELS])]
        title = f"{comparison.title}: best value so far, median and quartiles"
        name = "convergence" if page == 1 else f"convergence{page}"
        yield name, convergence(part, title, palette)
    yield "ecdf", ecdf(comparison, palette)
    if len(comparison.ranks.columns) > 1:
        yield "time", quality_against_time(comparison, palette)
    if comparison.friedman:
        yield "ranks", critical_difference(comparison, *comparison.friedman, palette)


def convergence(runs: pd.DataFrame, title: str, palette: Palette, band: Band = quartiles, columns: int = 5) -> Figure:
    algorithms = stats.ordered(runs["algorithm"])
    problems = stats.ordered(runs["problem"])
    panels = sorted(runs.groupby(["dim", "problem"]), key=lambda item: (item[0][0], problems.index(item[0][1])))
    columns = min(columns, len(panels))
    rows = math.ceil(len(panels) / columns)
    width = max(7.0, 2.7 * columns)
    per_line = max(1, int(width / (0.6 + 0.07 * max(map(len, algorithms)))))
    top = 0.75 + 0.2 * math.ceil(len(algorithms) / per_line)
    figure = Figure((width, height := (2.2 if len(panels) > 2 else 3.2) * rows + top + 0.4))
    # Fixed margins: a layout engine would take longer than the drawing.
    figure.subplots_adjust(0.7 / width, 0.55 / height, 1 - 0.2 / width, 1 - top / height, 0.3, 0.42)
    for place, ((dim, problem), panel) in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, place)
        x = checkpoints(panel["budget"].iloc[0])
        drawn = []
        for name, cell in panel.groupby("algorithm"):
            lower, middle, upper = band(best_so_far(cell, x))
            axes.fill_between(x, lower, upper, color=palette.colour(name), alpha=0.15, linewidth=0)
            axes.plot(x, middle, linewidth=1.3, marker="." if len(x) == 1 else "", **palette.line(name))
            drawn.append(middle)
        plotting.value_axis(axes, np.concatenate(drawn))
        axes.set_title(problem + (f", n = {dim}" if runs["dim"].nunique() > 1 else ""), y=1.0)
        axes.xaxis.set_major_locator(MaxNLocator(3, integer=True, steps=[1, 2, 2.5, 5, 10]))
    figure.suptitle(title, y=1 - 0.08 / height)
    figure.supxlabel("evaluations", y=0.08 / height, fontsize=9)
    palette.legend(figure, algorithms, loc="upper center", bbox_to_anchor=(0.5, 1 - 0.26 / height), ncols=per_line)
    return figure


def ecdf(comparison: Comparison, palette: Palette) -> Figure:
    """The share of (run, target) pairs reached. No optimum is needed: targets are quantiles of all curves' values."""
    runs = comparison.ranked_runs
    x = checkpoints(runs["budget"].iloc[0])
    shares: dict[str, list[Array]] = {name: [] for name in comparison.ranks.columns}
    for _, row in runs.groupby(stats.ROW):
        curves = {name: best_so_far(cell, x) for name, cell in row.groupby("algorithm")}
        pooled = np.concatenate([np.sort(cell, axis=0)[len(cell) // 2] for cell in curves.values()])
        targets = np.quantile(pooled, np.linspace(0, 0.9, TARGETS), method="lower")
        for name, cell in curves.items():
            shares[name].append(((cell[..., None] <= targets) & np.isfinite(cell[..., None])).mean(axis=(0, 2)))
    figure = Figure((7, 4), layout="constrained")
    axes = figure.subplots()
    for name, reached in shares.items():
        axes.plot(x, np.mean(reached, axis=0), **palette.line(name))
    axes.set(xlabel="evaluations", ylabel="share of targets reached", ylim=(0, 1.02), title=comparison.title)
    palette.legend(figure, list(shares), loc="outside right center")
    return figure


def quality_against_time(comparison: Comparison, palette: Palette) -> Figure:
    seconds = comparison.ranked_runs.groupby("algorithm")["cpu_seconds"].mean().clip(lower=1e-4)
    ranks = comparison.ranks.mean()
    figure = Figure((7, 4), layout="constrained")
    axes = figure.subplots()
    for name, rank in ranks.items():
        axes.plot(seconds[name], rank, "o", color=palette.colour(name))
        axes.annotate(
            name, (seconds[name], rank), xytext=(6, 0), textcoords="offset points", va="center", in_layout=False
        )
    axes.set(xscale="log", xlim=(seconds.min() / 3, seconds.max() * 10), ylim=(len(ranks) + 0.3, 0.7))
    axes.set(xlabel="CPU seconds a run", ylabel="mean rank (1 is best)", title=comparison.title)
    plotting.decades(axes.xaxis)
    return figure


def critical_difference(comparison: Comparison, p: float, difference: float, palette: Palette) -> Figure:
    """Demšar's diagram: bars join the algorithms that Nemenyi's test cannot tell apart."""
    ranks = comparison.ranks.mean().sort_values(kind="stable")
    count = len(ranks)
    values = ranks.to_numpy()
    reach = values.searchsorted(values + (difference if p < stats.ALPHA else np.inf), "right") - 1
    cliques = [(i, j) for i, j in enumerate(reach) if j > i and (i == 0 or j > reach[i - 1])]
    first = 1 + 0.4 * len(cliques)
    half = math.ceil(count / 2)
    figure = Figure((7.5, 1.3 + 0.25 * (first + half)), layout="constrained")
    axes = figure.subplots()
    for i, (name, rank) in enumerate(ranks.items()):
        left = i < half
        end, depth = (0.9, first + i) if left else (count + 0.1, first + count - 1 - i)
        axes.plot([rank, rank, end], [0, depth, depth], clip_on=False, **palette.line(name))
        axes.text(end, depth, f" {name} ({rank:.2f}) ", ha="right" if left else "left", va="center")
    for level, (i, j) in enumerate(cliques, 1):
        axes.plot([values[i] - 0.03, values[j] + 0.03], [0.4 * level] * 2, color=plotting.BLACK, linewidth=3)
    axes.set(xlim=(1, count), ylim=(first + half - 0.5, 0), yticks=[])
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.xaxis.tick_top()
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    figure.suptitle(
        f"{comparison.title}: mean ranks\nFriedman p = {p:.1g}; a bar joins those within {difference:.2f}", size=10
    )
    return figure
