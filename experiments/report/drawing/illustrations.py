"""Figures 1 and 10 of the paper: one generation on f(x) = -x sin x, which the paper prints without the sign."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.stats import norm

from usea.operators import DE, EDA, GA, Operator, Population
from usea.report import plotting
from usea.shared.types import Array
from usea.surrogates import sklearn_forest

from .style import Look

WIDTH = 12.0
SIZE = 30
SAMPLES = 10_000
SEED = 1
LINE = np.linspace(0, WIDTH, 600)
BASIN = (6, 10)  # of the global minimum


def f(x: Array) -> Array:
    return -x * np.sin(x)


def illustrations(look: Look) -> Iterator[tuple[str, Figure]]:
    yield "figure1", _offspring_distributions(np.random.default_rng(SEED), look)
    yield "figure10", _beside_expected_improvement(np.random.default_rng(SEED), look)


def _population(x: Array, values: Array) -> Population:
    order = np.argsort(values, kind="stable")
    return Population(x[order, None] / WIDTH, values[order])


def _histograms(
    axes: Axes, operator: Operator, evaluated: Population, unevaluated: Population, rng: np.random.Generator
) -> None:
    for others, colour, text in [
        (unevaluated.head(0), plotting.ORANGE, "without"),
        (unevaluated, plotting.GREEN, "with"),
    ]:
        x = WIDTH * operator(evaluated, others, SAMPLES, rng).ravel()
        label = f"{text} un-evaluated: {((x >= BASIN[0]) & (x <= BASIN[1])).mean():.0%} in [6, 10]"
        axes.hist(x, 48, range=(0, WIDTH), color=colour, alpha=0.6, label=label)
    axes.set(xlabel="x", ylabel=f"offspring of {SAMPLES:,}")
    axes.margins(y=0.55)
    axes.legend(loc="upper right")


def _offspring_distributions(rng: np.random.Generator, look: Look) -> Figure:
    """Parents sit in the local basin and their offspring in the global one, of which only the best is evaluated."""
    parents = rng.normal(2, 0.6, SIZE).clip(0, 4)
    offspring = rng.normal(8, 0.6, SIZE).clip(*BASIN)
    unevaluated = _population(offspring, f(offspring)).head(SIZE // 2)
    known = np.append(parents, offspring[f(offspring).argmin()])
    evaluated = _population(known, f(known)).head(SIZE)
    figure = look.figure((10, 6.5), 7.5, "Where offspring fall, with and without the un-evaluated solutions")
    scene, *panels = look.grid(figure, 2, 2, sharex=True)
    scene.plot(LINE, f(LINE), color=plotting.GREY, label="f(x) = -x sin x")
    scene.plot(WIDTH * unevaluated.X, unevaluated.f, ">", color=plotting.GREEN, label="un-evaluated")
    scene.plot(WIDTH * evaluated.X, evaluated.f, "<", color=plotting.ORANGE, label="evaluated")
    scene.set(title="The two populations", ylabel="f")
    _legend_above(scene)
    operators: dict[str, Operator] = {"GA": GA(), "DE rand/1": DE(variant="rand/1"), "EDA": EDA()}
    for axes, (name, operator) in zip(panels, operators.items(), strict=True):
        _histograms(axes, operator, evaluated, unevaluated, rng)
        axes.set_title(name)
    return figure


def _beside_expected_improvement(rng: np.random.Generator, look: Look) -> Figure:
    """Both methods get the same forest, fitted on a few points."""
    observed = (np.arange(10) + rng.random(10)) * WIDTH / 10
    forest = sklearn_forest(min_leaf=1).set_params(random_state=SEED).fit(observed[:, None], f(observed))
    trees = np.array([tree.predict(LINE[:, None]) for tree in forest.estimators_])
    mean, deviation = trees.mean(axis=0), np.maximum(trees.std(axis=0), 1e-9)
    z = (f(observed).min() - mean) / deviation
    gain = deviation * (z * norm.cdf(z) + norm.pdf(z))
    evaluated = _population(observed, f(observed))
    offspring = WIDTH * EDA()(evaluated, evaluated.head(0), SIZE, rng).ravel()
    unevaluated = _population(offspring, forest.predict(offspring[:, None])).head(SIZE // 2)

    figure = look.figure((10, 6.5), 7.5, "One step of USEA, and one of Bayesian optimisation")
    selection, belief, histograms, acquisition = look.grid(figure, 2, 2, sharex=True)
    for axes in (selection, belief):
        axes.plot(LINE, f(LINE), color=plotting.GREY, label="f(x) = -x sin x")
        axes.plot(LINE, mean, color=plotting.BLUE, label="forest")
        axes.plot(observed, f(observed), "o", color=plotting.VERMILION, label="observed")
    selection.plot(WIDTH * unevaluated.X, unevaluated.f, ">", color=plotting.GREEN, label="un-evaluated")
    belief.fill_between(
        LINE, mean - deviation, mean + deviation, color=plotting.BLUE, alpha=0.2, label="spread of its trees"
    )
    _histograms(histograms, EDA(), evaluated, unevaluated, rng)
    acquisition.plot(LINE, gain, color=plotting.BLUE)
    acquisition.plot(LINE[gain.argmax()], gain.max(), "*", color=plotting.VERMILION, markersize=12, label="next point")
    acquisition.axvline(LINE[f(LINE).argmin()], color=plotting.GREY, linestyle="--", label="minimum of f")
    acquisition.set(xlabel="x", ylabel="expected improvement")
    selection.set(title="USEA", ylabel="f")
    belief.set(title="Bayesian optimisation")
    for axes in (selection, belief, acquisition):
        _legend_above(axes)
    return figure


def _legend_above(axes: Axes) -> None:
    """Make room above what is drawn, and put the legend there."""
    bottom, top = axes.get_ylim()
    axes.set_ylim(bottom, top + 0.35 * (top - bottom))
    axes.legend(loc="upper left", ncols=2, columnspacing=1, borderpad=0)
