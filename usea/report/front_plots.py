"""Pictures of a front. Importing this loads matplotlib.

In an SVG, what stands for the front's point i has an id that starts with "point-i-", for a page to make it clickable.
"""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from usea.shared.types import Array

from .plotting import BLUE, GREY, ORANGE, VERMILION

MARKS: dict[str, dict[str, Any]] = {
    "front": {"color": BLUE, "marker": "o", "markersize": 5, "zorder": 3},
    "end": {"color": ORANGE, "marker": "s", "markersize": 7, "zorder": 4},
    "knee": {"color": VERMILION, "marker": "*", "markersize": 13, "zorder": 5},
}
BEHIND = 0.3  # of the front's extent: how far an axis goes on past it
LONGEST_LABEL = 28  # characters


class Shown(NamedTuple):
    """This is a front to draw, with its values in the user's signs."""

    names: Sequence[str]
    signs: Array  # −1 for an objective that is maximised
    front: Array
    knee: int

    def kinds(self) -> list[str]:
        """Return each point's key in `MARKS`. An end is the best point in one objective."""
        ends = (self.signs * self.front).argmin(axis=0)
        return ["knee" if i == self.knee else "end" if i in ends else "front" for i in range(len(self.front))]

    def label(self, objective: int) -> str:
        return f"{self.names[objective][:LONGEST_LABEL]} ({'max' if self.signs[objective] < 0 else 'min'})"


def pairs(shown: Shown, others: Array) -> Figure:
    """Draw a scatter for each two objectives, with the `others` that lie near the front behind it."""
    count = len(shown.names) - 1
    figure = Figure((5.6, 4.2) if count == 1 else (2 + 1.7 * count, 1.6 + 1.6 * count), layout="constrained")
    grid = figure.subplots(count, count, sharex="col", sharey="row", squeeze=False)
    low, high = shown.front.min(axis=0), shown.front.max(axis=0)
    room = BEHIND * np.where(high > low, high - low, np.inf)
    others = others[((others >= low - room) & (others <= high + room)).all(axis=1)]
    for row, column in itertools.product(range(count), repeat=2):
        if column > row:
            grid[row, column].set_axis_off()
        else:
            _scatter(grid[row, column], shown, others, column, row + 1)
            grid[row, column].label_outer()
    handles = [Line2D([], [], ls="", **mark) for mark in [*MARKS.values(), {"color": GREY, "marker": "."}]]
    figure.legend(handles, [*MARKS, "other"], loc="outside upper center", ncols=4, handletextpad=0.1)
    return figure


def _scatter(axes: Axes, shown: Shown, others: Array, x: int, y: int) -> None:
    axes.plot(others[:, x], others[:, y], ".", color=GREY, markersize=3, alpha=0.6)
    for i, (point, kind) in enumerate(zip(shown.front, shown.kinds(), strict=True)):
        axes.plot(point[x], point[y], gid=f"point-{i}-{x}-{y}", **MARKS[kind])
    axes.set(xlabel=shown.label(x), ylabel=shown.label(y))
    axes.locator_params(nbins=6 if len(shown.names) == 2 else 3)


def parallel(shown: Shown) -> Figure:
    """Draw parallel coordinates, with the best value of each objective at the bottom."""
    F = shown.signs * shown.front
    best, worst = F.min(axis=0), F.max(axis=0)
    heights = (F - best) / np.where(worst > best, worst - best, 1)
    figure = Figure((5.6, 3.8), layout="constrained")
    axes = figure.subplots()
    for i, (line, kind) in enumerate(zip(heights, shown.kinds(), strict=True)):
        width, alpha = (1.0, 0.45) if kind == "front" else (2.2, 1.0)
        mark = MARKS[kind]
        axes.plot(line, gid=f"point-{i}-line", color=mark["color"], zorder=mark["zorder"], lw=width, alpha=alpha)
    for j, sign in enumerate(shown.signs):
        axes.plot([j, j], [0, 1], color=GREY, lw=0.8)
        axes.text(j, 1.02, f"{sign * worst[j]:.4g}", ha="center", va="bottom")
    labels = [f"{sign * best[j]:.4g}\n{shown.label(j)}" for j, sign in enumerate(shown.signs)]
    axes.set_xticks(range(len(labels)), labels)
    axes.set(yticks=[], ylim=(-0.02, 1.08), ylabel="← better")
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.tick_params(length=0)
    return figure
