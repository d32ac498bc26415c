"""Lay out a figure with a panel for each problem, and a colour for each algorithm."""

import math
from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from usea_experiments.analysis import stats
from usea_experiments.report.comparisons import Settings

from .style import Look

MOST_PROBLEMS = {False: 30, True: 8}  # in one figure, for a page and for a column


def pages(runs: pd.DataFrame, name: str, look: Look, most: int | None = None) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield the name and the runs of each figure, where one cannot hold all the problems."""
    problems, most = stats.ordered(runs["problem"]), most or MOST_PROBLEMS[look.narrow]
    for page, start in enumerate(range(0, len(problems), most), 1):
        yield name if page == 1 else f"{name}{page}", runs[runs["problem"].isin(problems[start : start + most])]


class Panels:
    """Draw into each of `panels`, and then call `finish`. Unless `by_dim` is false, each size has its own panel."""

    def __init__(
        self,
        runs: pd.DataFrame,
        title: str,
        settings: Settings,
        look: Look,
        columns: int | None = None,
        by_dim: bool = True,
    ) -> None:
        self._look, self._title = look, title
        self.names = {label: settings.name(label) for label in stats.ordered(runs["algorithm"], settings.order)}
        problems = stats.ordered(runs["problem"])
        groups = [own for _, own in runs.groupby(["dim", "problem"] if by_dim else ["problem"])]
        groups.sort(key=lambda own: problems.index(own["problem"].iloc[0]))
        if len(groups) > len(problems):
            groups.sort(key=lambda own: own["dim"].iloc[0])
        columns = min(columns or (2 if look.narrow else 5), len(groups))
        rows = math.ceil(len(groups) / columns)
        if look.narrow:
            self._figure = look.figure((0, 0), 0.3 + (1.3 if len(groups) > 1 else 2) * rows, title)
        else:
            self._figure = self._wide_figure(rows, columns)
        self.panels: list[tuple[Axes, pd.DataFrame]] = []
        for place, own in enumerate(groups, 1):
            axes = self._figure.add_subplot(rows, columns, place)
            size = f", n = {own['dim'].iloc[0]}" if by_dim and runs["dim"].nunique() > 1 else ""
            axes.set_title(own["problem"].iloc[0] + size, y=1.0)
            self.panels.append((axes, own))

    def _wide_figure(self, rows: int, columns: int) -> Figure:
        """Return a figure with fixed margins, since a layout engine would take longer than the drawing."""
        width = max(7.0, 2.5 * columns)
        self._per_line = max(1, int(width / (0.9 + 0.075 * max(map(len, self.names.values())))))
        top = 0.8 + 0.22 * math.ceil(len(self.names) / self._per_line)
        height = (2.1 if rows * columns > 2 else 3.2) * rows + top + 0.5
        figure = Figure((width, height))
        figure.subplots_adjust(0.8 / width, 0.65 / height, 1 - 0.2 / width, 1 - top / height, 0.3, 0.42)
        return figure

    def span_the_budget(self) -> None:
        for axes, own in self.panels:
            axes.set_xlim(0, 1.02 * own["budget"].iloc[0])
            axes.xaxis.set_major_locator(MaxNLocator(3, integer=True, steps=[1, 2, 2.5, 5, 10]))

    def finish(self, x_label: str, y_label: str, note: str = "") -> Figure:
        figure = self._figure
        figure.set_label(f"{self._title}. {note}".strip())
        if self._look.narrow:
            figure.supxlabel(x_label)
            figure.supylabel(y_label)
            self._look.legend(figure, self.names)
            return figure
        width, height = figure.get_size_inches()
        figure.suptitle(self._title, y=1 - 0.08 / height)
        figure.supxlabel(f"{x_label}      {note}".strip(), y=0.08 / height, fontsize=10)
        figure.supylabel(y_label, x=0.06 / width, fontsize=10)
        anchor = (0.5, 1 - 0.28 / height)
        self._look.legend(figure, self.names, loc="upper center", bbox_to_anchor=anchor, ncols=self._per_line)
        return figure
