"""Rules on grids and thin regions, and variables that are conditional or ordered."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import run, write
from scipy.optimize import LinearConstraint

import usea
from usea import Choice, Integer, Real
from usea.cli.expressions import parse_rules
from usea.space.cheap.projection import least_step
from usea.space.parsing import parse_space

TENTHS = {"a": Real(0, 0.3, step=0.1), "b": Real(0, 0.3, step=0.1)}
PROCESS = {
    "process": Choice(["cast", "milled"]),
    "size": Choice(["s", "m", "l", "xl"], ordered=True),
    "passes": Integer(1, 3, when={"process": ["milled"]}),
    "finish": Real(0, 1, when={"passes": [2, 3]}),
    "heat": Real(0, 1, when={"process": "cast"}),
}


@pytest.mark.parametrize(("sign", "count"), [("<=", 10), ("<", 6), (">", 6), (">=", 10), ("==", 4)])
def test_a_rule_on_a_grid_means_its_decimals(sign, count):
    rules = parse_rules(f"a + b {sign} 0.3", parse_space(TENTHS))
    assert usea.minimize(lambda p: 0, TENTHS, 50, 1, constraints=rules).nfev == count


def test_the_shortest_step_into_a_polyhedron():
    assert least_step(np.array([[1.0, 1], [1, 0], [0, -1]]), np.array([2.0, 0, -0.5])) == pytest.approx([1.5, 0.5])
    assert least_step(np.array([[1.0], [-1]]), np.array([1.0, 0])) is None


@pytest.mark.seeded
@pytest.mark.parametrize("guess", [None, np.linspace(0.05, 0.95, 10)])
def test_ten_ordered_variables_are_searched(guess):
    ordered, wanted = LinearConstraint(np.diff(np.eye(10), axis=0), 0, np.inf), np.linspace(0.1, 0.9, 10) ** 2
    result = usea.minimize(lambda x: ((x - wanted) ** 2).sum(), [(0, 1)] * 10, 60, 1, constraints=ordered, x0=guess)
    assert (np.diff(result.history_x) >= 0).all() and result.fun < 1e-3


@pytest.mark.seeded
@pytest.mark.parametrize(
    "form", [lambda f: f, lambda f: {"type": "ineq", "fun": f}, lambda f: {"type": "eq", "fun": f}]
)
def test_a_rule_of_true_or_false_in_a_region_that_only_the_guess_finds(form):
    rule = form(lambda x: np.abs(x - 0.3).max() < 0.02)
    result = usea.minimize(np.sum, [(0, 1)] * 4, 25, 1, constraints=rule, x0=[0.3] * 4)
    assert result.nfev == 25 and (np.abs(result.history_x - 0.3) < 0.02).all() and result.fun < 1.17


def cost(p):
    own = (
        (p["heat"] - 0.3) ** 2 + 0.2 if p["process"] == "cast" else (p.get("finish", 0) - 0.7) ** 2 + p["passes"] / 100
    )
    return own + abs(PROCESS["size"].options.index(p["size"]) - 2)


@pytest.mark.seeded
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_inactive_variables_are_absent_and_the_best_branch_is_found(seed):
    result = usea.minimize(cost, PROCESS, 50, seed, journal="run.csv")
    assert result.x == {"process": "milled", "size": "l", "passes": 2, "finish": pytest.approx(0.7, abs=0.03)}
    for frame in (pd.read_csv("run.csv"), result.to_frame()):
        assert (frame["heat"].isna() == (frame["process"] == "milled")).all()
        assert (frame["finish"].notna() == (frame["passes"] > 1)).all()
    assert usea.minimize(cost, PROCESS, 1, initial=result.to_frame()).fun <= result.fun


def test_a_small_tree_is_evaluated_once_in_each_leaf():
    space = {"a": Choice([0, 1, 2]), "b": Integer(1, 4, when={"a": 1}), "c": Choice(["x", "y"], when={"a": [1, 2]})}
    assert usea.minimize(lambda p: len(p), space, 99, 1).nfev == 1 + 8 + 2


@pytest.mark.seeded
def test_an_ordered_choice_is_searched_along_its_order():
    sizes = [f"M{size}" for size in range(150)]
    result = usea.minimize(lambda p: (int(p["m"][1:]) - 97) ** 2, {"m": Choice(sizes, ordered=True)}, 12, 1)
    assert result.x == {"m": "M97"}


@pytest.mark.parametrize(
    ("space", "message"),
    [
        ({"a": Real(0, 1, when={"b": 1})}, "unknown variable 'b'"),
        ({"a": Real(0, 1, when={"b": 1}), "b": (0, 1)}, "b must be a choice or an integer"),
        ({"a": Real(0, 1, when={"b": "ash"}), "b": Choice(["oak", "elm"])}, "never 'ash'"),
        ({"a": Integer(0, 1, when={"b": 1}), "b": Integer(0, 1, when={"a": 1})}, "in a circle"),
        ([Integer(0, 1), Real(0, 1, when={"x0": 1})], "as a dict"),
    ],
)
def test_conditions_that_are_refused(space, message):
    with pytest.raises(ValueError, match=message):
        usea.minimize(len, space, 1)


@pytest.mark.xdist_group("report")
def test_a_table_of_variables_a_template_and_the_page(open_page):
    write("v.csv", "name,lower,upper,type,options,when\nprocess,,,choice,cast|milled,\nsize,,,ordered,1|2|5,\n")
    Path("v.csv").write_text(Path("v.csv").read_text() + "depth,0,1,,,process=milled\n")
    write("deck.in", "process {process}\ndepth {depth:.3f}\nsize {size}\n")
    write("m.sh", "echo \"$@\" > arguments; awk '{ s += $2 } END { print s + (NR < 3) }' deck.in")
    options = ["--vars=v.csv", "--var=heat=0:1 when process=cast", "--template=deck.in", "--require=depth >= 0.25"]
    options += ["--budget=16", "--seed=1", "--journal=run.csv", "--json", "--", "sh", "m.sh", "--heat", "{heat}", "-q"]
    assert json.loads(run("usea-minimize", *options).stdout)["x"].keys() == {"process", "size", "depth"}
    for row in pd.read_csv("run.csv").itertuples():
        deck, arguments = (Path(row.folder, name).read_text() for name in ("deck.in", "arguments"))
        assert ("depth" in deck, arguments == "-q\n", row.depth >= 0.25) == (row.process == "milled",) * 3
    run("usea-report", "run.csv")
    page = open_page("run-report/index.html")
    assert page.locator("#slices img").count() == 3 and "Not active here: heat" in page.inner_text("body")


def test_a_sweep_of_a_conditional_problem():
    run("usea", "algorithm=usea_plus,usea,optuna,random", "problem=tree,coating", "budget=14", "seeds=1")
    assert len(list(Path("results/runs").rglob("*.parquet"))) == 8
