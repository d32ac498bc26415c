"""The tables and figures that a paper needs besides its main table."""

import re
import zlib
from pathlib import Path

import pandas as pd
import pytest
from helpers import run, write
from reports import REPORT, compile_latex, fill, table
from scipy.stats import wilcoxon

from usea_experiments.analysis import stats
from usea_experiments.analysis.duels import duels
from usea_experiments.storage import summaries
from usea_experiments.storage.store import Store

pytestmark = pytest.mark.xdist_group("submission")
EIGHT = list("pqrstuvw")


def test_each_rival_is_tested_over_the_problems_with_holms_correction():
    fill({"a": 2, "b": 3, "c": 1}, problems=EIGHT)
    fill({"d": 1}, problems=EIGHT[:3])
    fill({"d": 3}, problems=EIGHT[3:])
    said = run("usea-report", "--no-figures").stdout
    assert "signed-rank tests with Holm's correction, a is ahead of b; it is behind c; it cannot be told apart" in said
    ranks = table(REPORT / "ranks.csv").set_index("algorithm").loc[["b", "c", "d"]]
    mixed = wilcoxon([1] * 3 + [-1] * 5).pvalue
    assert ranks["p"].tolist() == pytest.approx([2**-7, 2**-7, mixed])
    assert ranks["adjusted_p"].tolist() == pytest.approx([3 * 2**-7, 3 * 2**-7, mixed])
    assert ranks["verdict"].tolist() == ["-", "+", "~"] and ranks["ahead"].tolist() == [0, 8, 3]
    assert "Friedman's test gives p" in (REPORT / "ranks.md").read_text()


def test_too_few_problems_are_never_called_not_significant():
    fill({"a": 1, "b": 2}, problems=EIGHT[:4])
    said = run("usea-report", "--no-figures").stdout
    assert "too few problems" in said and "wins and losses of a are: b 4:0" in said and "not significant" not in said


def test_a_function_at_several_sizes_is_one_problem():
    for dim in (2, 3, 4):
        fill({"a": 1, "b": 2}, dim=dim)
    cells = stats.cells(summaries.load_runs(Store(Path("results"), print)))
    assert duels(cells).loc["b", ["problems", "worse", "verdict"]].tolist() == [3, 9, "too few problems"]


def test_after_takes_each_run_as_it_stood_and_keeps_budgets_apart():
    fill({"a": 1, "b": 2}, problems=["p"], seeds=3, budget=10)
    fill({"a": 1}, problems=["p"], seeds=3, budget=20)
    fill({"a": 1}, problems=["p"], seeds=3, budget=3)
    done = run("usea-report", "--after", "4")
    assert "leaves out 3 results of a, which had a smaller budget" in done.stderr and "4 of 20 eval" in done.stdout
    assert table()["mean"].tolist() == pytest.approx([1.7, 2.7, 2.7]) and set(table()["budget"]) == {4}
    assert "finds no runs" in run("usea-report", "--after", "21", code=2).stderr


def test_after_refuses_a_count_at_which_shipped_runs_are_not_known():
    fill({"mine": 1}, problems=["Ackley"], dim=20, budget=500, seeds=2)
    assert "known only after 1, 20, 40" in run("usea-report", "--with", "samso", "--after", "50", code=2).stderr
    run("usea-report", "--with", "samso", "--after", "60", "--no-figures")
    assert table()["runs"].tolist() == [2, 30]


def test_sensitivity_to_two_options():
    write("mine.py", "def solve(fun, bounds, budget, seed, a, b):\n    fun([(a * b) ** 0.5, 0])")
    write("conf/algorithm/mine.yaml", "_target_: mine.solve\na: 2\nb: 5")
    swept = ["algorithm=mine", "algorithm.a=2,4,1", "algorithm.b=5,1", "problem=ellipsoid", "dim=2", "budget=1"]
    run("usea", "-cd", "conf", *swept, "seeds=1", "n_jobs=1")
    run("usea-report", "--by", "algorithm.a", "b")
    found = pd.read_csv(REPORT / "sensitivity.csv")
    assert found[["a", "b"]].to_numpy().tolist() == [[1, 1], [1, 5], [2, 1], [2, 5], [4, 1], [4, 5]]
    assert found["gain"].tolist() == pytest.approx([90, 50, 80, 0, 60, -100])
    assert list((REPORT / "figures").glob("*-sensitivity.pdf")) and list((REPORT / "latex").glob("*-sensitivity.tex"))
    assert "Choose from: algorithm.a, algorithm.b" in run("usea-report", "--by", "c", code=2).stderr


def test_a_two_column_paper_with_every_table_and_figure(open_page):
    for dim in (2, 8):
        fill({"a_1": dim, "b & c": 2 * dim}, problems=["p", "q"], dim=dim)
    run("usea-report", "--width", "column", "--targets")
    floats = [*(REPORT / "latex").glob("*.tex"), *(REPORT / "figures").glob("*.tex")]
    kinds = {path.stem.rpartition("-")[2] for path in floats}
    assert kinds >= {"box", "ranks", "scaling", "time", "convergence", "ecdf", "ert", "targets"}
    inputs = "".join(f"\\input{{{path}}}\\clearpage\n" for path in floats)
    start = (
        f"\\documentclass[twocolumn]{{article}}\\usepackage{{booktabs,graphicx}}\\graphicspath{{{{{REPORT}/figures/}}}}"
    )
    Path("paper.tex").write_text(f"{start}\\begin{{document}}\n{inputs}\\end{{document}}")
    assert "Overfull" not in compile_latex("paper.tex")
    assert "n = 2 | n = 8 | mean rank" in (REPORT / "ranks.md").read_text()
    assert open_page().locator("img[alt*=Box], img[alt*=dimension]").count() == 3


def test_a_narrow_figure_has_legible_text_and_no_title():
    fill({"a": 1, "b": 2}, problems=["p"])
    run("usea-report", "--width", "column")
    for path in (REPORT / "figures").glob("*.pdf"):
        content = path.read_bytes()
        width = float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", content)[1])
        page = zlib.decompress(re.search(rb"stream\n(.*?)\nendstream", content, re.DOTALL)[1])
        assert min(map(float, re.findall(rb"([\d.]+) Tf", page))) * 3.15 * 72 / width >= 7
        assert "Other problems".encode("utf-16-be")[:10] not in page
