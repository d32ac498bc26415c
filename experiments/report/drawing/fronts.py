"""The figures of runs with several objectives: a panel for each problem."""

import math
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from usea.report import plotting
from usea.shared.types import Array
from usea_experiments.analysis import stats
from usea_experiments.report.comparisons import Comparison
from usea_experiments.storage.summaries import best_so_far, checkpoints

from .style import Palette

COLUMNS = 5
Drawing = Callable[[Axes, pd.DataFrame, Palette], None]  # of one problem's runs


def front_figures(comparison: Comparison, palette: Palette) -> Iterator[tuple[str, Figure]]:
    runs = comparison.fronts
    with_truth = runs[runs["igd_plus"].map(lambda values: np.isfinite(values[-1]))]
    of_two = runs[runs["front"].map(lambda points: len(points) > 0 and len(points[0]) == 2)]
    kinds = {
        "hypervolume": (runs, _hypervolume, "median hypervolume against evaluations"),
        "igd": (runs[runs["problem"].isin(with_truth["problem"])], _igd_plus, "median IGD+ against evaluations"),
        "attainment": (runs[runs["problem"].isin(of_two["problem"])], _attainment, "what half the runs attain"),
    }
    for kind, (part, draw, title) in kinds.items():
        if len(part):
            yield kind, _panels(part, draw, f"{comparison.title}: {title}", comparison, palette)


def median_attainment(fronts: list[Array]) -> Array:
    """The corners of the region that half of these fronts of two objectives dominate (Fonseca and Fleming, 1996)."""
    import moocore

    found = [front for front in fronts if len(front)]
    level = 100 * math.ceil(len(fronts) / 2) / max(len(found), 1)
    if not found or level > 100:
        return np.empty((0, 2))
    sets = np.repeat(np.arange(len(found)), list(map(len, found)))
    corners = moocore.eaf(np.vstack(found), sets, percentiles=[level - 1e-9])[:, :2]
    return corners[np.argsort(corners[:, 0])]


def _panels(runs: pd.DataFrame, draw: Drawing, title: str, comparison: Comparison, palette: Palette) -> Figure:
    problems = stats.ordered(runs["problem"])
    columns = min(COLUMNS, len(problems))
    rows = math.ceil(len(problems) / columns)
    figure = Figure((max(7.0, 2.5 * columns), 1.2 + 2.1 * rows), layout="constrained")
    for place, problem in enumerate(problems, 1):
        axes = figure.add_subplot(rows, columns, place, title=problem)
        draw(axes, runs[runs["problem"] == problem], palette)
    figure.suptitle(title)
    names = {label: comparison.settings.name(label) for label in comparison.columns}
    palette.legend(figure, names, loc="outside lower center", ncols=min(len(names), columns + 1))
    return figure


def _hypervolume(axes: Axes, runs: pd.DataFrame, palette: Palette) -> None:
    for label, cell in runs.groupby("algorithm"):
        x = checkpoints(cell["budget"].iloc[0])
        axes.plot(x, np.median(np.maximum(-best_so_far(cell, x), 0), axis=0), **palette.line(label))


def _igd_plus(axes: Axes, runs: pd.DataFrame, palette: Palette) -> None:
    lines = {label: np.median(np.vstack(list(cell["igd_plus"])), axis=0) for label, cell in runs.groupby("algorithm")}
    for label, line in lines.items():
        axes.plot(checkpoints(runs["budget"].iloc[0]), line, **palette.line(label))
    plotting.value_axis(axes, np.concatenate(list(lines.values())))


def _attainment(axes: Axes, runs: pd.DataFrame, palette: Palette) -> None:
    """The axes reach as far as every algorithm's knee, and not to the ends of the worst front."""
    middles = []
    for label, cell in runs.groupby("algorithm"):
        corners = median_attainment([np.array(list(points)).reshape(-1, 2) for points in cell["front"]])
        axes.step(*corners.T, where="post", marker=".", markersize=2, lw=1, **palette.line(label))
        middles += [np.median(corners, axis=0)] if len(corners) else []
    if middles:
        low = np.array([axes.dataLim.x0, axes.dataLim.y0])
        high = np.minimum([axes.dataLim.x1, axes.dataLim.y1], low + 4 * (np.max(middles, axis=0) - low))
        for limit, start, end in zip(("xlim", "ylim"), low, high, strict=True):
            if end > start:
                axes.set(**{limit: (start - 0.04 * (end - start), end + 0.04 * (end - start))})
