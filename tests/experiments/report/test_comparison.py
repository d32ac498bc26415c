"""A researcher's own algorithm beside others, in tables and on a page that mislead nobody."""

import os
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from helpers import DATA, ROOT, own_algorithm, run, trace_files, write
from reports import REPORT, compile_fragments, compile_latex, fill, table

from usea_experiments.analysis import shipped, stats
from usea_experiments.report.drawing import convergence
from usea_experiments.storage import summaries
from usea_experiments.storage.store import Store

pytestmark = pytest.mark.xdist_group("comparison")


def markdown_tables(path=REPORT / "table.md"):
    """Each as rows of cells, without the line under the header."""
    parts = path.read_text().split("## ")[1:]
    rows = [[line[2:-2].split(" | ") for line in part.splitlines() if line.startswith("| ")] for part in parts]
    return [[lines[0], *lines[2:]] for lines in rows]


def test_my_algorithm_beside_the_papers_nine():
    shutil.copytree(ROOT / "examples/own", ".", dirs_exist_ok=True)
    run("usea", "--config-dir", "mine", "algorithm=mine", "problem=ackley,yllf01", "dim=20", "seeds=4")
    run("usea-report", "--with-paper", "--with", "usea_plus", "--problem", "lzg", "--no-figures")
    cells = table().set_index("algorithm")
    assert list(cells.index) == ["mine", *stats.PAPER_COLUMNS, "usea_plus"] and set(cells["problem"]) == {"Ackley"}
    assert cells["shipped"].tolist() == [0, *cells["runs"][1:]] and set(cells["reference"]) == {"mine"}
    committed = summaries.read_summary(next((ROOT / "results/summaries").glob("usea-eda-98bb69*")))
    values = committed.query("problem == 'Ackley' and dim == 20")["best"]
    assert cells.loc["usea-eda", ["runs", "mean"]].tolist() == [30, pytest.approx(values.mean())]
    assert cells["verdict"]["usea_plus"] == "+"
    (lines,) = markdown_tables()
    assert lines[0][:3] == ["problem", "Hill climber", "USEA-EDA"] and "EDA/LS (inferred)" in lines[0]
    notes = (REPORT / "table.md").read_text()
    assert "All columns but Hill climber: runs that ship" in notes and "own extension of USEA: USEA+." in notes
    assert "not their authors' code: USEA-EDA, USEA-DE" in notes and not re.search(r"\bour\b", notes)
    assert "Overfull" not in compile_fragments(REPORT / "latex", "booktabs,graphicx")
    assert "Overfull" not in compile_latex(REPORT / "table.tex")

    run("usea-report", "--with-paper", "--order", "EDA/LS (inferred)", "mine", "--no-figures")
    assert markdown_tables()[0][0][:4] == ["problem", "EDA/LS (inferred)", "Hill climber", "USEA-EDA"]
    assert "Choose from" in run("usea-report", "--with", "nobody", code=2).stderr
    assert "problem=lzg_shifted,yll_shifted" in run("usea-report", "--with", "lq_cma", code=2).stderr


def test_shipped_runs_stand_only_beside_the_same_problem_and_budget():
    fill(
        {"mine": 1}, problems=["Ackley"], dim=20, budget=500, own=True
    )  # a problem of the user's, with a built-in name
    assert "dim=20,50 budget=500" in run("usea-report", "--with-paper", code=2).stderr


def test_shipped_curves_end_at_their_final_values():
    runs = shipped.load().query("algorithm == 'edals'")
    assert summaries.best_so_far(runs, np.array([500]))[:, 0] == pytest.approx(runs["best"], rel=0.003)


def test_a_display_name_changes_no_run():
    command = ["usea", *own_algorithm("pass"), "seeds=2"]
    run(*command)
    write("conf/algorithm/mine.yaml", "_target_: mine.solve\n_display_name_: My EA & co\n")
    assert "2 already done" in run(*command).stdout
    assert "Only My EA & co has" in run("usea-report", "--no-figures").stdout
    assert table()[["algorithm", "name"]].to_numpy().tolist() == [["mine", "My EA & co"]]
    assert Store(DATA / "store-v2", print).display_names() == {"random": "Uniform sampling"}


def test_several_stores_merge_and_keep_versions_apart():
    fill({"a": 1, "b": 2}, root="one", seeds=3)
    fill({"a": 1}, root="two", seeds=5)
    fill({"b": 3}, root="two", version=2)
    run("usea-report", "one", "two", "--no-figures", "--to", "both")
    cells = table("both/table.csv").query("problem == 'p'")
    assert cells["runs"].tolist() == [5, 3, 5] and cells["algorithm"].iloc[2].startswith("b@")


def test_ranks_and_bold_cover_exactly_the_columns_of_each_page():
    fill({f"a{i}": 20 - i for i in range(16)}, seeds=2)
    fill({"part": 0}, problems=["p"], seeds=2)
    run("usea-report", "--no-figures")
    pages = markdown_tables()
    assert [len(page[0]) - 1 for page in pages] == [12, 5, 2]
    for header, first, *_ in pages:
        means = [float(re.search(r"[\d.]+e[+-]\d+", cell)[0]) for cell in first[1:]]
        ranks = [int(re.search(r"\[(\d+)", cell)[1]) for cell in first[1:]]
        assert header[1] == "a0" and ranks == (np.argsort(np.argsort(means)) + 1).tolist()
        assert [cell.startswith("**") for cell in first[1:]] == [rank == 1 for rank in ranks]


def test_a_table_says_what_it_could_not_rank_or_test_and_shows_why_a_cell_is_best():
    fill({"a": 1000.01, "b": 1000.02}, seeds=3, spread=0)
    fill({"c": 2000}, problems=["p"], seeds=3)
    run("usea-report", "--no-figures")
    (lines,) = markdown_tables()
    assert lines[1][1].startswith("**1.00001e+03") and "too few runs" in lines[1][2] and "≈" not in lines[1][2]
    assert lines[-2][3] == "–<br>lacks 2 problems"


def test_crashed_runs_are_counted_in_their_cell(open_page):
    command = [*own_algorithm("if seed > 3 and not os.environ.get('MENDED'): raise RuntimeError"), "seeds=5"]
    assert "2 more crashed" in run("usea", *command, code=1).stdout
    run("usea", *own_algorithm("raise RuntimeError", "broken"), "seeds=2", code=1)
    run("usea-report")
    assert table()[["algorithm", "runs", "crashed"]].to_numpy().tolist() == [["broken", 0, 2], ["mine", 3, 2]]
    assert all(text in (REPORT / "table.md").read_text() for text in ("3 runs; 2 more crashed", "all 2 crashed"))
    assert "4 runs crashed" in open_page().inner_text("#winners")
    run("usea", *command, env=os.environ | {"MENDED": "1"})
    run("usea-report", "--no-figures", "--algorithm", "mine")
    assert table()[["runs", "crashed"]].to_numpy().tolist() == [[5, 0]] and len(trace_files()) == 5


def test_the_page_at_a_glance_and_on_a_phone(open_page):
    fill({"a": 1, "b": 2})
    fill({"c": 3}, seeds=2)
    fill({"a": 1, "b": 2}, problems=["p"], dim=3)
    run("usea-report", "--no-figures")
    page = open_page()
    page.set_viewport_size({"width": 375, "height": 700})
    several, one, _ = page.locator("article").all()
    widths = [bar.bounding_box()["width"] for bar in several.locator(".standings i").all()]
    assert widths[0] > widths[1] > widths[2]
    assert several.locator(".standings td:last-child").all_inner_texts() == ["5", "5", "2"]
    assert "a has the best mean on p" in one.inner_text() and "rank" not in one.inner_text()
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert page.locator("#chart text").first.bounding_box()["height"] >= 12


@pytest.mark.parametrize("centre", ["mean", "median"])
def test_a_curve_ends_at_the_value_in_its_table(centre):
    fill({"a": 1}, problems=["p"], seeds=2)
    fill({"a": 90}, problems=["p"], seeds=1, version=1)
    runs = summaries.load_runs(Store(Path("results"), print))
    assert convergence.band(runs, centre)[1, -1] == pytest.approx(stats.cells(runs)[centre].item())


def test_a_suite_whose_problems_have_their_own_budgets_is_one_comparison():
    fill({"a": 1, "b": 2}, problems=["Branin"], budget=20)
    fill({"a": 1, "b": 2}, problems=["Eggholder"], budget=80)
    assert "Small, 20-80 evaluations: a has the best mean rank, 1.00, over 2" in run("usea-report").stdout


@pytest.mark.parametrize("command", ["usea", "usea-report", "usea-minimize"])
def test_help_wraps_to_the_terminal(command):
    text = run(command, "--help", env=os.environ | {"COLUMNS": "60"}).stdout
    assert max(map(len, text.splitlines())) <= 60
