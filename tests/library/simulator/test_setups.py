"""Simulators as they are really run: chains, retries, slots, queues, and a driver that is killed."""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import run, sphere, started, wait_until, write

import usea

PYTHON = [sys.executable, "-S"]


def test_a_chain_runs_in_turn_and_a_failure_names_its_step():
    write(
        "mesh.py", "import sys; x = float(sys.argv[1]); print(999); open('mesh', 'w').write(str(x)); sys.exit(x > 0.8)"
    )
    write(
        "solve.py",
        "x = open('mesh').read(); open('a.txt', 'w').write('mass = ' + x); open('b.txt', 'w').write('sag = 1')",
    )
    commands = [[*PYTHON, "mesh.py", "{x}"], [*PYTHON, "solve.py"]]
    study = {"variables": {"x": "0:1"}, "commands": commands, "results": ["a.txt", "b.txt"], "objective": "mass"}
    write("study.yaml", json.dumps(study | {"constraint": "sag<=2", "x0": "x=0.9", "budget": 6, "journal": "run.csv"}))
    result = json.loads(run("usea-minimize", "--config=study.yaml", "--json").stdout)
    assert result["fun"] == result["x"]["x"] and result["constraints"] == {"sag": 1}
    assert "step 1" in pd.read_csv("run.csv")["note"][0]


def test_retries_leave_the_run_as_an_undisturbed_one():
    rng = np.random.default_rng(0)

    def flaky(x):
        if rng.random() < 0.25:
            raise usea.EvaluationError("No LICENCE is free")
        return sphere(x) if x[0] < 1.5 else None

    calm = usea.minimize(lambda x: sphere(x) if x[0] < 1.5 else None, [(-2, 2)] * 2, 25, 1)
    retried = usea.minimize(flaky, [(-2, 2)] * 2, 25, 1, retries=9, retry_on="licence", retry_pause=0)
    assert (retried.history_x == calm.history_x).all() and retried.nfail == calm.nfail


def test_a_program_is_tried_again_only_for_the_given_cause():
    source = """
        import os, sys
        if float(sys.argv[1]) > 0.8:
            open("crashes", "a").write("x")
            sys.exit("diverged")
        if not os.path.exists(sys.argv[2]):
            open(sys.argv[2], "w")
            sys.exit("licence refused")
        print(sys.argv[1])
    """
    options = ["--var=x=0:1", "--x0=x=0.9", "--budget=5", "--retry-on=licence", "--retry-pause=0", "--json"]
    result = json.loads(
        run("usea-minimize", *options, "--", *PYTHON, write("s.py", source), "{x}", "{evaluation}").stdout
    )
    assert result["nfev"] == 5 and result["nfail"] == len(Path("crashes").read_text()) < 5


def test_no_two_running_evaluations_share_a_worker():
    source = "import os, sys, time; os.mkdir(sys.argv[1]); time.sleep(0.1); os.rmdir(sys.argv[1]); print(sys.argv[1])"
    options = ["--var=x=0:1", "--budget=12", "--workers=3", "--journal=run.csv"]
    run("usea-minimize", *options, "--", *PYTHON, write("s.py", source), "{worker}", "{x}")
    assert set(pd.read_csv("run.csv")["f"]) == {0, 1, 2}


def test_a_queue_fills_folders_and_collects_what_has_appeared():
    write("deck.in", "{x:.3f}")
    options = ["--var=x=0:1", "--template=deck.in", "--result=out.txt", "--done=done", "--objective=mass"]
    command = ["usea-minimize", *options, "--journal=run.csv", "--suggest=3", "--budget=4"]
    run(*command)
    first, second, third = sorted(Path("cases").iterdir())
    write(first / "out.txt", f"mass = {(first / 'deck.in').read_text()}")
    write(third / "out.txt", "mass = 0")  # which is still being written
    for folder in (first, second):
        write(folder / "done", "")
    run(*command)
    rows = pd.read_csv("run.csv").sort_values("evaluation")
    assert rows["status"].tolist() == ["ok", "failed", "pending", "pending"] and rows["f"].iloc[0] == rows["x"].iloc[0]


@pytest.mark.posix
def test_what_finished_after_the_driver_was_killed_is_not_run_again():
    source = """
        import os, sys, time
        open("../../calls", "a").write(sys.argv[1] + "\\n")
        while not os.path.exists("../../go"):
            time.sleep(0.02)
        print(sys.argv[1])
    """
    options = ["--var=x=0:1", "--budget=3", "--workdir=cases", "--journal=run.csv"]
    command = ["usea-minimize", *options, "--", *PYTHON, write("s.py", source), "{x}"]
    with started(*command) as driver:
        wait_until(lambda: Path("calls").exists() and Path("cases/0001/.usea.json").exists())
        driver.kill()
    Path("go").touch()
    run(*command)
    assert list(map(float, Path("calls").read_text().split())) == pytest.approx(pd.read_csv("run.csv")["f"].tolist())


def test_a_function_may_return_named_outputs():
    def simulate(p):
        return {"lift": 2 * p["a"], "drag": 1 + p["a"] ** 2, "stress": [p["a"], -3 * p["a"]], "cells": 7}

    options = {"objective": "lift/drag:max", "limits": "max(abs(stress))<=1.5", "journal": "run.csv"}
    result = usea.minimize(simulate, {"a": (0, 2)}, 20, 1, **options)
    assert 0.75 < result.fun <= 0.8 and (pd.read_csv("run.csv")["cells"] == 7).all()
    with pytest.raises(ValueError, match="objective="):
        usea.minimize(simulate, {"a": (0, 2)}, 2)


def test_an_option_that_is_given_twice_is_not_dropped_in_silence():
    done = run("usea-minimize", "--var=x=0:1", "--budget=9", "--budget=2", "--", *PYTHON, "-c", "print({x})")
    assert "--budget" in done.stderr and "2 evaluations" in done.stdout
