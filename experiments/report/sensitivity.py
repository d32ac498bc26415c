"""Show how an algorithm's results change with some of its options: the table and the figure of `--by`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from usea.shared.checks import unknown
from usea.shared.errors import UserError
from usea_experiments.analysis import stats
from usea_experiments.storage import configs

from .comparisons import Comparison, run_counts
from .drawing.style import Look
from .grids import Cell, Grid
from .tables import MISSING

STRONGEST = 100  # percent, at which a colour is full
MOST_CASES = {False: 16, True: 8}  # in a figure, for a page and for a column. With more, it shows only their mean.


def chosen_options(runs: pd.DataFrame, words: Sequence[str]) -> list[str]:
    """Return the keys of the swept options that these words name. The end of a key will do, as F for operator.F."""
    keys = [key for key in configs.swept_options(runs) if not key.startswith("problem.")]
    chosen = []
    for word in words:
        ending = "." + word.removeprefix("algorithm.")
        found = [key for key in keys if key == word] or [key for key in keys if f".{key}".endswith(ending)]
        if len(found) != 1:
            raise UserError(f"--by: {unknown('swept option of an algorithm', word, found or keys)}")
        chosen += found
    return list(dict.fromkeys(chosen))


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """Some settings of an algorithm, each held against the comparison's reference."""

    comparison: Comparison
    options: Sequence[str]
    settings: Mapping[str, Sequence[str]]  # the options' values, by the algorithm's label, in the order to show

    @classmethod
    def by(cls, comparison: Comparison, keys: Sequence[str]) -> "Sensitivity | None":
        """Take the columns that have all these options. Return None if there are not two."""
        values = comparison.cells.groupby("algorithm").first().reindex(columns=keys).dropna().sort_values(list(keys))
        settings = {str(label): list(map(configs.shown, row)) for label, *row in values.itertuples()}
        options = [key.rpartition(".")[2] for key in keys]
        if values.duplicated().any():  # they differ in something else too
            settings = {label: [*own, comparison.settings.name(label)] for label, own in settings.items()}
            options.append("algorithm")
        return cls(comparison, options, settings) if len(settings) > 1 else None

    @cached_property
    def gains(self) -> pd.DataFrame:
        """Return the paper's equation 17, in percent: a row for each setting, and a column for each problem and size.

        It compares distances above the optimum where that is known, and else the values themselves.
        """
        cells, reference = self.comparison.cells, self.comparison.reference
        values = stats.snapped(cells[self.comparison.settings.centre].to_numpy(float), cells["problem"])
        errors = cells.assign(error=values - cells["problem"].map(stats.OPTIMA).fillna(0))
        errors = errors.pivot(index="algorithm", columns=["dim", "problem"], values="error")
        errors = errors.reindex(list(dict.fromkeys([reference, *self.settings])))
        gaps = errors.loc[reference] - errors
        gains = (100 * gaps / errors.loc[reference].abs()).mask(gaps == 0, 0).loc[list(self.settings)]
        return gains.where(np.isfinite(gains))

    @cached_property
    def table(self) -> pd.DataFrame:
        totals = stats.totals(stats.only(self.comparison.cells, self.settings))[["mean rank", "+", "-", "~"]]
        values = pd.DataFrame.from_dict(self.settings, orient="index", columns=list(self.options))
        values = values.drop(columns="algorithm", errors="ignore")
        table = values.join(totals).assign(gain=self.gains.median(axis=1, skipna=False))
        return table.rename_axis("algorithm").reset_index().assign(comparison=self.comparison.title)

    @property
    def _against(self) -> str:
        return self.comparison.settings.name(self.comparison.reference)

    def grid(self) -> Grid:
        rows = []
        for _, row in self.table.iterrows():
            rank, tally = row["mean rank"], row[["+", "-", "~"]].fillna(0)
            figures = [
                Cell(MISSING if pd.isna(rank) else f"{rank:.2f}", best=rank == self.table["mean rank"].min()),
                Cell(_percent(row["gain"])),
                Cell("/".join(f"{count:.0f}" for count in tally) if tally.any() else MISSING),
            ]
            rows.append([*map(Cell, self.settings[row["algorithm"]]), *figures])
        note = (
            f"Ranks are among these settings. The gain is how much lower the {self.comparison.settings.centre} error "
            f"is than that of {self._against}, on the median problem. +/-/≈ counts the problems on which a "
            "setting is significantly better than that, worse, or neither, by the rank-sum test at 0.05."
        )
        header = [*self.options, "mean rank", "gain, %", "+/-/≈"]
        title = f"Sensitivity to {' and '.join(self.options)}: {self.comparison.title}"
        return Grid(f"{self.comparison.name}-sensitivity", title, header, rows, [], [note], True)

    def figure(self, look: Look) -> Figure:
        """Draw a row for each setting, and a column for each problem and for their mean."""
        gains = self.gains if self.gains.shape[1] <= MOST_CASES[look.narrow] else self.gains.iloc[:, :0]
        dims = [dim for dim, _ in gains.columns]
        several = len({problem for _, problem in gains.columns}) < len(dims)
        separator = ", " if look.narrow else "\n"
        titles = [problem + f"{separator}n = {dim}" * several for dim, problem in gains.columns]
        values = np.column_stack([gains, self.gains.mean(axis=1, skipna=False)])
        runs = self.comparison.cells.loc[self.comparison.cells["algorithm"].isin(list(self.settings)), "runs"]
        figure = look.figure(
            (max(7, 1.5 + 0.85 * values.shape[1]), 1.5 + 0.33 * len(values)),
            1.2 + 0.2 * len(values),
            f"Improvement over {self._against}, in percent",
            f"Blue is better and red is worse. Each column's best is bold. Runs a cell: {run_counts(runs)}.",
        )
        axes = figure.subplots()
        axes.imshow(values, cmap="RdBu", norm=Normalize(-1.3 * STRONGEST, 1.3 * STRONGEST), aspect="auto")
        highest = np.fmax.reduce(values, axis=0)
        for (row, column), value in np.ndenumerate(values):
            colour = "white" if abs(value) > 0.8 * STRONGEST else "black"
            weight = "bold" if value == highest[column] else "normal"
            text = _percent(value).removeprefix("+" * look.narrow)
            axes.text(column, row, text, ha="center", va="center", color=colour, weight=weight)
        axes.set_xticks(range(values.shape[1]), [*titles, "mean"], rotation=90 * look.narrow)
        axes.set_yticks(range(len(values)), [", ".join(own) for own in self.settings.values()])
        axes.set_ylabel(", ".join(self.options))
        axes.tick_params(length=0, labeltop=True, labelbottom=False)
        axes.spines[:].set_visible(False)
        ends = np.flatnonzero(np.diff(dims)).tolist() if several else []  # of the blocks of one size
        for column in [*ends, len(dims) - 1]:
            axes.axvline(column + 0.5, color="white", linewidth=4)
        firsts = np.array([own[0] for own in self.settings.values()])
        if len(self.options) > 1:
            for row in np.flatnonzero(firsts[1:] != firsts[:-1]):
                axes.axhline(row + 0.5, color="white", linewidth=4)
        return figure


def _percent(value: float) -> str:
    if not np.isfinite(value):
        return MISSING
    return f"{round(value):+d}" if value > -1000 else "<-999"
