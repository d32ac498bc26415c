"""Draw the runs' final values: as box plots, and against the dimension."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from usea.report import plotting
from usea.shared.types import Array
from usea_experiments.analysis import stats
from usea_experiments.analysis.implementations import PUBLISHED
from usea_experiments.analysis.samples import centre_and_band
from usea_experiments.report.comparisons import Comparison

from .convergence import BANDS, quantity
from .panels import Panels, pages
from .style import Look

WHISKER = 1.5  # interquartile ranges (Tukey, 1977)
NARROW_BOXES = 7  # that fit half a column


def box_plots(runs: pd.DataFrame, comparison: Comparison, look: Look) -> Iterator[tuple[str, Figure]]:
    """Draw a box for each algorithm on each problem. A published mean has no runs to draw."""
    runs = runs[~runs["algorithm"].str.endswith(PUBLISHED)]
    is_crowded = look.narrow and runs["algorithm"].nunique() > NARROW_BOXES
    for name, part in pages(runs, "box", look, 4 if is_crowded else None):
        layout = Panels(part, f"{comparison.title}: final values", comparison.settings, look, 1 if is_crowded else None)
        labels = list(layout.names)
        layout.names = {label: f"{place}: {own}" for place, (label, own) in enumerate(layout.names.items(), 1)}
        for axes, own in layout.panels:
            _draw_boxes(axes, own, labels, look)
        note = "Runs without a feasible value are left out." * bool(np.isinf(part["best"]).any())
        yield name, layout.finish("algorithm", quantity(part, "final"), note)


def _draw_boxes(axes: Axes, runs: pd.DataFrame, labels: list[str], look: Look) -> None:
    """Draw all of a panel's boxes as a few collections, which takes a tenth of the time of matplotlib's own."""
    errors = _errors(runs)
    boxes, strays = [], []
    for place, label in enumerate(labels, 1):
        if len(sample := errors[(runs["algorithm"] == label).to_numpy() & np.isfinite(errors)]):
            lower, median, upper = np.quantile(sample, [0.25, 0.5, 0.75])
            is_near = np.abs(sample - np.clip(sample, lower, upper)) <= WHISKER * (upper - lower)
            boxes.append((place, sample[is_near].min(), lower, median, upper, sample[is_near].max()))
            strays += [(place, value) for value in sample[~is_near]]
    places, least, lower, median, upper, most = np.reshape(boxes, (-1, 6)).T
    colours = [look.colour(labels[int(place) - 1]) for place in places]
    corners = [
        [(x - 0.32, a), (x + 0.32, a), (x + 0.32, b), (x - 0.32, b)]
        for x, a, b in zip(places, lower, upper, strict=True)
    ]
    axes.vlines([*places, *places], [*least, *upper], [*lower, *most], colours * 2, linewidth=1)
    axes.add_collection(PolyCollection(corners, facecolors=to_rgba_array(colours, 0.35), edgecolors=colours))
    axes.hlines(median, places - 0.32, places + 0.32, colours, linewidth=1.8)
    axes.plot(*np.reshape(strays, (-1, 2)).T, ".", color=plotting.GREY, markersize=3)
    axes.set(xlim=(0.4, len(labels) + 0.6), xticks=range(1, len(labels) + 1))
    plotting.value_axis(axes, errors)


def scaling(runs: pd.DataFrame, comparison: Comparison, look: Look) -> Iterator[tuple[str, Figure]]:
    """Draw each algorithm's final error against the dimension, for the functions that were run at several."""
    centre = comparison.settings.centre
    for name, part in pages(runs[runs.groupby("problem")["dim"].transform("nunique") > 1], "scaling", look):
        layout = Panels(part, f"{comparison.title}: {BANDS[centre]}", comparison.settings, look, by_dim=False)
        for axes, own in layout.panels:
            drawn = []
            for label, line in own.groupby("algorithm"):
                bands = {dim: centre_and_band(_errors(cell), centre) for dim, cell in line.groupby("dim")}
                lower, middle, upper = np.transpose(list(bands.values()))
                axes.fill_between(list(bands), lower, upper, color=look.colour(label), alpha=0.13, linewidth=0)
                axes.plot(list(bands), middle, linewidth=1.4, marker=".", **look.line(label))
                drawn.append(middle)
            dims = np.sort(own["dim"].unique())
            axes.set_xscale("log" if dims[-1] >= 4 * dims[0] else "linear")
            axes.set_xticks(dims, list(map(str, dims)))
            axes.xaxis.set_minor_locator(NullLocator())
            plotting.value_axis(axes, np.concatenate(drawn))
        yield name, layout.finish("variables", quantity(part, "final"))


def _errors(runs: pd.DataFrame) -> Array:
    """Return the final values of one problem's runs. With a known optimum they are distances above it."""
    values, optimum = runs["best"].to_numpy(float), stats.OPTIMA.get(runs["problem"].iloc[0])
    return values if optimum is None else np.maximum(values - optimum, stats.SOLVED)
