"""The figures of one optimisation."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from usea.answers.one_run import OneRun
from usea.inference.tracker import outputs_of
from usea.shared.types import Array
from usea.space.variables import Choice

from . import plotting

MOST_SLICES = 12
MOST_OPTIONS = 15  # in a slice: those with the best predictions
SLICE_POINTS = 120
LOG_RATIO = 30  # of a slice's values, beyond which they get a log scale
LONGEST_LABEL = 18  # characters


def convergence(run: OneRun) -> Figure:
    """Draw the values that could be the result. Those at a cheaper level or another held value are left out."""
    goal, own = run.setup.goal, [run.setup.space.holds(item.x) for item in run.counted]
    Y = outputs_of(run.counted, goal)
    feasible = goal.feasible(Y) & [item.is_admissible for item in run.counted]
    figure = plotting.progress(Y[own, 0], run.best_so_far()[own], feasible[own], size=(5.6, 3.2))
    figure.axes[0].set_ylabel(run.with_unit(run.objective_names[0])[: 3 * LONGEST_LABEL])
    return figure


def slices(run: OneRun) -> list[tuple[str, Figure]]:
    """Return a captioned slice along each of the variables that matter most to the objective."""
    space, shares = run.setup.space, run.model.importances()
    order = sorted(space.free.tolist(), key=lambda i: -shares[space.names[i]])
    active = [i for i in order if space.active(run.X[run.best])[i]]
    return [(f"Slice along {space.names[i]}", _slice_along(run, i)) for i in active[:MOST_SLICES]]


def _slice_along(run: OneRun, variable: int) -> Figure:
    """Draw the model's value as one variable runs through its range, and the others stay at the best point."""
    space, best = run.setup.space, run.X[run.best]
    kind = space.variables[variable]
    X = _line(run, variable)
    if isinstance(kind, Choice):
        merit = np.where(X[:, variable] == best[variable], -np.inf, run.setup.goal.signs[0] * run.band(X)[1])
        X = X[np.sort(np.argsort(merit)[:MOST_OPTIONS])]
    places = np.arange(len(X)) if isinstance(kind, Choice) else X[:, variable]
    low, mean, high = run.band(X)
    figure = Figure((3.1, 2.2), layout="constrained")
    axes = figure.subplots()
    _shade_broken(run, axes, X, places, wide=isinstance(kind, Choice))
    if isinstance(kind, Choice):
        axes.errorbar(places, mean, [mean - low, high - mean], fmt="o", color=plotting.BLUE, capsize=3)
        labels = [kind.labels[int(option)][:LONGEST_LABEL] for option in X[:, variable]]
        axes.set_xticks(places, labels, rotation=90 if sum(map(len, labels)) > 30 else 0)
        axes.margins(x=0.15)
    else:
        axes.fill_between(X[:, variable], low, high, color=plotting.BLUE, alpha=0.18, lw=0)
        axes.plot(X[:, variable], mean, color=plotting.BLUE)
        if kind.log:
            axes.set_xscale("log")
            if kind.upper > 30 * kind.lower:
                plotting.decades(axes.xaxis)
            else:
                axes.set_xticks(ticks := np.geomspace(kind.lower, kind.upper, 3), [f"{tick:.3g}" for tick in ticks])
                axes.minorticks_off()
    star = places[X[:, variable] == best[variable]][0]
    axes.plot(star, run.result()[0], "*", color=plotting.VERMILION, markersize=11, clip_on=False, zorder=3)
    if low.min() > 0 and mean.max() > LOG_RATIO * mean.min():
        plotting.value_axis(axes, np.append(low, high))
    axes.set_xlabel(space.names[variable])
    return figure


def _shade_broken(run: OneRun, axes: Axes, X: Array, places: Array, wide: bool) -> None:
    """Shade where a limit is predicted to be broken. `wide` gives each place a strip of its own."""
    limits, broken = run.setup.limits, np.zeros(len(X), bool)
    for name in run.limits_that_matter():
        limit, values = limits.each[limits.names.index(name)], run.band(X, name)[1]
        broken |= (values < limit.lower) | (values > limit.upper)
    if (at_best := (run.X[run.best] == X).all(axis=1)).any():  # which was measured
        broken[at_best] = not limits.met(run.best_constraints)
    ends = [places[0] - 0.5 * wide, *((places[1:] + places[:-1]) / 2), places[-1] + 0.5 * wide]
    for start, stop in np.flatnonzero(np.diff(broken, prepend=False, append=False)).reshape(-1, 2):
        axes.axvspan(ends[start], ends[stop], color=plotting.GREY, alpha=0.25, lw=0)


def _line(run: OneRun, variable: int) -> Array:
    space, best = run.setup.space, run.X[run.best]
    if variable in space.choices:
        values = np.arange(space.upper[variable] + 1)
    else:
        U = np.tile(space.to_unit(best), (SLICE_POINTS, 1))
        U[:, space.ordered.tolist().index(variable)] = np.linspace(0, 1, SLICE_POINTS)
        values = np.union1d(space.from_unit(U)[:, variable], best[variable])
    X = np.tile(best, (len(values), 1))
    X[:, variable] = values
    # A branch that another value opens is shown with its variables as in the best point that has them.
    ranked = run.X[np.argsort(run.setup.goal.objective(run.Y))]
    leaders = ranked[space.active(ranked).argmax(axis=0), np.arange(len(best))]
    return space.at_rest(np.where(space.active(best), X, leaders))
