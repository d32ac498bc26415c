"""A laid-out table, and its form in Markdown and HTML. Names stay text in both."""

import html
import re
from collections.abc import Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Cell:
    text: str = ""
    below: str = ""
    best: bool = False
    published: bool = False

    def emphasis(self, best: str, published: str) -> str:
        """Those of a format's two marks that apply to this cell."""
        return (best if self.best else "") + (published if self.published else "")


@dataclass(frozen=True)
class Grid:
    name: str  # of its own file
    title: str
    header: list[str]
    rows: list[list[Cell]]
    footer: list[list[Cell]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    fits_column: bool = False  # of a journal, so that its float need not span the page


def to_markdown(grids: Sequence[Grid]) -> str:
    def text(value: str) -> str:
        return re.sub(r"([\\`*_|$~]|\](?=\())", r"\\\1", html.escape(value, quote=False))

    def cell(item: Cell) -> str:
        mark = item.emphasis(best="**", published="*")
        return f"{mark}{text(item.text)}{mark}" + (f"<br>{text(item.below)}" if item.below else "")

    parts = []
    for grid in grids:
        lines = [list(map(text, grid.header)), ["---"] * len(grid.header)]
        lines += [list(map(cell, row)) for row in grid.rows + grid.footer]
        parts += [
            f"## {text(grid.title)}",
            "\n".join(f"| {' | '.join(line)} |" for line in lines),
            *map(text, grid.notes),
        ]
    return "\n\n".join(parts or ["There are no runs."]) + "\n"


def to_html(grid: Grid) -> str:
    def rows(lines: list[list[Cell]]) -> str:
        return "".join(f"<tr>{''.join(map(cell, line))}</tr>" for line in lines)

    def cell(item: Cell) -> str:
        style = item.emphasis(best="best ", published="published").strip()
        start = f'<td class="{style}">' if style else "<td>"
        return f"{start}{html.escape(item.text)}<small>{html.escape(item.below)}</small></td>"

    head = "".join(f"<th>{html.escape(name)}</th>" for name in grid.header)
    table = f"<thead><tr>{head}</tr></thead><tbody>{rows(grid.rows)}</tbody><tfoot>{rows(grid.footer)}</tfoot>"
    notes = "".join(f'<p class="note">{html.escape(note)}</p>' for note in grid.notes)
    return f'<div class="scroll"><table>{table}</table></div>{notes}'
