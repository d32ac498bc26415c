"""The part of a run's page about a fit: the parameters' errors and correlations, the curves and the residuals."""

import math
from collections.abc import Iterator
from html import escape

import numpy as np
from matplotlib.dates import ConciseDateFormatter
from matplotlib.figure import Figure

from usea.answers.one_run import OneRun
from usea.inference.fit import Fit
from usea.shared.types import Array
from usea.shared.words import listed
from usea.space.variables import Choice
from usea.tables.measured.series import Series, branches, with_unit

from . import plotting
from .markup import note, picture, table, warning

MOST_SERIES = 12
MOST_CORRELATED = 15  # parameters in the table of correlations
STRONG = 0.95  # a correlation
SIZE = (5.2, 3.6)


def fit_figures(run: OneRun) -> list[tuple[str, Figure]]:
    fit, measured = run.fit, run.setup.measured
    if fit is None:
        return []
    loss = run.setup.goal.loss
    residuals, band = loss.undo(fit.residuals), None
    if fit.curve_errors is not None:
        band = np.array([loss.undo(fit.residuals + side * fit.coverage * fit.curve_errors) for side in (-1, 1)])
    if not measured or measured.count != len(residuals):
        return [("Residuals", _residuals_alone(residuals, band))]
    parts = list(zip(measured.series, measured.slices(), strict=True))[:MOST_SERIES]
    return [
        (f"Fit of {one.label}", _curve(one, residuals[own], None if band is None else band[:, own]))
        for one, own in parts
    ]


def fit_sections(run: OneRun) -> Iterator[str]:
    if (fit := run.fit) is None:
        yield "<h2>The fit</h2>" + note("The journal does not have the best point's residuals.")
        return
    space, figures = run.setup.space, fit_figures(run)
    yield f'<h2>The fit</h2><div class="pair" id="fit">{"".join(picture(one, name) for name, one in figures)}</div>'
    yield note(
        "A residual is the model less the measurement, weighted. A pattern in them shows what the model lacks."
        + " The band holds the true curve with 95% confidence." * (fit.curve_errors is not None)
    )

    x = run.X[run.best]
    axes = [i for i in space.ordered.tolist() if space.active(x)[i] and not isinstance(space.variables[i], Choice)]
    names = [space.names[i] for i in axes]
    rows = [[space.names[i], f"{x[i]:.6g}", *_error_cells(fit, i, x[i])] for i in axes]
    header = ["", "value", "standard error", "relative", "95% interval"]
    yield f'<h2>Parameters</h2><div id="parameters">{table(header, rows)}</div>'
    if fit.reason:
        yield warning(f"There are no standard errors: {fit.reason}.")
    if fit.at_bound:
        yield warning(f"The errors do not hold, since a bound stops {listed([space.names[i] for i in fit.at_bound])}.")
    if fit.undetermined:
        open_ones = escape(listed([space.names[i] for i in fit.undetermined]))
        yield f'<p class="warning">The data cannot determine {open_ones}. Other values fit as well.</p>'
    scatter = "the stated deviations" if run.setup.goal.absolute_sigma else "the scatter of the residuals"
    yield note(
        f"The reduced chi-square is {fit.reduced_chi_square:.4g}. "
        * math.isfinite(fit.reduced_chi_square)
        + f"The errors come from {scatter}. They hold if the model is right, the measurements' errors are "
        "independent, and no limit binds."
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


def _error_cells(fit: Fit, variable: int, value: float) -> list[str]:
    if not math.isfinite(error := fit.errors[variable]):
        return ["not known" if math.isnan(error) else "not determined", "", ""]
    reach = fit.coverage * error
    digits = int(np.clip(2 + np.log10(max(abs(value), reach) / reach), 2, 12)) if reach else 6
    interval = f"{value - reach:.{digits}g} to {value + reach:.{digits}g}"
    return [f"{error:.2g}", f"{100 * error / abs(value):.2g}%" if error < abs(value) else "", interval]


def _curve(series: Series, residuals: Array, band: Array | None) -> Figure:
    """Draw a series with its fitted curve, and its residuals below. A loop is drawn in the order of its rows."""
    is_loop = len(branches(np.array(series.x))) > 1 and 4 * len(branches(np.array(series.x))) < len(series.x)
    order = np.arange(len(series.x)) if is_loop else np.argsort(series.x, kind="stable")
    x = np.array(series.x)[order]
    places = (1e3 * x).astype("datetime64[ms]") if series.dated else x
    figure = Figure(SIZE, layout="constrained")
    above, below = figure.subplots(2, sharex=True, height_ratios=[2.2, 1])
    above.plot(places, np.array(series.y)[order], "o", color=plotting.GREY, markersize=3, label="measured")
    above.plot(places, series.simulated(residuals)[order], color=plotting.VERMILION, label="fitted")
    if band is not None:
        low, high = (series.simulated(side)[order] for side in band)
        above.fill_between(places, low, high, color=plotting.VERMILION, alpha=0.25, lw=0, label="95% band")
    above.set_ylabel(with_unit(series.label, series.unit))
    figure.legend(loc="outside upper center", ncols=3)
    below.axhline(0, color=plotting.GREY, lw=0.8)
    below.plot(places, residuals[order], "o", color=plotting.BLUE, markersize=3)
    below.set(xlabel=with_unit(series.abscissa, series.x_unit) or "row", ylabel="residual")
    if series.dated:
        below.xaxis.set_major_formatter(ConciseDateFormatter(below.xaxis.get_major_locator()))
    elif x.min() > 0 and np.median(x) - x.min() < 0.1 * np.ptp(x):  # as in a sweep of frequencies
        below.set_xscale("log")
        plotting.decades(below.xaxis)
    return figure


def _residuals_alone(residuals: Array, band: Array | None) -> Figure:
    figure = Figure((SIZE[0], 2.4), layout="constrained")
    axes = figure.subplots()
    axes.axhline(0, color=plotting.GREY, lw=0.8)
    if band is not None:
        axes.fill_between(np.arange(len(residuals)), *(band - residuals), color=plotting.VERMILION, alpha=0.25, lw=0)
    axes.plot(residuals, "o", color=plotting.BLUE, markersize=3)
    axes.set(xlabel="index", ylabel="residual")
    return figure
