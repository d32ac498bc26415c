import shutil
from pathlib import Path

import numpy as np
import pytest
from helpers import DATA, run

import usea
from usea.answers.one_run import OneRun

pytestmark = pytest.mark.xdist_group("report")


def ishigami(x):
    return np.sin(x[0]) + 7 * np.sin(x[1]) ** 2 + 0.1 * x[2] ** 4 * np.sin(x[0])


def test_importances_from_an_optimisers_own_points():
    weights = np.array([4, 2, 1, 0, 0])
    usea.minimize(lambda x: weights @ x**2, [(-1, 1)] * 5, 80, 1, journal="run.csv")
    assert OneRun.read(Path("run.csv")).effects.importances() == pytest.approx(weights**2 / 21, abs=0.05)


def test_importances_of_ishigamis_function_whose_third_variable_acts_only_with_the_first():
    X = np.random.default_rng(1).uniform(-np.pi, np.pi, (200, 3))
    with usea.Campaign([(-np.pi, np.pi)] * 3, "run.csv") as campaign:
        campaign.tell(X, ishigami(X.T))
    effects = OneRun.read(Path("run.csv")).effects
    assert effects.importances() == pytest.approx([0.558, 0.442, 0.244], abs=0.05) and effects.explained() > 0.9


def test_the_page_of_a_run_that_is_going_on(open_page):
    def objective(p):
        if p["<b>w"] > 2.5:
            raise usea.EvaluationError(f"mesh <script> failed at {p['<b>w']}")
        return 9 * p["<b>w"] + p["rate"] + (p["kind"] == "oak"), [1 - p["<b>w"], p["rate"] - 50]

    def report(state):
        if state.nfev == 50:
            before = Path("run.csv").read_bytes()
            assert f"Smallest value: {state.fun:.8g}" in run("usea-report", "run.csv", "--to", "page").stdout
            assert Path("run.csv").read_bytes() == before

    space = {"<b>w": (0, 3), "rate": usea.Real(0.1, 10, log=True), "kind": usea.Choice(["oak", "steel"])}
    result = usea.minimize(objective, space, 51, 1, n_constraints=2, journal="run.csv", callback=report)
    page = open_page("page/index.html")
    assert page.locator("#best td:last-child").all_inner_texts() == ["", "at its lower bound", ""]
    assert page.locator("#constraints td:last-child").all_inner_texts() == ["binds", "has room"]
    assert page.locator("#importances span").first.inner_text() == "<b>w" and page.locator("#slices img").count() == 3
    count, cause, _ = page.locator("#failures td").all_inner_texts()
    assert int(count) == np.isnan(result.history[:50]).sum() and cause.startswith("mesh <script> failed")
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_old_short_failed_and_foreign_files():
    shutil.copy(DATA / "journal-v1.csv", "old.csv")
    assert "Smallest value: -2.99967" in run("usea-report", "old.csv").stdout
    assert "Largest value: 3.47899" in run("usea-report", "old.csv", "--maximize").stdout
    usea.minimize(lambda x: None, [(0, 1)], 3, journal="failed.csv")
    assert "No evaluation has succeeded" in run("usea-report", "failed.csv").stdout
    assert "no header row with a journal's columns" in run("usea-report", "failed-report/index.html", code=2).stderr
    assert "--holm is for a sweep" in run("usea-report", "old.csv", "--holm", code=2).stderr
