"""The figures of one comparison."""

import math
from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from usea.problems import suites
from usea.report import plotting
from usea.shared.types import Array
from usea_experiments.analysis import profiles, significance, stats
from usea_experiments.report.comparisons import Comparison
from usea_experiments.report.tables import MAX_COLUMNS
from usea_experiments.storage.summaries import best_so_far, checkpoints

from .convergence import convergence
from .fronts import front_figures
from .panels import pages
from .style import Palette

TARGETS = 20  # a problem, in the ECDF


def comparison_figures(comparison: Comparison, palette: Palette) -> Iterator[tuple[str, Figure]]:
    if comparison.runs.empty:
        return
    runs = comparison.runs if len(comparison.columns) <= MAX_COLUMNS else comparison.ranked_runs
    if len(comparison.fronts):
        yield from front_figures(comparison, palette)
    for name, part in pages(runs[runs["front"].isna()], "convergence"):
        yield name, convergence(part, comparison.title, comparison.settings, palette)
    if len(comparison.curves):
        yield "ecdf", ecdf(comparison, palette)
    if len(comparison.curves) and runs["problem"].isin(suites.BY_CONFIG["calibration"]).all():
        yield "profile", data_profile(comparison, palette)
    if len(comparison.ranks.columns) > 1 and comparison.ranked_runs["cpu_seconds"].notna().any():
        yield "time", quality_against_time(comparison, palette)
    if comparison.friedman:
        p, difference = comparison.friedman
        yield "ranks", critical_difference(comparison, p, difference, palette)


def ecdf(comparison: Comparison, palette: Palette) -> Figure:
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
    figure = Figure((7, 4), layout="constrained")
    axes = figure.subplots()
    one_budget = runs["budget"].nunique() == 1
    for name, reached in shares.items():
        axes.plot(x if one_budget else x / longest, np.mean(reached, axis=0), **palette.line(name))
    axes.set_xlabel("evaluations" if one_budget else "share of the budget")
    axes.set(ylabel="share of targets reached", ylim=(0, 1.02), title=comparison.title)
    ending = sorted(shares, key=lambda label: -np.mean(shares[label], axis=0)[-1])  # the order of the lines' ends
    palette.legend(figure, {label: comparison.settings.name(label) for label in ending}, loc="outside right center")
    return figure


def data_profile(comparison: Comparison, palette: Palette) -> Figure:
    """It ends where the first problem's budget does. Each problem weighs the same, whatever its seeds."""
    runs = comparison.curves
    real = runs["problem"].isin(suites.REAL_FITS)
    panels = {
        f"Moré and Wild's, solved to {profiles.TOLERANCE:g}": runs[~real],
        f"Real fits, within {profiles.REAL_TOLERANCE:.0%} of the optimum": runs[real],
    }
    panels = {title: part for title, part in panels.items() if len(part)}
    figure = Figure((3 + 3.5 * len(panels), 3.6), layout="constrained")
    for axes, (title, part) in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels.items(), strict=True):
        x = np.linspace(0, (part["budget"] / (part["dim"] + 1)).min(), 201)
        costs = profiles.cost_to_solve(part)
        for label, own in costs.groupby(part["algorithm"]):
            shares = [(cell.to_numpy()[:, None] <= x).mean(axis=0) for _, cell in own.groupby(part["problem"])]
            axes.step(x, np.mean(shares, axis=0), where="post", **palette.line(label))
        axes.set(xlabel="evaluations / (n + 1)", ylabel="share solved", ylim=(0, 1.02), title=title)
    names = {label: comparison.settings.name(label) for label in comparison.mean_ranks.index}
    names = {label: name for label, name in names.items() if label in set(runs["algorithm"])}
    palette.legend(figure, names, loc="outside right center")
    return figure


def quality_against_time(comparison: Comparison, palette: Palette) -> Figure:
    """A row for each algorithm, the best on top."""
    ranks = comparison.mean_ranks
    seconds = comparison.ranked_runs.groupby("algorithm")["cpu_seconds"].mean().clip(lower=1e-4)[ranks.index]
    figure = Figure((7, 1.2 + 0.3 * len(ranks)), layout="constrained")
    left, right = figure.subplots(1, 2, sharey=True)
    for place, label in enumerate(ranks.index):
        plotting.labelled_dot(left, ranks[label], place, f"{ranks[label]:.2f}", palette.colour(label))
        if np.isnan(seconds[label]):
            right.text(0.02, place, "not measured here", va="center", transform=right.get_yaxis_transform())
        else:
            plotting.labelled_dot(right, seconds[label], place, plotting.seconds(seconds[label]), palette.colour(label))
    left.set_yticks(range(len(ranks)), [comparison.settings.name(label) for label in ranks.index])
    left.set(xlim=(0.8, 1.15 * len(ranks)), ylim=(len(ranks) - 0.5, -0.5), xlabel="mean rank (1 is best)")
    left.xaxis.set_major_locator(MaxNLocator(integer=True))
    right.set(xscale="log", xlim=(seconds.min() / 3, seconds.max() * 10), xlabel="CPU time of a run, in seconds")
    plotting.decades(right.xaxis)
    for axes in (left, right):
        axes.grid(axis="y", color="0.92")
    figure.suptitle(comparison.title, size=10)
    return figure


def critical_difference(comparison: Comparison, p: float, difference: float, palette: Palette) -> Figure:
    """Demšar's diagram: bars join the algorithms that Nemenyi's test cannot tell apart."""
    ranks = comparison.mean_ranks
    count = len(ranks)
    values = ranks.to_numpy()
    reach = values.searchsorted(values + (difference if p < significance.ALPHA else np.inf), "right") - 1
    cliques = [(i, j) for i, j in enumerate(reach) if j > i and (i == 0 or j > reach[i - 1])]
    first = 1 + 0.4 * len(cliques)
    half = math.ceil(count / 2)
    figure = Figure((7.5, 1.3 + 0.25 * (first + half)), layout="constrained")
    axes = figure.subplots()
    for i, (label, rank) in enumerate(ranks.items()):
        name = comparison.settings.name(label)
        left = i < half
        end, depth = (0.9, first + i) if left else (count + 0.1, first + count - 1 - i)
        axes.plot([rank, rank, end], [0, depth, depth], clip_on=False, **palette.line(label))
        axes.text(end, depth, f" {name} ({rank:.2f}) ", ha="right" if left else "left", va="center")
    for level, (i, j) in enumerate(cliques, 1):
        axes.plot([values[i] - 0.03, values[j] + 0.03], [0.4 * level] * 2, color=plotting.BLACK, linewidth=3)
    axes.set(xlim=(1, count), ylim=(first + half - 0.5, 0), yticks=[])
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.xaxis.tick_top()
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    reading = (
        f"A bar joins those that differ by under {difference:.2f}, which is not significant (Friedman p = {p:.1g})"
    )
    if p >= significance.ALPHA:
        reading = f"No difference is significant (Friedman p = {p:.2g})"
    figure.suptitle(f"{comparison.title}: mean ranks, 1 is best\n{reading}", size=10)
    return figure
