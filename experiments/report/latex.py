"""Laid-out tables in LaTeX: a whole document to look at, and a fragment to put into a paper."""

import re
import unicodedata
from collections.abc import Sequence

from .grids import Cell, Grid

ESCAPES = {
    **{char: "\\" + char for char in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "]": "{]}", "*": "{*}"},
    **{"≈": r"$\approx$", "†": r"\dag{}", "‡": r"\ddag{}", "×": r"$\times$", "–": "--"},
}
FIRST_COLUMN = 26  # millimetres, in the document
OTHER_COLUMNS = 228  # together
WIDEST_COLUMN = 32

DOCUMENT = r"""\documentclass{article}
\usepackage[a4paper,landscape,margin=12mm]{geometry}
\usepackage{array,longtable}
\setlength{\tabcolsep}{2pt}
\setlength{\extrarowheight}{3pt}
\pagestyle{empty}
\begin{document}
\scriptsize
<body>
\end{document}
"""
FRAGMENT = r"""% Needs \usepackage{booktabs}. With graphicx too, a table that is too wide shrinks to fit.
\begin{table*}
\centering
\caption{<title>}
\label{tab:<name>}
\sbox2{\footnotesize\setlength{\tabcolsep}{3pt}%
\begin{tabular}{<columns>}
\toprule
<header>
\midrule
<rows>
\midrule
<footer>
\bottomrule
\end{tabular}}%
\ifdefined\resizebox\ifdim\wd2>\linewidth\sbox2{\resizebox{\linewidth}{!}{\usebox2}}\fi\fi
\usebox2\par\smallskip
\parbox{\linewidth}{\scriptsize <notes>}
\end{table*}
"""


def to_document(grids: Sequence[Grid]) -> str:
    """It needs only the packages of a basic installation."""
    return _filled(DOCUMENT, body="\n\\clearpage\n".join(map(_long_table, grids)) or "There are no runs.")


def to_fragment(grid: Grid) -> str:
    """A float for `\\input`. What stands under each value has a line of its own, as in the paper."""

    def lines(row: list[Cell]) -> str:
        below = [_text(cell.below) for cell in row]
        return _line([_value(cell) for cell in row]) + ("\n" + _line(below) if any(below) else "")

    return _filled(
        FRAGMENT,
        title=_text(grid.title),
        name=grid.name,
        columns="l" + "c" * (len(grid.header) - 1),
        header=_line([_text(name) for name in grid.header]),
        rows="\n\\addlinespace[2pt]\n".join(map(lines, grid.rows)),
        footer="\n".join(map(lines, grid.footer)),
        notes="\n".join(map(_text, grid.notes)),
    )


def _long_table(grid: Grid) -> str:
    def name(value: str) -> str:  # long labels may break after their punctuation
        return r"\allowbreak{}".join(map(_text, re.split(r"(?<=[,=_/])|(?=\[)", value)))

    def cell(item: Cell) -> str:
        value = _value(item).replace("{[}", r"\allowbreak{[}")
        return value + (rf"\newline {_text(item.below)}" if item.below else "")

    def rows(lines: list[list[Cell]]) -> list[str]:
        return [_line([cell(item) for item in line]) for line in lines]

    count = len(grid.header) - 1
    ragged = r">{\raggedright\arraybackslash}p"
    columns = f"{ragged}{{{FIRST_COLUMN}mm}}*{{{count}}}{{{ragged}{{{min(WIDEST_COLUMN, OTHER_COLUMNS // count)}mm}}}}"
    lines = [rf"\begin{{longtable}}{{{columns}}}", rf"\caption*{{{_text(grid.title)}}} \\ \hline"]
    lines += [_line([name(title) for title in grid.header]) + r" \hline \endhead", *rows(grid.rows), r"\hline"]
    lines += [*rows(grid.footer), r"\hline", r"\end{longtable}"]
    return "\n".join(lines + [rf"\noindent {_text(note)}\par" for note in grid.notes])


def _filled(template: str, **parts: str) -> str:
    return re.sub(r"<(\w+)>", lambda match: parts[match[1]], template)


def _line(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _value(cell: Cell) -> str:
    style = cell.emphasis(best=r"\bfseries ", published=r"\itshape ")
    return f"{{{style}{_text(cell.text)}}}" if style else _text(cell.text)


def _text(text: str) -> str:
    def escape(char: str) -> str:
        if char in ESCAPES:
            return ESCAPES[char]
        accented = unicodedata.normalize("NFD", char)[0].isascii() and char < "\u0100"
        return char if char.isprintable() and (accented or char == "ß") else f"U+{ord(char):04X}"

    return "".join(map(escape, text))
