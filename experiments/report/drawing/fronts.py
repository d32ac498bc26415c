"""The figures of runs with several objectives: a panel for each problem."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from usea.report import plotting
from usea.shared.types import Array
from usea_experiments.report.comparisons import Comparison
from usea_experiments.storage.summaries import best_so_far, checkpoints

from .panels import Panels, pages
from .style import Look


def front_figures(comparison: Comparison, look: Look) -> Iterator[tuple[str, Figure]]:
    runs = comparison.fronts
    with_truth = runs[runs["igd_plus"].map(lambda values: values is not None and np.isfinite(values[-1]))]
    of_two = runs[runs["front"].map(lambda points: len(points) > 0 and len(points[0]) == 2)]
    kinds = {
        "hypervolume": (runs, _hypervolume, "medians", "evaluations", "hypervolume"),
        "igd": (with_truth, _igd_plus, "medians", "evaluations", "IGD+"),
        "attainment": (of_two, _attainment, "what half the runs attain", "first objective", "second objective"),
    }
    for kind, (chosen, draw, title, x_label, y_label) in kinds.items():
        for name, part in pages(runs[runs["problem"].isin(chosen["problem"])], kind, look):
            layout = Panels(part, f"{comparison.title}: {title}", comparison.settings, look, by_dim=False)
            for axes, own in layout.panels:
                draw(axes, own, look)
            yield name, layout.finish(x_label, y_label)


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


def _hypervolume(axes: Axes, runs: pd.DataFrame, look: Look) -> None:
    for label, cell in runs.groupby("algorithm"):
        x = checkpoints(cell["budget"].iloc[0])
        axes.plot(x, np.median(np.maximum(-best_so_far(cell, x), 0), axis=0), **look.line(label))


def _igd_plus(axes: Axes, runs: pd.DataFrame, look: Look) -> None:
    lines = {label: np.median(np.vstack(list(cell["igd_plus"])), axis=0) for label, cell in runs.groupby("algorithm")}
    for label, line in lines.items():
        axes.plot(checkpoints(runs["budget"].iloc[0]), line, **look.line(label))
    plotting.value_axis(axes, np.concatenate(list(lines.values())))


def _attainment(axes: Axes, runs: pd.DataFrame, look: Look) -> None:
    """The axes reach as far as every algorithm's knee, and not to the ends of the worst front."""
    middles = []
    for label, cell in runs.groupby("algorithm"):
        corners = median_attainment([np.array(list(points)).reshape(-1, 2) for points in cell["front"]])
        axes.step(*corners.T, where="post", marker=".", markersize=2, lw=1, **look.line(label))
        middles += [np.median(corners, axis=0)] if len(corners) else []
    if middles:
        low = np.array([axes.dataLim.x0, axes.dataLim.y0])
        high = np.minimum([axes.dataLim.x1, axes.dataLim.y1], low + 4 * (np.max(middles, axis=0) - low))
        for limit, start, end in zip(("xlim", "ylim"), low, high, strict=True):
            if end > start:
                axes.set(**{limit: (start - 0.04 * (end - start), end + 0.04 * (end - start))})
