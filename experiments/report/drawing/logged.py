"""Draw a value that algorithms logged against the evaluations, over the seeds."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from usea.report import plotting
from usea.shared.types import Array
from usea_experiments.analysis.samples import centre_and_band
from usea_experiments.report.comparisons import Comparison, Settings
from usea_experiments.storage.summaries import checkpoints

from .convergence import BANDS
from .panels import Panels, pages
from .style import Look


def logged_names(runs: pd.DataFrame) -> list[str]:
    return sorted({name for logs in runs["logs"].dropna() for name in logs})


def log_figures(comparison: Comparison, name: str, look: Look) -> Iterator[tuple[str, Figure]]:
    runs = comparison.runs.dropna(subset="logs")
    runs = runs.loc[[name in logs for logs in runs["logs"]]]
    for kind, part in pages(runs, f"log-{name}", look):
        yield kind, log_figure(part, name, comparison.title, comparison.settings, look)


def log_figure(runs: pd.DataFrame, name: str, title: str, settings: Settings, look: Look) -> Figure:
    """All the `runs` must have logged `name`."""
    layout = Panels(runs, f"{title}: {BANDS[settings.centre]}", settings, look)
    for axes, own in layout.panels:
        x = checkpoints(own["budget"].iloc[0])
        drawn = []
        for label, cell in own.groupby("algorithm"):
            lines = band(cell, name, settings.centre)
            shown = np.isfinite(lines[1])
            lower, middle, upper = lines[:, shown]
            axes.fill_between(x[shown], lower, upper, color=look.colour(label), alpha=0.13, linewidth=0)
            axes.plot(x[shown], middle, linewidth=1.4, marker="." if len(middle) == 1 else "", **look.line(label))
            drawn.append(middle)
        plotting.value_axis(axes, np.concatenate(drawn))
    layout.span_the_budget()
    note = "Some of these runs got true values from outside the budget." * bool(runs["oracle_calls"].any())
    return layout.finish("evaluations", name, note)


def band(runs: pd.DataFrame, name: str, centre: str) -> Array:
    """Return the lower edge, the centre and the upper edge at each checkpoint, over the runs with a value there."""
    values = np.array([logs[name] for logs in runs["logs"]], float)
    samples = [column[~np.isnan(column)] for column in values.T]
    return np.transpose([centre_and_band(sample, centre) if len(sample) else [np.nan] * 3 for sample in samples])
