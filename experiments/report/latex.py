"""Laid-out tables in LaTeX: a whole document to look at, and fragments to put into a paper."""

import math
import re
from collections.abc import Sequence

from .grids import Cell, Grid
from .latex_text import escaped

FIRST_COLUMN = 26  # millimetres, in the document
OTHER_COLUMNS = 228  # together
WIDEST_COLUMN = 32
NARROW_COLUMNS = 6  # algorithms that stay legible side by side, on a page with one column of text
FLOAT_ROWS = 16  # problems that fit one float when their algorithms stand in blocks, counted once for each block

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
NEEDS = "% Needs \\usepackage{booktabs}. With graphicx too, a table that is too wide or too tall shrinks to fit.\n"
CAPTION = "\\caption{<title>}\n\\label{tab:<name>}"
CONTINUED = "\\addtocounter{table}{-1}\n\\caption[]{<title> (continued)}"
NOTES = "\\par\\smallskip\n\\parbox{\\linewidth}{\\scriptsize <notes>}"
FLOAT = r"""\begin{<float>}
\centering
<caption>
\smallskip
\sbox2{\footnotesize\setlength{\tabcolsep}{3pt}%
\begin{tabular}{<columns>}
\toprule
<blocks>
\bottomrule
\end{tabular}}%
\ifdefined\resizebox
\ifdim\wd2>\linewidth\sbox2{\resizebox{\linewidth}{!}{\usebox2}}\fi
\ifdim\dimexpr\ht2+\dp2>0.8\textheight\sbox2{\resizebox*{!}{0.8\textheight}{\usebox2}}\fi
\fi
\usebox2<notes>
\end{<float>}
"""
FIGURE = r"""% Needs \usepackage{graphicx}, and this folder in \graphicspath.
\begin{figure}
\centering
\includegraphics[width=\linewidth]{{<name>}.pdf}
\caption{<caption>}
\label{fig:<name>}
\end{figure}
"""


def to_document(grids: Sequence[Grid]) -> str:
    """It needs only the packages of a basic installation."""
    return _filled(DOCUMENT, body="\n\\clearpage\n".join(map(_long_table, grids)) or "There are no runs.")


def to_fragments(grid: Grid) -> dict[str, str]:
    """Floats for `\\input`, by their files' names: the table in one piece, and in blocks if it has many columns."""
    algorithms = range(1, len(grid.header))
    fragments = {grid.name: _fragment(grid, [[algorithms]])}
    if len(algorithms) > NARROW_COLUMNS and not grid.fits_column:
        width = math.ceil(len(algorithms) / math.ceil(len(algorithms) / NARROW_COLUMNS))
        blocks = [algorithms[start : start + width] for start in range(0, len(algorithms), width)]
        floats = [blocks] if len(blocks) * len(grid.rows) <= FLOAT_ROWS else [[block] for block in blocks]
        fragments[f"{grid.name}-narrow"] = _fragment(grid, floats)
    return fragments


def to_figure(name: str, caption: str) -> str:
    """Return a float for `\\input`, of the figure in the file of this name."""
    return _filled(FIGURE, name=name, caption=escaped(caption))


def _fragment(grid: Grid, floats: list[list[range]]) -> str:
    """Each float stacks some blocks of columns. All share one table number, and the last has the notes."""
    text = NEEDS
    for blocks in floats:
        text += _filled(
            FLOAT,
            float="table" if grid.fits_column else "table*",
            caption=_filled(CAPTION if blocks is floats[0] else CONTINUED, title=escaped(grid.title), name=grid.name),
            columns="l" + "c" * len(blocks[0]),
            blocks="\n\\midrule[\\heavyrulewidth]\n".join(_block(grid, [0, *block]) for block in blocks),
            notes=_filled(NOTES, notes="\n".join(map(escaped, grid.notes))) if blocks is floats[-1] else "",
        )
    return text


def _block(grid: Grid, columns: list[int]) -> str:
    """What stands under each value has a line of its own, as in the paper."""

    def lines(row: list[Cell]) -> str:
        values = _line([_value(row[column]) for column in columns])
        below = [escaped(row[column].below) for column in columns]
        return f"{values}\n{_line(below)}" if any(below) else values

    header = _line([escaped(grid.header[column]) for column in columns])
    rows = "\n\\addlinespace[2pt]\n".join(map(lines, grid.rows))
    return "\n\\midrule\n".join(filter(None, [header, rows, "\n".join(map(lines, grid.footer))]))


def _long_table(grid: Grid) -> str:
    def name(value: str) -> str:  # long labels may break after their punctuation
        return r"\allowbreak{}".join(map(escaped, re.split(r"(?<=[,=_/])|(?=\[)", value)))

    def cell(item: Cell) -> str:
        value = _value(item).replace("{[}", r"\allowbreak{[}")
        return value + (rf"\newline {escaped(item.below)}" if item.below else "")

    def rows(lines: list[list[Cell]]) -> list[str]:
        return [_line([cell(item) for item in line]) for line in lines]

    count = len(grid.header) - 1
    ragged = r">{\raggedright\arraybackslash}p"
    columns = f"{ragged}{{{FIRST_COLUMN}mm}}*{{{count}}}{{{ragged}{{{min(WIDEST_COLUMN, OTHER_COLUMNS // count)}mm}}}}"
    lines = [rf"\begin{{longtable}}{{{columns}}}", rf"\caption*{{{escaped(grid.title)}}} \\ \hline"]
    lines += [_line([name(title) for title in grid.header]) + r" \hline \endhead", *rows(grid.rows), r"\hline"]
    lines += [*rows(grid.footer), r"\hline", r"\end{longtable}"]
    return "\n".join(lines + [rf"\noindent {escaped(note)}\par" for note in grid.notes])


def _filled(template: str, **parts: str) -> str:
    return re.sub(r"<(\w+)>", lambda match: parts[match[1]], template)


def _line(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _value(cell: Cell) -> str:
    style = cell.emphasis(best=r"\bfseries ", published=r"\itshape ")
    return f"{{{style}{escaped(cell.text)}}}" if style else escaped(cell.text)
