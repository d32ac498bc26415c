"""The table and the figures of the fixed-target view."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from usea.report import plotting
from usea.shared.words import listed
from usea_experiments.analysis import stats, targets
from usea_experiments.analysis.implementations import implementations_note

from .comparisons import Comparison
from .drawing.panels import Panels, pages
from .drawing.style import Look
from .grids import Cell, Grid
from .tables import MISSING

POINTS = 60  # along a line


class FixedTarget:
    """The view of one comparison, for these `levels`, or else for each problem's usual targets."""

    def __init__(self, comparison: Comparison, levels: Sequence[float]) -> None:
        self.comparison = comparison
        self.runs = comparison.runs[stats.has_curve(comparison.runs)]
        self.cells = targets.cells(self.runs, levels)
        self._columns = [label for label in comparison.columns if label in set(self.runs["algorithm"])]
        self._names = {label: comparison.settings.name(label) for label in self._columns}

    def grid(self) -> Grid:
        order = stats.ordered(self.cells["problem"])
        groups = self.cells.groupby(["problem", "dim", "target"])
        rows = []
        for (problem, _, target), row in sorted(groups, key=lambda group: (order.index(group[0][0]), -group[0][2])):
            by_label = {cell.algorithm: _cell(cell, row["ert"].min()) for cell in row.itertuples()}
            heading = Cell(problem, f"target {target:.6g}")
            rows.append([heading, *(by_label.get(label, Cell(MISSING)) for label in self._columns)])
        title = f"Evaluations to reach a target: {self.comparison.title}"
        return Grid(
            f"{self.comparison.name}-targets", title, ["problem", *self._names.values()], rows, [], self._notes()
        )

    def _notes(self) -> list[str]:
        notes = [
            "Each cell is the expected running time, in evaluations, over the runs that reached the target. A target "
            "is a distance above the optimum where that is known, and else a value."
        ]
        if left_out := set(self.comparison.runs["algorithm"]) - set(self._columns):
            names = [self.comparison.settings.name(label) for label in stats.ordered(left_out)]
            notes.append(f"Only final values are known of {listed(names)}, which cannot be shown here.")
        if "shipped" in self.runs and self.runs["shipped"].any():
            notes.append(
                "Runs that ship with the USEA harness are known at each 25th of the budget, and rounded up to it."
            )
        if self.runs["rounding"].any():
            notes.append(
                "Some curves were stored rounded. Such a run counts as having reached a target only once that is sure, "
                "so its time may be too long, but its success is exact."
            )
        return [*notes, *filter(None, [implementations_note(self._columns, self._names)])]

    def figures(self, look: Look) -> Iterator[tuple[str, Figure]]:
        for name, part in pages(self.runs[self.runs["problem"].isin(self.cells["problem"])], "ert", look):
            yield name, self._running_times(part, look)
        if len(self.comparison.curves):
            yield "targets", self._data_profile(look)

    def _levels(self, row: pd.DataFrame) -> np.ndarray:
        return self.cells.merge(row[stats.ROW].head(1))["target"].unique()

    def _running_times(self, runs: pd.DataFrame, look: Look) -> Figure:
        layout = Panels(runs, f"{self.comparison.title}: expected running times", self.comparison.settings, look)
        for axes, row in layout.panels:
            levels = self._levels(row)
            easy, hard = levels.max(), levels.min()
            is_wide = hard > 0 and easy > 8 * hard
            x = (np.geomspace if is_wide else np.linspace)(easy, hard, POINTS if easy > hard else 1)
            drawn = []
            for label, cell in row.groupby("algorithm"):
                drawn.append(targets.expected_running_time(cell, targets.hitting_times(cell, x)))
                axes.plot(x, drawn[-1], linewidth=1.4, marker="." if len(x) == 1 else "", **look.line(label))
            if is_wide:
                axes.set_xscale("log")
                plotting.decades(axes.xaxis)
            margin = 0 if easy > hard else abs(easy) or 1
            axes.set_xlim(easy + margin, hard - margin)
            plotting.value_axis(axes, np.concatenate(drawn))
        note = "It is an error where the optimum is known. A line ends where no run gets further."
        return layout.finish("target", "evaluations", note)

    def _data_profile(self, look: Look) -> Figure:
        """Draw Moré and Wild's (2009) profile over all targets. Each problem weighs the same."""
        runs = self.comparison.curves
        x = np.linspace(0, (runs["budget"] / (runs["dim"] + 1)).min(), 201)
        shares: dict[str, list[np.ndarray]] = {label: [] for label in self._columns if label in set(runs["algorithm"])}
        for (_, dim, _), row in runs.groupby(stats.ROW):
            for label, cell in row.groupby("algorithm") if len(levels := self._levels(row)) else []:
                shares[label].append(
                    (targets.hitting_times(cell, levels)[..., None] <= x * (dim + 1)).mean(axis=(0, 1))
                )
        figure = look.figure((7, 4), 2.2, f"{self.comparison.title}: data profile")
        axes = figure.subplots()
        for label in filter(shares.get, shares):
            axes.step(x, np.mean(shares[label], axis=0), where="post", **look.line(label))
        axes.set(xlabel="evaluations / (n + 1)", ylabel="share of targets reached", ylim=(0, 1.02))
        look.legend(figure, {label: self._names[label] for label in shares}, loc="outside right center")
        return figure


def _cell(cell: pd.Series, least: float) -> Cell:
    text = f"{cell.ert:.0f}" if np.isfinite(cell.ert) else "never"
    return Cell(text, f"{cell.successes} of {cell.runs}", best=bool(np.isfinite(least)) and cell.ert == least)
