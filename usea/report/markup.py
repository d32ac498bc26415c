"""The pieces of a run's page."""

import base64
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


def picture(figure: Figure, caption: str) -> str:
    data = base64.b64encode(plotting.render(figure, "svg")).decode()
    return f'<img alt="{escape(caption)}" src="data:image/svg+xml;base64,{data}">'
