import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import DATA, run, shifted, write

import usea

pytestmark = pytest.mark.xdist_group("report")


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


@pytest.mark.seeded
def test_the_page_answers_the_next_questions(open_page):
    write(
        "solve.py", "import sys; a, b = map(float, sys.argv[1:]); print(f'mass = {a + 2 * b} kg, rise = {8 / a / b} K')"
    )
    study = [
        "--var=a=1:5",
        "--var=b=0.5:4",
        "--objective=mass",
        "--constraint=rise<=2",
        "--x0=a=4,b=3",
        f"--seed={shifted(1)}",
    ]
    run(
        "usea-minimize",
        *study,
        "--budget=35",
        "--journal=run.csv",
        "--",
        sys.executable,
        "-S",
        "solve.py",
        "{a}",
        "{b}",
    )
    run("usea-report", "run.csv", "--tolerance", "a=0.05", "b=2%")
    page = open_page("run-report/index.html")
    assert re.fullmatch(r"Smallest mass: 5\.[67]\d* kg", page.locator(".headline").inner_text())
    assert re.match(r"That is 4\.\d+ kg \(4\d\.\d%\) better than the starting", page.locator("#advice").inner_text())
    price = re.search(r"rise by 0.1 K would gain about ([\d.]+) kg", page.content())  # the mass is 8 / √rise
    assert float(price[1]) == pytest.approx(0.1 * 4 / 2**1.5, abs=0.02)
    assert "predicted to meet every limit" in page.locator("#tolerances").inner_text() and page.locator("#safe").count()
    assert page.locator("#importances h3").all_inner_texts() == ["For mass", "For rise"]

    page.locator("#evaluations summary").click()
    for order in (1, -1):
        page.get_by_role("button", name="mass (kg)").click()
        masses = list(map(float, page.locator("#evaluations td:nth-child(3)").all_inner_texts()))
        assert len(masses) == 35 and masses == sorted(masses)[::order]
    for tolerance, message in [("c=1", "unknown variable"), ("a", "NAME=STD"), ("a=-1", "standard deviation")]:
        assert message in run("usea-report", "run.csv", "--tolerance", tolerance, code=2).stderr


def test_a_warm_starts_rows_are_not_counted_as_feasible_evaluations():
    initial = ([[1.5]], [1.5], [[-1.0]])
    usea.minimize(lambda x: (x[0], [1.0]), [(1, 2)], 3, n_constraints=1, initial=initial, journal="run.csv")
    run("usea-report", "run.csv")
    assert "3 evaluations, 0 failed, 0 feasible" in Path("run-report/index.html").read_text()
