"""The part of a run's page about a fit: the parameters' errors and correlations, the curves and the residuals."""

import math
from collections.abc import Iterator
from html import escape

import numpy as np
from matplotlib.figure import Figure

from usea.answers.one_run import OneRun
from usea.shared.types import Array
from usea.shared.words import listed
from usea.space.variables import Choice
from usea.tables.measurements import Series

from . import plotting
from .markup import note, picture, table

MOST_SERIES = 12
MOST_CORRELATED = 15  # parameters in the table of correlations
STRONG = 0.95  # a correlation
SIZE = (5.2, 3.6)


def fit_figures(run: OneRun) -> list[tuple[str, Figure]]:
    fit, measured = run.tracker.fit(), run.setup.measured
    if fit is None:
        return []
    if not measured or measured.count != len(fit.residuals):
        return [("Residuals", _residuals_alone(fit.residuals))]
    parts = list(zip(measured.series, measured.split(fit.residuals), strict=True))[:MOST_SERIES]
    return [(f"Fit of {one.name}", _curve(measured.abscissa, one, own)) for one, own in parts]


def fit_sections(run: OneRun) -> Iterator[str]:
    if (fit := run.tracker.fit()) is None:
        yield "<h2>The fit</h2>" + note("The journal does not have the best point's residuals.")
        return
    space, figures = run.setup.space, fit_figures(run)
    yield f'<h2>The fit</h2><div class="pair" id="fit">{"".join(picture(one, name) for name, one in figures)}</div>'
    yield note("A residual is the model less the measurement, weighted. A pattern in them shows what the model lacks.")

    x = run.X[run.best]
    axes = [i for i in space.ordered.tolist() if space.active(x)[i] and not isinstance(space.variables[i], Choice)]
    names = [space.names[i] for i in axes]
    rows = [[space.names[i], f"{x[i]:.6g}", *_error_cells(x[i], fit.errors[i])] for i in axes]
    yield f'<h2>Parameters</h2><div id="parameters">{table(["", "value", "standard error", "relative"], rows)}</div>'
    if fit.undetermined:
        open_ones = escape(listed([space.names[i] for i in fit.undetermined]))
        yield f'<p class="warning">The data cannot determine {open_ones}. Other values fit as well.</p>'
    yield note(
        "Two standard errors to each side hold the true value 95% of the time, if the model is right and the "
        "measurements' errors are independent. They do not hold for a parameter at a bound or a limit."
    )
    correlations = fit.correlations[np.ix_(axes, axes)]
    if 1 < len(axes) <= MOST_CORRELATED and np.isfinite(correlations).all():
        rows = [
            [name, *(f"{value:+.2f}" for value in correlations[i, :i]), *[""] * (len(axes) - 1 - i)]
            for i, name in enumerate(names)
        ]
        yield f'<h2>Correlations</h2><div id="correlations" class="wide">{table(["", *names[:-1]], rows[1:])}</div>'
    if pairs := [f"{names[j]} and {names[i]}" for i, j in np.argwhere(np.tril(np.abs(correlations) > STRONG, -1))]:
        yield note(f"These can largely stand in for each other: {listed(pairs)}.")


def _error_cells(value: float, error: float) -> list[str]:
    if not math.isfinite(error):
        return ["not known yet" if math.isnan(error) else "not determined", ""]
    return [f"{error:.2g}", f"{100 * error / abs(value):.2g}%" if error < abs(value) else ""]


def _curve(abscissa: str, series: Series, residuals: Array) -> Figure:
    order = np.argsort(series.x, kind="stable")
    x = np.array(series.x)[order]
    figure = Figure(SIZE, layout="constrained")
    above, below = figure.subplots(2, sharex=True, height_ratios=[2.2, 1])
    above.plot(x, np.array(series.y)[order], "o", color=plotting.GREY, markersize=3, label="measured")
    above.plot(x, series.simulated(residuals)[order], color=plotting.VERMILION, label="fitted")
    above.set_ylabel(series.name)
    figure.legend(loc="outside upper center", ncols=2)
    below.axhline(0, color=plotting.GREY, lw=0.8)
    below.plot(x, residuals[order], "o", color=plotting.BLUE, markersize=3)
    below.set(xlabel=abscissa or "row", ylabel="residual")
    if x[0] > 0 and np.median(x) - x[0] < 0.1 * (x[-1] - x[0]):  # as in a sweep of frequencies
        below.set_xscale("log")
        plotting.decades(below.xaxis)
    return figure


def _residuals_alone(residuals: Array) -> Figure:
    figure = Figure((SIZE[0], 2.4), layout="constrained")
    axes = figure.subplots()
    axes.axhline(0, color=plotting.GREY, lw=0.8)
    axes.plot(residuals, "o", color=plotting.BLUE, markersize=3)
    axes.set(xlabel="index", ylabel="residual")
    return figure
