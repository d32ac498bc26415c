"""Fragments keep every cell, and fit the page of a plain article."""

import re
from pathlib import Path

import pytest
from reports import compile_fragments

from usea import InputWarning
from usea_experiments.report import latex, latex_text
from usea_experiments.report.grids import Cell, Grid


def grid(problems, algorithms):
    columns = range(algorithms)
    rows = [[Cell(f"P{i}"), *(Cell(f"1.00e+00 v{i}x{j}", f"s{i}x{j}") for j in columns)] for i in range(problems)]
    footer = [[Cell("mean rank"), *(Cell(f"r0x{j}") for j in columns)]]
    return Grid("t", "Title", ["problem", *(f"a0x{j}" for j in columns)], rows, footer, ["A long note. " * 35])


@pytest.mark.parametrize(("problems", "algorithms", "floats"), [(4, 11, 1), (15, 7, 2), (24, 12, 2)])
def test_a_narrow_table_has_every_cell_under_one_number(problems, algorithms, floats):
    fragments = latex.to_fragments(grid(problems, algorithms))
    wide, narrow = (sorted(re.findall(r"\b[avsr]\d+x\d+", fragments[name])) for name in ("t", "t-narrow"))
    assert wide == narrow and len(set(wide)) == (2 * problems + 2) * algorithms
    text = fragments["t-narrow"]
    assert max(line.count("&") for line in text.splitlines()) <= 6
    assert text.count(r"\begin{table*}") == floats and text.count(r"\parbox") == text.count(r"\label") == 1

    Path("latex").mkdir()
    Path("latex/t.tex").write_text(text + r"\clearpage\typeout{tables: \thetable}")
    log = compile_fragments("latex", "booktabs,graphicx")
    assert "tables: 1" in log and "Overfull" not in log and "too large" not in log


def test_a_tall_table_shrinks_to_the_page():
    (text,) = latex.to_fragments(grid(30, 2)).values()
    Path("latex").mkdir()
    Path("latex/t.tex").write_text(text)
    assert "too large" in compile_fragments("latex", "booktabs")
    assert "too large" not in compile_fragments("latex", "booktabs,graphicx")


def test_greek_letters_and_symbols_become_latex_that_compiles():
    assert latex_text.escaped("(μ+λ)-ES, σ₀²") == r"($\mu$+$\lambda$)-ES, $\sigma$$_0$$^2$"
    table = grid(1, 1)
    table.notes.append("".join(map(chr, [*range(0x391, 0x3A2), *range(0x3A3, 0x3AA), *range(0x3B1, 0x3CA)])))
    table.notes.append("".join(latex_text.ESCAPES))
    (text,) = latex.to_fragments(table).values()
    Path("latex").mkdir()
    Path("latex/t.tex").write_text(text)
    assert "U+" not in text and "Missing character" not in compile_fragments("latex", "booktabs")


def test_a_character_that_latex_lacks_is_named():
    with pytest.warns(InputWarning, match="算"):
        assert latex_text.escaped("算") == "U+7B97"
