"""A laid-out table, and its form in Markdown, LaTeX and HTML. Names stay text in all of them, and in CSV."""

import html
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

LATEX = {
    **{char: "\\" + char for char in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "]": "{]}", "*": "{*}"},
    **{"≈": r"$\approx$", "†": r"\dag{}", "‡": r"\ddag{}", "×": r"$\times$", "–": "--"},
}


@dataclass(frozen=True)
class Cell:
    text: str = ""
    below: str = ""
    best: bool = False
    published: bool = False

    def emphasis(self, best: str, published: str) -> str:
        """Whichever of a format's two marks applies to this cell, if any."""
        if self.best:
            return best
        if self.published:
            return published
        return ""


@dataclass(frozen=True)
class Grid:
    title: str
    header: list[str]
    rows: list[list[Cell]]
    footer: list[list[Cell]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def to_csv(frame: pd.DataFrame) -> str:
    """A name that a spreadsheet would run as a formula gets an apostrophe in front."""
    names = [column for column in ("problem", "algorithm", "reference") if column in frame]
    safe = {column: frame[column].map(lambda name: re.sub(r"^(?=[=+\-@\t\r])", "'", name)) for column in names}
    return frame.assign(**safe).to_csv(index=False, lineterminator="\n")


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
        style = item.emphasis(best=' class="best"', published=' class="published"')
        return f"<td{style}>{html.escape(item.text)}<small>{html.escape(item.below)}</small></td>"

    head = "".join(f"<th>{html.escape(name)}</th>" for name in grid.header)
    table = f"<thead><tr>{head}</tr></thead><tbody>{rows(grid.rows)}</tbody><tfoot>{rows(grid.footer)}</tfoot>"
    notes = "".join(f'<p class="note">{html.escape(note)}</p>' for note in grid.notes)
    return f'<div class="scroll"><table>{table}</table></div>{notes}'


def to_latex(grids: Sequence[Grid]) -> str:
    """A whole document that needs only the packages of a basic installation."""
    body = "\n\\clearpage\n".join(map(_latex_table, grids)) or "There are no runs."
    return (
        "\\documentclass{article}\n\\usepackage[a4paper,landscape,margin=12mm]{geometry}\n"
        "\\usepackage{array,longtable}\n\\setlength{\\tabcolsep}{2pt}\n\\setlength{\\extrarowheight}{3pt}\n\\pagestyle{empty}\n"
        f"\\begin{{document}}\n\\scriptsize\n{body}\n\\end{{document}}\n"
    )


def _latex_table(grid: Grid) -> str:
    def name(value: str) -> str:  # long labels may break after their punctuation
        return r"\allowbreak{}".join(map(_latex_text, re.split(r"(?<=[,=_/])|(?=\[)", value)))

    def cell(item: Cell) -> str:
        style = item.emphasis(best=r"\bfseries ", published=r"\itshape ")
        return f"{{{style}{_latex_text(item.text)}}}" + (rf"\newline {_latex_text(item.below)}" if item.below else "")

    def rows(lines: list[list[Cell]]) -> list[str]:
        return [" & ".join(map(cell, line)) + r" \\" for line in lines]

    count = len(grid.header) - 1
    columns = rf">{{\raggedright\arraybackslash}}p{{30mm}}*{{{count}}}{{>{{\raggedright\arraybackslash}}p{{25mm}}}}"
    lines = [rf"\begin{{longtable}}{{{columns}}}", rf"\caption*{{{_latex_text(grid.title)}}} \\ \hline"]
    lines += [" & ".join(map(name, grid.header)) + r" \\ \hline \endhead", *rows(grid.rows), r"\hline"]
    lines += [*rows(grid.footer), r"\hline", r"\end{longtable}"]
    return "\n".join(lines + [rf"\noindent {_latex_text(note)}\par" for note in grid.notes])


def _latex_text(text: str) -> str:
    def escape(char: str) -> str:
        if char in LATEX:
            return LATEX[char]
        accented = unicodedata.normalize("NFD", char)[0].isascii() and char < "\u0100"
        return char if char.isprintable() and (accented or char == "ß") else f"U+{ord(char):04X}"

    return "".join(map(escape, text))
