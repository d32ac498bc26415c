"""Simulators as they are really run: chains, retries, slots, and files that others use too."""

import json
import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import run, sphere, write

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


def rows_have_their_own_values(journal="run.csv"):
    rows = pd.read_csv(journal)
    return (rows["status"] == "ok").all() and np.allclose(rows["f"], rows["x"])


@pytest.mark.parametrize("size", [1, 30 * 10**6])
def test_a_mesh_that_is_left_over_is_neither_overwritten_nor_shared(size):
    write("mesh.py", "import sys; open(sys.argv[2], 'w').write(sys.argv[1])")
    write("solve.py", "import sys, time; time.sleep(0.1); print(open(sys.argv[1]).read())")
    Path("part.msh").write_text("7" * size)
    commands = [[*PYTHON, "mesh.py", "{x}", "part.msh"], [*PYTHON, "solve.py", "part.msh"]]
    write("study.yaml", json.dumps({"variables": {"x": "0:1"}, "commands": commands, "journal": "run.csv"}))
    run("usea-minimize", "--config=study.yaml", "--workers=3", "--budget=6")
    assert rows_have_their_own_values() and Path("part.msh").read_text() == "7" * size


@pytest.mark.posix  # Wine cannot link a folder
def test_parallel_programs_get_folders_in_which_they_find_the_users_files():
    source = """
        import sys, time
        open("scratch", "w").write(sys.argv[1])
        time.sleep(0.1)
        print(float(open("scratch").read()) * float(open("data/one").read()) * len(open("large/0").read()))
    """
    for name, text in {"data/one": "1", "scratch": "mine", **{f"large/{i}": "x" for i in range(300)}}.items():
        write(name, text)
    options = ["--var=x=0:1", "--budget=6", "--workers=3", "--journal=run.csv"]
    run("usea-minimize", *options, "--", *PYTHON, write("s.py", source), "{x}")
    assert rows_have_their_own_values() and Path("scratch").read_text() == "mine" and len(os.listdir("large")) == 300
    assert {path.name for path in Path("cases/0001").glob("[!.]*")} == {"scratch", "stdout.txt", "stderr.txt"}


def test_a_program_that_runs_in_place_leaves_only_its_journal():
    run("usea-minimize", "--var=x=0:1", "--budget=2", "--journal=run.csv", "--", *PYTHON, "-c", "print({x})")
    assert os.listdir() == ["run.csv"] and "folder" not in pd.read_csv("run.csv")


def test_an_input_that_is_edited_while_the_study_runs_stops_it():
    source = "import sys; sys.argv[2] == '3' and open('../../load', 'a').write('0'); print(sys.argv[1])"
    options = ["--var=x=0:1", "--budget=5", "--journal=run.csv", "--copy", write("load", "1")]
    done = run("usea-minimize", *options, "--", *PYTHON, write("s.py", source), "{x}", "{evaluation}", code=3)
    assert "load changed while" in done.stderr and pd.read_csv("run.csv")["status"].tolist() == ["ok", "ok", "outage"]


def test_a_copied_folder_may_hold_the_journal_and_an_editors_lock():
    write("model/load", "1")
    source = "import sys; open('../../model/~$load.xlsx', 'a').write('0'); print(sys.argv[1])"
    options = ["--var=x=0:1", "--journal=model/run.csv", "--copy=model"]
    for budget in (2, 3):
        run("usea-minimize", *options, f"--budget={budget}", "--", *PYTHON, write("s.py", source), "{x}")
    assert rows_have_their_own_values("model/run.csv")


def test_a_full_disk_is_not_learnt_as_a_bad_design():
    source = "import sys; sys.argv[2] == '3' and sys.exit('write: No space left on device'); print(sys.argv[1])"
    command = [
        "--var=x=0:1",
        "--budget=4",
        "--journal=run.csv",
        "--",
        *PYTHON,
        write("s.py", source),
        "{x}",
        "{evaluation}",
    ]
    run("usea-minimize", *command, code=3)
    assert "4 evaluations, 0 failed" in run("usea-minimize", *command).stdout


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--suggest=2", "--workers=2"], "takes no --workers"),
        (["--suggest=2", "--retries=2"], "takes no --retries"),
        (["--suggest=2", "--result=out", "--", "solve", "{x}"], "needs --done"),
        (["--retry-pause=9", "--", *PYTHON, "{x}"], "no effect"),
        (["--initial-column=mass", "--", *PYTHON, "{x}"], "there is none"),
    ],
)
def test_an_option_that_would_have_no_effect_is_refused(options, message):
    assert message in run("usea-minimize", "--var=x=0:1", "--journal=run.csv", *options, code=2).stderr
