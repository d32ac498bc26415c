"""The figures of one optimisation."""

import numpy as np
from matplotlib.figure import Figure

from usea.shared.types import Array
from usea.space.variables import Choice

from . import plotting
from .effects import Effects
from .one_run import OneRun

SLICE_POINTS = 120
LONGEST_LABEL = 18  # characters


def convergence(run: OneRun) -> Figure:
    goal, usable = run.setup.goal, set(run.usable)
    values = np.array([item.outcome.f for item in run.counted])
    Y = np.array([item.outcome.outputs if item in usable else np.full(goal.n_outputs, np.nan) for item in run.counted])
    return plotting.progress(values, goal.best_so_far(Y), goal.feasible(Y), size=(5.6, 3.2))


def slice_along(run: OneRun, effects: Effects, variable: int) -> Figure:
    """Draw the model's value as one variable runs through its range, and the others stay at the best point."""
    space, best = run.setup.space, run.X[run.best]
    kind = space.variables[variable]
    X = _line(run, variable)
    low, mean, high = effects.predict(X, deviations=2)
    figure = Figure((3.1, 2.2), layout="constrained")
    axes = figure.subplots()
    if isinstance(kind, Choice):
        axes.errorbar(X[:, variable], mean, [mean - low, high - mean], fmt="o", color=plotting.BLUE, capsize=3)
        labels = [label[:LONGEST_LABEL] for label in kind.labels]
        axes.set_xticks(X[:, variable], labels, rotation=90 if sum(map(len, labels)) > 30 else 0)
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
    axes.plot(best[variable], run.result()[0], "*", color=plotting.VERMILION, markersize=11, clip_on=False, zorder=3)
    if effects.logarithmic:
        plotting.value_axis(axes, np.append(low, high))
    axes.set_xlabel(space.names[variable])
    return figure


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
    ranked = run.X[np.argsort(run.setup.goal.signs[0] * run.y)]
    leaders = ranked[space.active(ranked).argmax(axis=0), np.arange(len(best))]
    return space.at_rest(np.where(space.active(best), X, leaders))
