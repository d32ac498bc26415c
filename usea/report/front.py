"""The part of a run's page about a front: its pictures, and the settings of the point that is clicked."""

import re
from collections.abc import Iterator
from html import escape

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from usea.answers.one_run import OneRun
from usea.inference.best import Front
from usea.shared.types import Array
from usea.shared.words import listed
from usea.task.evaluation import Evaluation

from . import front_plots, plotting
from .markup import note, origin, picture, script, table

REMARKS = {"knee": ": the knee", "end": ": an end", "front": ""}


def front_figures(run: OneRun) -> list[tuple[str, Figure]]:
    """Return the front, its parallel coordinates if it has over two objectives, and the hypervolume's course."""
    goal, front = run.setup.goal, run.recommendation.best.front
    assert front is not None
    shown = _shown(run, front)
    figures = [("The front", front_plots.pairs(shown, goal.values(run.Y[goal.feasible(run.Y)])))]
    figures += [("Parallel coordinates", front_plots.parallel(shown))] * (goal.n_objectives > 2)
    return [*figures, ("Hypervolume by evaluation", _convergence(run, front.reference))]


def _shown(run: OneRun, front: Front) -> front_plots.Shown:
    goal = run.setup.goal
    return front_plots.Shown(list(map(run.with_unit, goal.names)), goal.signs, goal.values(front.outputs), front.knee)


def front_sections(run: OneRun) -> Iterator[str]:
    goal, front = run.setup.goal, run.recommendation.best.front
    assert front is not None
    shown = _shown(run, front)
    *pictures, convergence = (figure for _, figure in front_figures(run))
    details = "".join(
        f'<div id="details-{i}"{"" if i == front.knee else " hidden"}>{_details(run, item, outputs, kind)}</div>'
        for i, (item, outputs, kind) in enumerate(zip(run.tracker.winners(), front.outputs, shown.kinds(), strict=True))
    )
    explanation = note(
        "No other feasible point beats one of these in every objective. An end is the best in one, and the knee is the "
        "best compromise. Click a point for its settings." + " The values are a model's estimates." * run.setup.noisy
    )
    yield '<div class="pair"><section id="front"><h2>The front</h2>'
    yield f"{''.join(map(_inline, pictures))}{explanation}</section>"
    reference = ", ".join(f"{name} = {value:.6g}" for name, value in zip(goal.names, front.reference, strict=True))
    source = "yours" if goal.reference else "chosen a little beyond the front"
    yield f'<section><div id="details" aria-live="polite">{details}</div><h2>Convergence</h2>'
    yield picture(convergence, "Hypervolume by evaluation")
    yield note(f"The hypervolume is measured up to {reference}. That reference is {source}.") + "</section></div>"
    yield script("front.js")


def _details(run: OneRun, item: Evaluation, outputs: Array, kind: str) -> str:
    goal = run.setup.goal
    settings = run.setup.space.to_dict(item.x).items()
    rows = [[name, f"{value:.6g}" if isinstance(value, float) else str(value)] for name, value in settings]
    names = [*map(run.with_unit, goal.names), *map(str, goal.limits.each)]
    results = [[name, f"{value:.6g}"] for name, value in zip(names, outputs, strict=True)]
    extras = listed([f"{name} = {value}" for name, value in item.outcome.extras.items()], most=12)
    heading = f"<h2>{escape(origin(item) + REMARKS[kind])}</h2>"
    return heading + table(["output", "value"], results) + table(["variable", "value"], rows) + note(extras)


def _convergence(run: OneRun, reference: Array) -> Figure:
    figure = Figure((5.6, 2.6), layout="constrained")
    axes = figure.subplots()
    axes.step(np.arange(1, len(run.counted) + 1), run.best_so_far(reference), where="post", color=plotting.VERMILION)
    axes.set(xlabel="evaluations", ylabel="hypervolume")
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    return figure


def _inline(figure: Figure) -> str:
    """Return a figure as SVG within the page, where its points can be clicked."""
    svg = plotting.render(figure, "svg").decode()
    return re.sub(r"<metadata>.*?</metadata>|<style.*?</style>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
