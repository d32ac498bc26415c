"""A figure with a panel for each problem and dimension, and a line for each algorithm."""

import math
from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from usea_experiments.analysis import stats
from usea_experiments.report.comparisons import Settings

from .style import Palette

MAX_PANELS = 30


def pages(runs: pd.DataFrame, name: str) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield the name and the runs of each figure, where one cannot hold all the problems."""
    problems = stats.ordered(runs["problem"])
    for page, start in enumerate(range(0, len(problems), MAX_PANELS), 1):
        yield name if page == 1 else f"{name}{page}", runs[runs["problem"].isin(problems[start : start + MAX_PANELS])]


class Panels:
    """Draw into each of `panels`, and then call `finish`."""

    def __init__(self, runs: pd.DataFrame, settings: Settings, palette: Palette, columns: int = 5) -> None:
        self._palette = palette
        self._names = {label: settings.name(label) for label in stats.ordered(runs["algorithm"], settings.order)}
        problems = stats.ordered(runs["problem"])
        one_dim = runs["dim"].nunique() == 1
        groups = sorted(runs.groupby(["dim", "problem"]), key=lambda item: problems.index(item[0][1]))
        if len(groups) > len(problems):
            groups.sort(key=lambda item: item[0][0])
        columns = min(columns, len(groups))
        rows = math.ceil(len(groups) / columns)
        width = max(7.0, 2.5 * columns)
        self._per_line = max(1, int(width / (0.7 + 0.075 * max(map(len, self._names.values())))))
        top = 0.8 + 0.22 * math.ceil(len(self._names) / self._per_line)
        height = (2.1 if len(groups) > 2 else 3.2) * rows + top + 0.5
        self._figure = Figure((width, height))
        # Fixed margins: a layout engine would take longer than the drawing.
        self._figure.subplots_adjust(0.8 / width, 0.65 / height, 1 - 0.2 / width, 1 - top / height, 0.3, 0.42)
        self.panels: list[tuple[Axes, pd.DataFrame]] = []
        for place, ((dim, problem), own) in enumerate(groups, 1):
            axes = self._figure.add_subplot(rows, columns, place)
            axes.set_title(problem + ("" if one_dim else f", n = {dim}"), y=1.0)
            axes.set_xlim(0, 1.02 * own["budget"].iloc[0])
            axes.xaxis.set_major_locator(MaxNLocator(3, integer=True, steps=[1, 2, 2.5, 5, 10]))
            self.panels.append((axes, own))

    def finish(self, title: str, x_label: str, y_label: str) -> Figure:
        figure = self._figure
        width, height = figure.get_size_inches()
        figure.suptitle(title, y=1 - 0.08 / height)
        figure.supxlabel(x_label, y=0.08 / height, fontsize=10)
        figure.supylabel(y_label, x=0.06 / width, fontsize=10)
        anchor = (0.5, 1 - 0.28 / height)
        self._palette.legend(figure, self._names, loc="upper center", bbox_to_anchor=anchor, ncols=self._per_line)
        return figure
