"""What is already known: held variables, related studies and cheap levels."""

import json
import sys

import numpy as np
import pandas as pd
import pytest
from helpers import run, sphere, write

import usea

BOX = {"a": (-3, 3), "b": (-3, 3)}
LEVELS = BOX | {"mesh": usea.Fidelity({"coarse": 0.1, "fine": 1})}


def loaded(p, load=None):
    load = p["load"] if load is None else load
    return (p["a"] - 0.2 * load) ** 2 + 3 * (p["b"] + p["a"]) ** 2 + load


def meshed(p):
    return loaded(p, 5) if p["mesh"] == "fine" else 0.8 * loaded(p, 4) - 2


def test_rows_at_another_load_inform_but_are_never_the_result():
    space, calls = BOX | {"load": (0, 9)}, []
    for budget, load in [(20, 4), (26, 5)]:
        result = usea.minimize(
            lambda p: calls.append(p) or loaded(p), space, budget, 1, fixed={"load": load}, journal="run.csv"
        )
    assert [p["load"] for p in calls[20:]] == [5] * 6 and result.fun == loaded(result.x) >= 5 and result.measured
    assert usea.load("run.csv").x == result.x


def test_a_campaign_holds_a_variable_for_one_batch():
    with usea.Campaign(BOX | {"load": (0, 9)}, "lab.csv", seed=1) as campaign:
        for load in (2, 7):
            points = campaign.ask(3, fixed={"load": load})
            campaign.tell(points, list(map(loaded, points)))
        assert [campaign.result(fixed={"load": load}).x["load"] for load in (2, 7)] == [2, 7]


def test_old_data_get_the_value_that_they_lack():
    old = pd.DataFrame({"a": [0.8, 0, 1], "b": [-0.8, 1, 2], "f": [4, 7.64, 31.04]})
    options = {"fixed": {"load": 5}, "initial": old, "initial_values": {"load": 4}}
    assert usea.minimize(loaded, BOX | {"load": (0, 9)}, 3, 1, **options).fun >= 5


def test_another_problems_journal_never_becomes_the_result():
    usea.minimize(loaded, BOX, 20, 1, args=4, journal="old.csv")
    with pytest.warns(usea.InputWarning, match="related"):
        result = usea.minimize(loaded, BOX, 5, 1, args=5, initial="old.csv")
    assert result.fun == loaded(result.x, 5) and result.measured


def test_a_result_from_the_initial_data_says_so():
    result = usea.minimize(sphere, [(0, 2)], 2, 1, initial=([[1.0]], [0.0]))
    assert not result.measured and "not measured in this study" in result.message


@pytest.mark.seeded
@pytest.mark.parametrize("sign", [1, -1])
def test_a_related_study_is_trusted_as_far_as_it_agrees(sign):
    old = usea.minimize(loaded, BOX, 30, 1, args=4)
    result = usea.minimize(loaded, BOX, 10, 1, args=5, related=(old.history_x, sign * 100 * old.history - 7))
    (trust,) = result.trust.values()
    assert sign * trust > 0.9 and result.fun == loaded(result.x, 5) and (sign < 0 or result.fun < 5.05)


@pytest.mark.seeded
@pytest.mark.parametrize("workers", [1, 3])
def test_the_budget_counts_cost_and_the_result_is_at_the_true_level(workers):
    result = usea.minimize(meshed, LEVELS, 12, 1, workers=workers, journal="run.csv")
    cost = sum(0.1 if p["mesh"] == "coarse" else 1 for p in result.history_x)
    assert 11 < result.cost == pytest.approx(cost) and cost < 12.001 and result.nfev > 20
    assert result.x["mesh"] == "fine" and result.fun == meshed(result.x) < 5.5
    assert usea.minimize(meshed, LEVELS, 12, journal="run.csv").x == result.x == usea.load("run.csv").x
    run("usea-report", "run.csv")


def test_the_command_takes_all_three():
    write("solve.py", "import sys; a, load = map(float, sys.argv[1:3]); print((a - load) ** 2 + len(sys.argv[3]))")
    write("old.csv", "a,load,mesh,f\n" + "".join(f"{a},2,fine,{(a - 2) ** 2}\n" for a in range(6)))
    study = ["--var=a=0:5", "--var=load=0:5", "--fix=load=3", "--fidelity=mesh=coarse:0.2,fine:1", "--related=old.csv"]
    command = ["--", sys.executable, "-S", "solve.py", "{a}", "{load}", "{mesh}"]
    result = json.loads(run("usea-minimize", *study, "--budget=10", "--json", *command).stdout)
    assert (
        result["x"] | {"a": 0} == {"a": 0, "load": 3, "mesh": "fine"}
        and result["cost"] <= 10.001
        and result["fun"] >= 4
    )


@pytest.mark.parametrize(
    ("space", "options", "message"),
    [
        (BOX, {"fixed": {"c": 1}}, "unknown variable"),
        (BOX, {"fixed": {"a": 4}}, "must be"),
    ],
)
def test_what_cannot_be_is_refused(space, options, message):
    with pytest.raises(ValueError, match=message):
        usea.minimize(np.sum, space, 5, **options)


def test_the_papers_method_keeps_to_the_true_level():
    assert {p["mesh"] for p in usea.minimize(meshed, LEVELS, 5, method="usea").history_x} == {"fine"}
