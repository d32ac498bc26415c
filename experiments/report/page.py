"""index.html: one file, with its data, script, style and pictures inside."""

import base64
import html
import importlib.resources
import json
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from usea.shared.words import counted
from usea_experiments.analysis import stats
from usea_experiments.analysis.implementations import implementations_note
from usea_experiments.storage.summaries import checkpoints

from .comparisons import Comparison, run_counts
from .drawing import convergence
from .drawing.style import Look
from .grids import Grid, to_html
from .tables import MAX_COLUMNS, caveats, number, value_notes

CAPTIONS = {
    "ranks": "Mean ranks",
    "box": "Box plots of the final values",
    "scaling": "The error against the dimension",
    "sensitivity": "Sensitivity",
    "ecdf": "Targets reached",
    "profile": "Data profile",
    "time": "Quality and time",
}
CAPTIONS |= {"hypervolume": "Hypervolume", "igd": "IGD+", "attainment": "Median attainment surfaces"}
CAPTIONS |= {"ert": "Expected running time", "targets": "Data profile over the targets"}
Pictures = dict[str, dict[str, bytes]]  # by the comparison's name and the kind of figure


def render_page(
    comparisons: Sequence[Comparison],
    across: Sequence[Comparison],
    pictures: Pictures,
    tables: Sequence[Grid],
    look: Look,
    logged: Sequence[tuple[str, bytes]],
    unranked: str,
) -> str:
    """Return the page. `across` are the comparisons over several dimensions.

    `logged` has the caption and the picture of each logged value. `unranked` names the runs that are left out.
    """
    files = importlib.resources.files(__package__)
    data = [_explorer_data(comparison, look) for comparison in comparisons]
    names = {label: comparison.settings.name(label) for comparison in comparisons for label in comparison.ranks.columns}
    parts = {
        "style": (files / "page.css").read_text(encoding="utf-8"),
        "script": (files / "page.js").read_text(encoding="utf-8"),
        "data": json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        "winners": "".join(_card(comparison, pictures, look) for comparison in [*comparisons, *across])
        or ("" if unranked else "<p>This store has no runs yet.</p>"),
        "unranked": html.escape(unranked),
        "logged": "<h2>Logged values</h2>" * bool(logged)
        + "".join(_folded(text, [(text, png)]) for text, png in logged),
        "implementations": html.escape(implementations_note(stats.ordered(names), names)),
        "tables": "".join(f"<details><summary>{html.escape(g.title)}</summary>{to_html(g)}</details>" for g in tables),
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda match: parts[match[1]], (files / "page.html").read_text(encoding="utf-8"))


def _card(comparison: Comparison, pictures: Pictures, look: Look) -> str:
    parts = [f"<h3>{html.escape(comparison.title)}</h3><p>{html.escape(comparison.outcome)}</p>"]
    if len(comparison.mean_ranks) > 1:
        parts.append(_standings(comparison, look))
    parts += [f'<p class="note">{html.escape(note)}</p>' for note in _card_notes(comparison)]
    drawn = pictures.get(comparison.name, {}).items()
    figures = [(text, png) for kind, text in CAPTIONS.items() for own, png in drawn if own.rstrip("0123456789") == kind]
    if figures:
        parts.append(_folded("Figures", figures))
    return f"<article>{''.join(parts)}</article>"


def _folded(summary: str, pictures: Sequence[tuple[str, bytes]]) -> str:
    images = "".join(
        f'<img alt="{html.escape(caption)}" src="data:image/png;base64,{base64.b64encode(png).decode()}">'
        for caption, png in pictures
    )
    return f'<details><summary>{html.escape(summary)}</summary><div class="scroll">{images}</div></details>'


def _standings(comparison: Comparison, look: Look) -> str:
    """Best first. One problem has no mean rank worth the name, so its values stand instead."""
    ranks, centre = comparison.mean_ranks, comparison.settings.centre
    several = len(comparison.ranks) > 1
    rows = []
    for label, rank in ranks.items():
        cells = comparison.ranked_cells[comparison.ranked_cells["algorithm"] == label]
        beaten = 100 * (len(ranks) - rank) / (len(ranks) - 1)
        bar = f'<i style="width:{beaten:.1f}%;background:{look.colour(label)}"></i>'
        value = f"{rank:.2f}" if several else number(cells[centre].iloc[0])
        name = html.escape(comparison.settings.name(label))
        rows.append(f"<tr><td>{name}</td><td>{bar}</td><td>{value}</td><td>{run_counts(cells['runs'])}</td></tr>")
    head = f"<tr><th></th><th>rivals beaten</th><th>{'mean rank' if several else centre}</th><th>runs</th></tr>"
    return f'<table class="standings"><thead>{head}</thead><tbody>{"".join(rows)}</tbody></table>'


def _card_notes(comparison: Comparison) -> Iterator[str]:
    cells = comparison.cells
    if columns := len(comparison.columns) - len(comparison.ranks.columns):
        yield f"Not ranked here: {counted(columns, 'column')} without results on all these problems."
    if rows := cells.groupby(stats.ROW).ngroups - len(comparison.ranks):
        yield f"Left out: {counted(rows, 'problem')} that not all of these algorithms have results on."
    yield from value_notes(comparison)
    if crashed := cells["crashed"].sum():
        yield f"{counted(crashed, 'run')} crashed, and the values are those of the others."


def _explorer_data(comparison: Comparison, look: Look) -> dict[str, Any]:
    settings = comparison.settings
    runs = dict(iter(comparison.runs.groupby(["dim", "problem", "algorithm"])))
    problems = []
    for (dim, problem), row in comparison.cells.groupby(["dim", "problem"], sort=False):
        bands = {
            label: convergence.band(runs[dim, problem, label], settings.centre)
            for label in row.loc[row["runs"] > 0, "algorithm"]
        }
        cells = [
            {
                "label": cell.algorithm,
                "runs": "; ".join([str(cell.runs), *caveats(cell)]),
                "value": number(getattr(cell, settings.centre)),
                "spread": number(cell.std if settings.centre == "mean" else cell.iqr),
                "rank": _short(cell.rank),
                "verdict": cell.verdict.replace("~", "≈"),
                "p": _short(cell.p),
                "band": [[_short(value) for value in line] for line in bands.get(cell.algorithm, np.empty((3, 0)))],
            }
            for cell in row.itertuples()
        ]
        x = checkpoints(row["budget"].iloc[0]).tolist()
        problems.append({"name": problem, "x": x, "optimum": stats.OPTIMA.get(problem), "cells": cells})
    shown = comparison.columns if len(comparison.columns) <= MAX_COLUMNS else list(comparison.mean_ranks.index)
    return {
        "title": comparison.title,
        "centre": settings.centre,
        "band": convergence.BANDS[settings.centre],
        "floor": {"solved": stats.SOLVED, "depth": convergence.DEPTH},
        "reference": settings.name(comparison.reference),
        "columns": [[label, {"name": settings.name(label), **look.line(label)}] for label in comparison.columns],
        "shown": shown[:MAX_COLUMNS],
        "problems": problems,
    }


def _short(value: float) -> float | None:
    return float(f"{value:.6g}") if math.isfinite(value) else None
