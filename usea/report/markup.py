"""The pieces of a run's page."""

import base64
import importlib.resources
import math
from collections.abc import Iterable, Sequence
from html import escape

from matplotlib.figure import Figure

from usea.task.evaluation import Evaluation

from . import plotting


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    return (
        f"<table><thead>{line('th', header)}</thead><tbody>{''.join(line('td', row) for row in rows)}</tbody></table>"
    )


def origin(item: Evaluation) -> str:
    return f"Evaluation {item.number}" if item.number else "From the warm start"


def note(text: str) -> str:
    return f'<p class="note">{escape(text)}</p>'


def warning(text: str) -> str:
    return f'<p class="warning">{escape(text)}</p>'


def shown(value: object, digits: int = 6) -> str:
    """Return a cell's text, which is empty for what is missing."""
    if isinstance(value, float):
        return f"{value:.{digits}g}" if math.isfinite(value) else ""
    return "" if value is None else str(value)


def resource(name: str) -> str:
    return (importlib.resources.files(__package__) / name).read_text(encoding="utf-8")


def script(name: str) -> str:
    return f"<script>{resource(name)}</script>"


def picture(figure: Figure, caption: str) -> str:
    data = base64.b64encode(plotting.render(figure, "svg")).decode()
    return f'<img alt="{escape(caption)}" src="data:image/svg+xml;base64,{data}">'
