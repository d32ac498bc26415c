"""Benchmarks with an earlier study or a cheap level, and measured screens."""

import numpy as np
import pytest
from helpers import run, traces, write

from usea.problems import pair, screen, suites


def test_a_cheap_level_takes_its_share_of_the_budget_and_never_gives_the_best():
    run("usea", "-m", "algorithm=usea_plus,warm_start,random", "problem=currin_cheap", "budget=12", "seeds=1")
    stored, problem = traces(), pair("Currin-cheap")
    assert stored.groupby("algorithm")["f"].count().to_dict() == {"random": 12, "usea_plus": 9, "warm_start": 8}
    assert (stored.groupby("algorithm").size() == 12).all()
    assert all(problem(np.array(row.x)) == row.f for row in stored.dropna(subset="f").itertuples())


def test_an_earlier_study_reaches_the_algorithms_that_take_one():
    run("usea", "-m", "algorithm=usea_plus,warm_start,baybe,usea", "problem=booth_related", "budget=3", "seeds=1")
    X, y = pair("Booth-related").related
    first = traces().groupby("algorithm")["x"].first()
    assert [np.allclose(first[name], X[y.argmin()]) for name in ("usea_plus", "warm_start", "usea-eda")] == [1, 1, 0]


def test_a_fidelity_among_a_benchmarks_variables_is_refused():
    source = "import usea\ndef make():\n    return usea.problems.Problem(len, {'m': usea.Fidelity({'a': 0.1, 'b': 1})})"
    write("mine.py", source)
    write("conf/problem/mine.yaml", "_target_: mine.make\n")
    assert "`cheap` and `cheap_cost`" in run("usea", "--config-dir", "conf", "problem=mine", code=2).stderr


@pytest.mark.parametrize("name", suites.BY_CONFIG["screens"])
def test_a_screen_gives_its_tables_values(name):
    problem = screen(name)
    points = [{key: own.options[i % len(own.options)] for key, own in problem.bounds.items()} for i in range(20)]
    values = np.array(list(map(problem, points)), float)
    assert np.isfinite(values).sum() > 15 and np.nanmin(values) >= -100.5 and np.nanstd(values) > 0.5
