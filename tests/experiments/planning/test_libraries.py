"""A library as a baseline, by a config alone."""

import os
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, TINY, run, traces, write

EXAMPLES = ROOT / "examples/libraries"
MAPPED = "_target_: library.search\nf: ${run:fun}\nlow: ${run:lower}\nhigh: ${run:upper}\n"
ANNEALING = "_target_: scipy.optimize.dual_annealing\n"
NGOPT = (EXAMPLES / "algorithm/ngopt.yaml").read_text()


@pytest.fixture(autouse=True)
def with_nevergrad(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(sys.prefix, "for-nevergrad")))


def library(body):
    write("library.py", "import numpy as np\ndef search(f, low, high):\n    " + body.replace("\n", "\n    "))
    write("conf/algorithm/mine.yaml", MAPPED)
    return ["usea", "-cd", "conf", "algorithm=mine", *TINY, "seeds=2"]


def test_each_example_spends_its_budget_inside_the_box_and_repeats():
    names = sorted(path.stem for path in (EXAMPLES / "algorithm").iterdir())
    command = ["usea", "-cd", EXAMPLES, f"algorithm={','.join(names)}", "problem=ackley", "dim=3", "budget=45"]
    run(*command, "seeds=2", "n_jobs=1", env=os.environ)
    run(*command, "seed=2", "n_jobs=1", "output=again", env=os.environ)
    every = traces()
    assert len(names) >= 7 and every.groupby(["algorithm", "seed"]).size().tolist() == [45] * 2 * len(names)
    assert np.abs(every["x"].tolist()).max() <= 32.768 and (every.groupby("algorithm")["x"].nunique() > 45).all()
    assert every.query("seed == 2").reset_index(drop=True).equals(traces("again"))


@pytest.mark.parametrize(
    ("body", "note"),
    [
        ("while True:\n    try: f(np.random.uniform(low, high))\n    except BaseException: pass", ""),
        ("try:\n    while True: f(np.random.uniform(low, high))\nexcept BaseException: raise OSError", ""),
        ("while True: assert f(np.random.default_rng().uniform(low, high, (7, 3))).shape == (7,)", ""),
        ("f(list(np.random.uniform(low, high)), 'gradient')", "stopped early and was restarted"),
        ("while True: f(np.random.uniform(2 * low, 2 * high))", "left the box"),
    ],
    ids=["swallows", "wraps", "rows from an unseeded generator", "stops early", "leaves the box"],
)
def test_an_unruly_library_gets_exactly_its_budget(body, note):
    assert note in run(*library(body)).stdout
    run(*library(body), "n_jobs=1", "output=again")
    assert traces().groupby("seed").size().tolist() == [20, 20] and traces().equals(traces("again"))
    assert np.abs(traces()["x"].tolist()).max() <= 5.12


def test_an_objectives_error_fails_the_run_although_the_library_swallows_it():
    command = library("for _ in range(5):\n    try: f(low)\n    except Exception: pass")
    write("broken.py", "def f(x):\n    raise RuntimeError('no licence')")
    write("conf/problem/broken.yaml", "_target_: broken.f\nbounds: [0, 1]")
    assert "RuntimeError: no licence" in run(*command, "problem=broken", code=1).stderr


@pytest.mark.parametrize(
    ("config", "parts"),
    [
        (ANNEALING, ["`args` would get the budget", "dual_annealing(func, bounds,", "${run:fun}"]),
        (ANNEALING + "fun: ${run:fun}", ["fun: cannot call dual_annealing(func, bounds,", "Did you mean 'func'"]),
        (ANNEALING + "func: ${run:fun}", ["missing a required argument: 'bounds'"]),
        (ANNEALING + "func: ${run:fun}\nbounds: ${run:bonds}", ["bounds: unknown value", "Did you mean 'bounds'"]),
        (ANNEALING.replace("nn", "n"), ["_target_", "Did you mean 'dual_annealing'"]),
        (NGOPT.replace("init:", "inti:"), ["parametrization.inti: cannot call Array(init=None,"]),
        (NGOPT.replace("minimize:", "minimise:"), ["_call_.minimise", "Did you mean 'minimize'"]),
        ("_target_: nevergrad.optimizers.NGOpt", ["NGOpt(parametrization,", "${run:fun}"]),
    ],
    ids=range(8),
)
def test_a_wrong_config_is_refused_before_the_sweep(config, parts):
    write("conf/algorithm/mine.yaml", config)
    error = run("usea", "-cd", "conf", "algorithm=mine", *TINY, code=2, env=os.environ).stderr
    assert all(part in error for part in ["mine.yaml", *parts]) and error.count("\n") == 1 and os.listdir() == ["conf"]


def test_a_library_is_refused_for_a_problem_that_is_more_than_a_box():
    error = run("usea", "-cd", EXAMPLES, "algorithm=annealing", "problem=spring", code=2).stderr
    assert "cannot take simulated constraints" in error
