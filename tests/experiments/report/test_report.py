import csv
import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import DATA, ROOT, TINY, run, trace_files
from reports import REPORT, compile_fragments, compile_latex, fill, table

from usea_experiments import load_traces
from usea_experiments.planning import overrides, presets
from usea_experiments.planning.config import Composer
from usea_experiments.planning.plan import make_plan
from usea_experiments.planning.sources import Snapshot
from usea_experiments.report import paper_tables
from usea_experiments.report.drawing import paper_figures, style
from usea_experiments.storage import summaries, trace
from usea_experiments.storage.spec import Component, RunSpec
from usea_experiments.storage.store import Store

NASTY = ["=1+1", "a_b & 5% <i>x</i> $|#{é}[1]", "</script><img src=x onerror=alert(1)>", "_長"]


pytestmark = pytest.mark.xdist_group("report")


def test_tables_figures_and_page_with_awkward_names(open_page):
    fill(dict(zip(NASTY, [4, 1, 3, 2], strict=True)), problems=["p", "=q_&%", "r"])
    fill({NASTY[0]: 1, NASTY[1]: 2}, problems=["p"], dim=3)
    assert f"{NASTY[1]} has the best mean rank, 1.00" in run("usea-report", "--reference", "_長").stdout
    cells = table()
    assert list(cells)[:9] == ["problem", "dim", "algorithm", "runs", "mean", "std", "rank", "verdict", "p"]
    row = cells.query("problem == 'p' and dim == 2").set_index("algorithm")
    assert row.loc[NASTY[1], ["mean", "rank", "verdict", "effect"]].tolist() == [1.2, 1, "+", 1]
    assert row["verdict"]["'=1+1"] == "-"
    assert not any(cell.startswith("=") for line in csv.reader((REPORT / "table.csv").open()) for cell in line)
    markdown = (REPORT / "table.md").read_text()
    assert (
        "**1.20e+00[1](+)**<br>1.58e-01" in markdown.replace("\\]", "]")
        and "<i>" not in markdown
        and "3/0/0" in markdown
    )
    compile_latex(REPORT / "table.tex")
    compile_fragments(REPORT / "latex")
    figures = {path.name.removeprefix("other-problems-n2-10-") for path in (REPORT / "figures").iterdir()}
    assert {f"{kind}.{form}" for kind in ("convergence", "ecdf", "ranks", "time") for form in ("png", "pdf")} <= figures

    page = open_page()
    assert (
        page.locator("h2").first.inner_text() == "Who wins" and NASTY[1] in page.locator("article p").first.inner_text()
    )
    page.select_option("#problem", "p")
    assert page.locator("#cells td:first-child").all_inner_texts() == [NASTY[i] for i in (1, 3, 2, 0)]
    page.locator("#cells button").first.click()
    assert page.locator("#chart polyline").count() == 3
    assert page.locator("#cells td:nth-child(2)").all_inner_texts() == ["1", "2", "3"]
    page.select_option("#more", NASTY[1])
    assert page.locator("#chart polyline").count() == 4
    page.select_option("#comparison", index=1)
    assert page.locator("#cells td:first-child").all_inner_texts() == NASTY[:2]


def test_a_new_report_removes_the_last_ones_files_and_no_others():
    fill({"a": 1, "b": 2}, problems=["p"], dim=2)
    fill({"a": 1, "b": 2}, problems=["p"], dim=3)
    theirs = [Path("thesis", name) for name in ("latex/chapter-1.tex", "figures/run-time.png", "paper/table1.tex")]
    for path in theirs:
        path.parent.mkdir(parents=True)
        path.write_text("mine")
    run("usea-report", "--to", "thesis")
    assert {path.suffix for path in Path("thesis").glob("*/*-n3-*")} == {".tex", ".png", ".pdf"}
    run("usea-report", "--to", "thesis", "--dim", "2", "--no-figures")
    assert {path.suffix for path in Path("thesis").glob("*/*-n3-*")} == {".png", ".pdf"}
    run("usea-report", "--to", "thesis", "--dim", "2")
    assert not list(Path("thesis").glob("*/*-n3-*"))
    assert [path.read_text() for path in theirs] == ["mine"] * 3


def test_options():
    fill({"a": 1, "b": 2, "c[x=1,y=2]": 3}, seeds=4)
    run("usea-report", "--no-figures", "--holm", "--median")
    assert set(table()["verdict"]) == {"", "too few runs"} and "median[rank]" in (
        REPORT / "table.md"
    ).read_text().replace("\\", "")
    filters = ["--algorithm", "B", "c[x=1,y=2]", "--problem", "p,q*", "--seed", "0,1", "--to", "part"]
    run("usea-report", "--no-figures", *filters)
    assert table("part/table.csv")[["problem", "runs"]].to_numpy().tolist() == [["p", 2], ["p", 2], ["q", 2], ["q", 2]]
    for arguments, message in [
        ("--reference d", "Choose from: a, b"),
        ("--dim 9", "Choose from: 2"),
        ("absent", "no folder"),
    ]:
        assert message in run("usea-report", *arguments.split(), code=2).stderr


@pytest.mark.parametrize(
    ("stores", "cells", "message"),
    [
        ([], 0, "no runs"),
        ([{"levels": {"a": 1}, "seeds": 1, "budget": 1}], 3, "nothing to rank"),
        ([{"levels": {"a": 0, "b": 0}, "spread": 0}], 6, "a and b share the best mean rank"),
        (
            [{"levels": {"a": -5, "b": np.nan}, "problems": "p"}, {"levels": {"c": 1}, "problems": "q"}],
            3,
            "a has the best",
        ),
        ([{"levels": {"a": 1}, "problems": "p", "budget": budget} for budget in (5, 9)], 2, "9 evaluations"),
    ],
    ids=["empty", "one of everything", "all equal", "missing and failed", "two budgets"],
)
def test_degenerate_stores(stores, cells, message, open_page):
    Path("results").mkdir()
    for options in stores:
        fill(**options)
    done = run("usea-report")
    assert message in done.stdout and not done.stderr and len(table()) == cells
    compile_latex(REPORT / "table.tex")
    assert message in open_page().inner_text("#winners")


def test_summaries_replace_traces_and_merge_with_new_ones():
    fill({"a": 1 / 3, "b": 2}, seeds=3)
    run("usea-report", "--no-figures", "--save-summaries")
    before = [(REPORT / name).read_text() for name in ("table.csv", "index.html")]
    shutil.rmtree("results/runs")
    run("usea-report", "--no-figures")
    assert before == [(REPORT / name).read_text() for name in ("table.csv", "index.html")]
    fill({"a": 1 / 3}, seeds=5)
    run("usea-report", "--no-figures")
    assert table()["runs"].tolist() == [5, 3] * 3
    next(Path("results/summaries").iterdir()).write_bytes(b"cut")
    assert "damaged or not a summary" in run("usea-report", code=2).stderr


def test_published_values_are_marked_in_every_format_and_never_tested(open_page):
    fill({"usea-eda": 5}, problems=["Ellipsoid", "Ackley"], dim=20, budget=500, seeds=11)
    fill({"hebo_fast": 0.5}, problems=["Ellipsoid"], dim=20, budget=500, seeds=10)
    fill({"hebo_fast": 0.5}, problems=["Ackley"], dim=20, budget=500, seeds=3)
    run("usea-report", "--no-figures")
    cells = table(REPORT / "paper/table1.csv").set_index(["problem", "algorithm"])
    assert len(cells) == 135 and (cells["source"] == "measured").sum() == 3 == len(table()) - 1
    assert cells.loc[("Ellipsoid", "hebo_fast"), ["runs", "mean", "verdict"]].tolist() == [10, pytest.approx(0.95), "+"]
    assert cells.loc[("Ackley", "hebo_fast"), ["source", "mean", "verdict"]].tolist() == ["published", 0.91, ""]
    assert cells[cells["source"] != "measured"][["p", "runs"]].isna().all(axis=None)
    markdown = (REPORT / "paper/table1.md").read_text()
    assert all(
        part in markdown
        for part in ("***9.10e-01†[1]***", "3.17e+04‡", "(10 runs)", "code: USEA-EDA, HEBO (fast)", "leave out YLLF13")
    )
    assert r"9.10e-01\dag" in (REPORT / "paper/table1.tex").read_text()
    compile_latex(REPORT / "paper/table1.tex")
    assert (
        "9.10e-01†[1]3.43e-01 published; ours 6.00e-01 in 3 runs"
        in open_page().locator("td.published").all_text_contents()
    )


def test_a_preset_names_the_cost_of_what_it_leaves_out():
    output = run("usea", "experiment=paper", "dry_run=true").stdout
    assert "Not run: 2700 runs of hebo, skopt, bot; about" in output and "unknown" not in output
    assert "usea experiment=paper costly=true backend=dask" in output
    assert len(output.splitlines()) <= 10
    composer = Composer()
    sweeps = presets.load(composer, overrides.parse(["experiment=paper", "seeds=1"])).sweeps
    planned = {spec.algorithm.label for spec in make_plan(composer, sweeps, Snapshot([]))}
    for baseline, _, _, settings in paper_figures.SENSITIVITY.values():
        assert {baseline, *settings} <= planned
    assert {*paper_figures.ABLATION, *list(paper_figures.RUNTIME)[:4], *paper_tables.SURROGATES} <= planned


def test_the_papers_tables_and_figures_from_the_shipped_runs():
    rows = {line.split("  ")[0]: line.split() for line in run("usea-report", "--paper").stdout.splitlines()}
    assert rows["USEA-EDA"][2:] == ["15", "USEA-EDA", "3.53"] and rows["HEBO (fast)"][-2:] == ["HEBO", "1.67"]
    names = {f"figure{number}.pdf" for number in (1, 5, 6, 7, 8, 9, 10)} | {f"table{n}.tex" for n in (1, 2, 3)}
    assert names <= set(os.listdir("usea-paper")) and os.listdir() == ["usea-paper"]
    for name in ("table1.md", "table2.md", "table3.md"):
        assert Path("usea-paper", name).read_text() == (ROOT / "results/report/paper" / name).read_text()
    assert "--holm cannot go with --paper" in run("usea-report", "--paper", "--holm", code=2).stderr


def test_presets_run_and_draw():
    done = run("usea", "experiment=ablation,illustrations", "problem=ackley", "dim=20", "seeds=1")
    assert "published mean rank" in done.stdout
    header = (REPORT / "paper/table1.md").read_text().splitlines()[2]
    assert (
        "| HEBO† |" in header and "(fast)" not in header and "of 0 runs" not in (REPORT / "paper/table1.md").read_text()
    )
    assert len(trace_files()) == 4
    assert {"figure1.png", "figure8.pdf", "figure10.png", "table1.tex"} <= set(os.listdir(REPORT / "paper"))


@pytest.mark.parametrize(
    "shown",
    [
        paper_figures.ABLATION,
        [*paper_tables.TABLES["table1"][2], "usea_plus", "samso"],
        ["usea_plus", "usea-eda", "samso", "cobyqa", "lq_cma", "dycors", "optuna", "optuna_gp", "bads", "hebo_fast"],
        ["usea_plus", "nsga2", "optuna", "optuna_gp", "egobox", "krvea"],
    ],
    ids=len,
)
def test_algorithms_that_a_preset_shows_together_differ_in_colour(shown):
    look = style.Look([*style.KNOWN, *shown])
    assert len({look.colour(name) for name in shown}) == len(shown)


def test_format_1_still_opens():
    shutil.copytree(DATA / "store-v1", "results")
    assert "1 already done" in run("usea", "algorithm=random", *TINY, "seeds=1").stdout
    runs = summaries.load_runs(Store(Path("results"), print)).set_index("seed")
    assert sorted(runs.index) == [1, 2] and set(runs["problem"]) == {"Ellipsoid"}
    best = pd.read_parquet(trace_files()[0])["best"]
    curves = summaries.best_so_far(runs.sort_index(), np.arange(1, 21))
    assert curves[0] == pytest.approx(best, rel=1e-6) and curves[1, -1] == pytest.approx(runs["best"][2], rel=1e-6)


def test_a_library_with_enough_runs_in_every_row_takes_its_column():
    fill({"bot": 1, "bot_fast": 2}, problems=paper_tables.TABLES["table1"][1], dim=20, budget=500, seeds=10)
    runs = summaries.load_runs(Store(Path("results"), print))
    for kept, whose in [(runs, "the library"), (runs[1:], "our version of")]:
        cells = next(paper_tables.paper_tables(kept)).cells.query("source == 'measured'")
        assert set(cells["implementation"]) == {f"{whose} BayesianOptimization"}


def test_traces_of_both_formats_load_as_one_table_of_current_runs():
    shutil.copytree(DATA / "store-v1", "results")
    shutil.copytree(DATA / "store-v2", "results", dirs_exist_ok=True)
    run("usea", "algorithm=random", *TINY, "seeds=[3]", "budget=7")
    old = RunSpec(Component("random", {"_version_": 0}), Component("Ellipsoid", {}), 3, 4, 1)
    Store(Path("results"), print).save(old, trace.encode(old, np.zeros((4, 3 + trace.EXTRA_COLUMNS)), 1.0, {}))
    frame = load_traces("results")
    assert frame.groupby(["budget", "seed"]).size().to_dict() == {(7, 3): 7, (20, 1): 20, (20, 4): 20}
    assert frame["algorithm_id"].nunique() == 1 and frame["true_f"].equals(frame["f"]) and not frame["violation"].any()
    assert len(load_traces("results/runs", stale=True)) == len(pd.read_parquet("results/runs")) == 51
    assert load_traces(budget=7, columns=["best"]).shape == (7, 1)


def test_summarised_runs_count_as_done_on_request():
    shutil.copytree(DATA / "store-v1", "results")
    command = ["usea", "algorithm=random", *TINY, "seeds=3"]
    assert "1 already done" in run(*command, "dry_run=true").stdout
    output = run(*command, "use_summaries=true").stdout
    assert "2 already done, 1 to run" in output and "Ellipsoid random 3" in " ".join(output.split())
