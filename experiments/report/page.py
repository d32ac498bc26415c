"""index.html: one file, with its data, script, style and pictures inside."""

import base64
import html
import importlib.resources
import json
import math
import re
from collections.abc import Sequence
from typing import Any

from usea_experiments.analysis import stats
from usea_experiments.storage.summaries import best_so_far

from .comparisons import Comparison
from .figures import checkpoints, quartiles
from .grids import Grid, to_html
from .style import Palette
from .tables import comparison_grids

CAPTIONS = {"ranks": "Critical-difference diagram", "ecdf": "Targets reached", "time": "Quality against time"}


def render_page(
    comparisons: Sequence[Comparison], pictures: dict[tuple[str, str], bytes], paper: Sequence[Grid], palette: Palette
) -> str:
    files = importlib.resources.files(__package__)
    cells = [cell for comparison in comparisons for cell in _cells(comparison)]
    algorithms = stats.ordered(cell["algorithm"] for cell in cells)
    data = {
        "cells": cells,
        "styles": [[name, palette.line(name)] for name in algorithms],
        "ranked": sorted({name for comparison in comparisons for name in comparison.ranks.columns}),
    }
    tables = [*paper, *(grid for comparison in comparisons for grid in comparison_grids(comparison))]
    parts = {
        "style": (files / "page.css").read_text(encoding="utf-8"),
        "script": (files / "page.js").read_text(encoding="utf-8"),
        "data": json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        "winners": "".join(_winner(comparison, pictures, palette) for comparison in comparisons)
        or "<p>This store has no runs yet.</p>",
        "tables": "".join(f"<details><summary>{html.escape(g.title)}</summary>{to_html(g)}</details>" for g in tables),
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda match: parts[match[1]], (files / "page.html").read_text(encoding="utf-8"))


def _winner(comparison: Comparison, pictures: dict[tuple[str, str], bytes], palette: Palette) -> str:
    ranks = comparison.ranks.mean().sort_values(kind="stable")
    bars = "".join(
        f'<li><span>{html.escape(name)}</span><b>{rank:.2f}</b><i style="width:{100 * rank / len(ranks):.1f}%;'
        f'background:{palette.colour(name)}"></i></li>'
        for name, rank in ranks.items()
    )
    if len(ranks) == 1:
        bars = ""
    images = "".join(
        f'<img alt="{caption}" src="data:image/png;base64,{base64.b64encode(png).decode()}">'
        for kind, caption in CAPTIONS.items()
        if (png := pictures.get((comparison.name, kind)))
    )
    return (
        f"<article><h3>{html.escape(comparison.title)}</h3><p>{html.escape(comparison.outcome)}</p>"
        f"<ol>{bars}</ol><details><summary>Figures</summary>{images}</details></article>"
    )


def _cells(comparison: Comparison) -> list[dict[str, Any]]:
    runs = dict(iter(comparison.runs.groupby([*stats.ROW, "algorithm"])))
    cells = []
    for cell in comparison.cells.to_dict("records"):
        x = checkpoints(cell["budget"])
        band = quartiles(best_so_far(runs[cell["budget"], cell["dim"], cell["problem"], cell["algorithm"]], x))
        entry = {key: _short(value) if isinstance(value, float) else value for key, value in cell.items()}
        cells.append(entry | {"x": x.tolist(), "band": [list(map(_short, line)) for line in band.tolist()]})
    return cells


def _short(value: float) -> float | None:
    return float(f"{value:.5g}") if math.isfinite(value) else None
