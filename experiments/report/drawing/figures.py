"""The figures of one comparison."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from usea.problems import suites
from usea.report import plotting
from usea.shared.types import Array
from usea_experiments.analysis import duels, profiles, stats
from usea_experiments.report.comparisons import Comparison
from usea_experiments.report.tables import MAX_COLUMNS
from usea_experiments.storage.summaries import best_so_far, checkpoints

from .convergence import convergence
from .finals import box_plots, scaling
from .fronts import front_figures
from .panels import pages
from .style import Look

TARGETS = 20  # a problem, in the ECDF


def comparison_figures(comparison: Comparison, look: Look) -> Iterator[tuple[str, Figure]]:
    if comparison.runs.empty:
        return
    runs = _drawn_runs(comparison)
    if len(comparison.fronts):
        yield from front_figures(comparison, look)
    for name, part in pages(runs[runs["front"].isna()], "convergence", look):
        yield name, convergence(part, comparison.title, comparison.settings, look)
    yield from box_plots(runs, comparison, look)
    if len(comparison.curves):
        yield "ecdf", ecdf(comparison, look)
    if len(comparison.curves) and runs["problem"].isin(suites.BY_CONFIG["calibration"]).all():
        yield "profile", data_profile(comparison, look)
    if len(comparison.ranks.columns) > 1 and comparison.ranked_runs["cpu_seconds"].notna().any():
        yield "time", quality_against_time(comparison, look)
    if min(comparison.ranks.shape) > 1:
        yield "ranks", mean_ranks(comparison, look)


def figures_across_dimensions(comparison: Comparison, look: Look) -> Iterator[tuple[str, Figure]]:
    yield from scaling(_drawn_runs(comparison), comparison, look)


def _drawn_runs(comparison: Comparison) -> pd.DataFrame:
    return comparison.runs if len(comparison.columns) <= MAX_COLUMNS else comparison.ranked_runs


def ecdf(comparison: Comparison, look: Look) -> Figure:
    """The share of (run, target) pairs reached. No optimum is needed: targets are quantiles of all curves' values."""
    runs = comparison.curves
    longest = runs["budget"].max()
    x = checkpoints(longest)
    shares: dict[str, list[Array]] = {name: [] for name in comparison.ranks.columns if name in set(runs["algorithm"])}
    for (budget, *_), row in runs.groupby(stats.ROW):
        evaluations = np.ceil(x * budget / longest)
        curves = {name: best_so_far(cell, evaluations) for name, cell in row.groupby("algorithm")}
        pooled = np.concatenate([np.sort(cell, axis=0)[len(cell) // 2] for cell in curves.values()])
        targets = np.quantile(pooled, np.linspace(0, 0.9, TARGETS), method="lower")
        for name, cell in curves.items():
            shares[name].append(((cell[..., None] <= targets) & np.isfinite(cell[..., None])).mean(axis=(0, 2)))
    figure = look.figure((7, 4), 2.2, f"{comparison.title}: targets reached")
    axes = figure.subplots()
    one_budget = runs["budget"].nunique() == 1
    for name, reached in shares.items():
        axes.plot(x if one_budget else x / longest, np.mean(reached, axis=0), **look.line(name))
    axes.set_xlabel("evaluations" if one_budget else "share of the budget")
    axes.set(ylabel="share of targets reached", ylim=(0, 1.02))
    ending = sorted(shares, key=lambda label: -np.mean(shares[label], axis=0)[-1])  # the order of the lines' ends
    look.legend(figure, {label: comparison.settings.name(label) for label in ending}, loc="outside right center")
    return figure


def data_profile(comparison: Comparison, look: Look) -> Figure:
    """It ends where the first problem's budget does. Each problem weighs the same, whatever its seeds."""
    runs = comparison.curves
    real = runs["problem"].isin(suites.REAL_FITS)
    panels = {
        f"Moré and Wild's, solved to {profiles.TOLERANCE:g}": runs[~real],
        f"Real fits, within {profiles.REAL_TOLERANCE:.0%} of the optimum": runs[real],
    }
    panels = {title: part for title, part in panels.items() if len(part)}
    figure = look.figure((3 + 3.5 * len(panels), 3.6), 2 * len(panels), f"{comparison.title}: data profile")
    for axes, (title, part) in zip(look.grid(figure, 1, len(panels)), panels.items(), strict=True):
        x = np.linspace(0, (part["budget"] / (part["dim"] + 1)).min(), 201)
        costs = profiles.cost_to_solve(part)
        for label, own in costs.groupby(part["algorithm"]):
            shares = [(cell.to_numpy()[:, None] <= x).mean(axis=0) for _, cell in own.groupby(part["problem"])]
            axes.step(x, np.mean(shares, axis=0), where="post", **look.line(label))
        axes.set(xlabel="evaluations / (n + 1)", ylabel="share solved", ylim=(0, 1.02), title=title)
    names = {label: comparison.settings.name(label) for label in comparison.mean_ranks.index}
    names = {label: name for label, name in names.items() if label in set(runs["algorithm"])}
    look.legend(figure, names, loc="outside right center")
    return figure


def quality_against_time(comparison: Comparison, look: Look) -> Figure:
    """A row for each algorithm, the best on top."""
    ranks = comparison.mean_ranks
    seconds = comparison.ranked_runs.groupby("algorithm")["cpu_seconds"].mean().clip(lower=1e-4)[ranks.index]
    figure = look.figure((7, 1.2 + 0.3 * len(ranks)), 1 + 0.32 * len(ranks), f"{comparison.title}: quality and time")
    left, right = look.grid(figure, 1, 2, sharey=True)
    for place, label in enumerate(ranks.index):
        plotting.labelled_dot(left, ranks[label], place, f"{ranks[label]:.2f}", look.colour(label))
        if np.isnan(seconds[label]):
            right.text(0.02, place, "not measured here", va="center", transform=right.get_yaxis_transform())
        else:
            plotting.labelled_dot(right, seconds[label], place, plotting.seconds(seconds[label]), look.colour(label))
    _rank_axes(left, comparison)
    right.set(xscale="log", xlim=(seconds.min() / 3, seconds.max() * 30), xlabel="CPU seconds a run")
    plotting.decades(right.xaxis)
    right.grid(axis="y", color="0.92")
    return figure


def mean_ranks(comparison: Comparison, look: Look) -> Figure:
    """Draw a dot for each algorithm's mean rank. A star marks one that differs significantly from the reference."""
    ranks = comparison.mean_ranks
    verdicts = comparison.duels["verdict"].reindex(ranks.index)
    reference = comparison.settings.name(comparison.reference)
    note = f"A star marks a significant difference from {reference},\nby {duels.RULE}."
    if not verdicts.isin(["+", "-", "~"]).any():
        note = duels.TOO_FEW_NOTE
    figure = look.figure((7, 1.5 + 0.3 * len(ranks)), 0.6 + 0.16 * len(ranks), f"{comparison.title}: mean ranks", note)
    axes = figure.subplots()
    for place, (label, rank) in enumerate(ranks.items()):
        star = " *" if verdicts[label] in ("+", "-") else ""
        plotting.labelled_dot(axes, rank, place, f"{rank:.2f}{star}", look.colour(label))
    _rank_axes(axes, comparison)
    return figure


def _rank_axes(axes: Axes, comparison: Comparison) -> None:
    count = len(comparison.mean_ranks)
    axes.set_yticks(range(count), [comparison.settings.name(label) for label in comparison.mean_ranks.index])
    axes.set(xlim=(0.8, 1.3 * count), ylim=(count - 0.5, -0.5), xlabel="mean rank (1 is best)")
    axes.set_xticks(range(1, count + 1, math.ceil(count / 8)))
    axes.grid(axis="y", color="0.92")
