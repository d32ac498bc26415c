"""A problem that changes while its journal stays."""

import functools
import json
import sys
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import run, write

import usea

BOX = [(-5, 5)] * 2
SOURCE = """
def distance(x):
    {note}
    calls.append(x)
    return ((x - centre) ** 2).sum() + {offset}
"""


def edited(note="", offset=1, centre=1.0):
    """Return a function as it is after an edit of its file, and the list of its calls."""
    names = {"calls": [], "centre": centre}
    exec(SOURCE.format(note=note, offset=offset), names)
    return names["distance"], names["calls"]


def go_on(fun, budget=12, **options):
    return usea.minimize(fun, BOX, budget, 1, journal="run.csv", **options)


def statuses():
    return pd.read_csv("run.csv")["status"].value_counts().to_dict()


@pytest.mark.parametrize(("note", "checks"), [("# a comment", 0), ('"""A docstring."""', 0), ("unused = 3", 1)])
def test_a_harmless_edit_costs_at_most_one_evaluation_and_no_row(note, checks):
    go_on(edited()[0])
    fun, calls = edited(note)
    result = go_on(fun, 12)
    assert len(calls) == checks and result.nfev == statuses()["ok"] == 12
    assert go_on(fun, 15).nfev == 15 and len(calls) == checks + 3


@pytest.mark.parametrize("edit", [{"offset": 9}, {"centre": -3.0}, {"centre": np.array([1.0, -3.0])}])
def test_after_a_real_edit_the_old_rows_cannot_be_the_result_until_it_is_undone(edit):
    before = go_on(edited()[0])
    fun, calls = edited(**edit)
    result = go_on(fun, 6)
    assert len(calls) == 6 and statuses() == {"stale": 12, "ok": 6} and result.fun == fun(result.x)
    assert usea.load("run.csv").fun == result.fun and list(result.trust) == ["the stale evaluations"]
    fun, calls = edited()
    assert (go_on(fun).history == before.history).all() and not calls


class Beam:
    def __init__(self, load):
        self.settings, self.calls, self.lock = {"load": load}, 0, threading.Lock()

    def __call__(self, x):
        self.calls += 1
        return self.stress(x)

    def stress(self, x):
        return self.settings["load"] + (x**2).sum()


def from_a_file(load):
    write("load.txt", str(load))
    return lambda x: float(Path("load.txt").read_text()) + (x**2).sum()


def with_load(x, load):
    return np.sum(load) + (x**2).sum()


@pytest.mark.parametrize(
    "build",
    [
        lambda load: (Beam(load), ()),
        lambda load: (Beam(load).stress, ()),
        lambda load: (functools.partial(with_load, load=load), ()),
        lambda load: (with_load, (pd.Series([load]),)),
        lambda load: (lambda x: with_load(x, load), ()),
        lambda load: (np.vectorize(lambda x: with_load(x, load), signature="(n)->()"), ()),
        lambda load: (from_a_file(load), ()),
    ],
)
def test_a_load_is_seen_wherever_a_function_keeps_it(build):
    for load, stale in [(1, 0), (1, 0), (20, 5)]:
        fun, args = build(load)
        assert go_on(fun, 5, args=args).fun >= load and statuses() == {"ok": 5} | ({"stale": 5} if stale else {})


def test_an_edit_that_breaks_everything_costs_no_row_once_it_is_mended():
    go_on(edited()[0])
    assert not go_on(edited(offset="float('nan')")[0], 3).success
    assert go_on(edited("mended = True")[0]).nfev == statuses()["ok"] == 12


def test_a_check_that_meets_an_outage_is_repeated():
    go_on(edited()[0])
    assert go_on(edited("if not calls: return calls.append(x)")[0], 15).nfev == statuses()["ok"] == 15


@pytest.mark.parametrize(("offset", "status"), [(1.0, "repeat"), (30, "stale")])
def test_under_noise_a_few_evaluations_settle_an_edit(offset, status):
    def noisy(offset):
        return edited(offset=f"{offset} + (-1) ** len(calls) * 0.1")[0]

    go_on(noisy("1 + 0 * x[0]"), 40, noisy=True)
    go_on(noisy(offset), 40, noisy=True)
    assert pd.read_csv("run.csv")["status"][39] == status


def test_the_journal_keeps_its_warm_start():
    X = np.random.default_rng(0).uniform(-5, 5, (30, 2))
    fun = edited()[0]
    initial = X, list(map(fun, X))
    whole = usea.minimize(fun, BOX, 12, 1, initial=initial)
    go_on(fun, initial=initial, callback=lambda result: result.nfev == 5)
    assert (go_on(fun).history == whole.history).all()
    assert str(usea.load("run.csv").model()) == str(whole.model())


def test_a_kept_warm_start_follows_the_order_of_variables_and_options():
    initial = [{"a": 1, "kind": "oak"}, {"a": 2, "kind": "ash"}], [5, 0]
    with usea.Campaign({"a": (0, 3), "kind": usea.Choice(["oak", "ash"])}, "lab.csv", initial=initial) as campaign:
        campaign.ask()
    with pytest.warns(usea.InputWarning):
        campaign = usea.Campaign({"kind": usea.Choice(["elm", "ash", "oak"]), "a": (0, 3)}, "lab.csv")
    with campaign:
        assert campaign.result().x == {"a": 2, "kind": "ash"}


def test_the_warm_start_of_the_old_problem_cannot_be_the_result_either():
    initial = [[1.0, 1.0]], [1.0]
    go_on(edited()[0], 5, initial=initial)
    for again in (initial, None):
        assert go_on(edited(offset=9)[0], 5, initial=again).fun >= 9


@pytest.mark.parametrize("option", ["--template", "--copy", None])
def test_a_doubled_load_in_a_programs_file(option):
    source = "import sys; w, load = float(sys.argv[1]), open(sys.argv[2]).read().split()[0]"
    write("s.py", source + "; print('mass =', w); print('stress =', float(load) / w)")
    study = [
        "--var=w=0.5:5",
        "--objective=mass",
        "--constraint=stress<=100",
        "--journal=run.csv",
        "--json",
        "--budget=8",
    ]
    command = [*study, *[option, "deck"] * bool(option), "--", sys.executable, "-S", "s.py", "{w}", "deck"]
    for deck, stale in [("100 {w}", 0), ("100 {w} and a comment", 0), ("200 {w}", 8)]:
        write("deck", deck)
        result = json.loads(run("usea-minimize", *command, "--x0=w=4").stdout)
        assert result["constraints"]["stress"] == pytest.approx(float(deck[:3]) / result["x"]["w"])
        assert statuses().get("stale", 0) == stale


def test_a_log_that_the_program_writes_is_no_edit():
    write("s.py", "import sys; open(sys.argv[2], 'a').write('x'); print(sys.argv[1])")
    for budget in (2, 3, 4):
        command = [sys.executable, "-S", "s.py", "{x}", "log"]
        run("usea-minimize", "--var=x=0:1", f"--budget={budget}", "--journal=run.csv", "--", *command)
    assert Path("log").read_text() == "xxxx"
