"""An algorithm that is a program of its own."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, Counted, is_gone, run, write

from usea_baselines import program
from usea_experiments import load_traces

BOX = np.array([[-1.0, 1.0], [2.0, 3.5]])
SWEEP = ["usea", "algorithm=program", "problem=ellipsoid", "dim=3", "n_jobs=1"]


def script(body):
    return [sys.executable, "-u", str(write("mine.py", f"import os, sys, time\n{body}"))]


def test_the_example_in_c_searches_logs_and_goes_stale_with_its_file():
    build = ["cc", "-Wall", "-Werror", "-o", "climber", ROOT / "examples/own/climber.c"]
    subprocess.run(build, check=True)
    sweep = [*SWEEP, "algorithm.command=./climber", "budget=300", "seeds=2"]
    run(*sweep)
    for _, trace in load_traces().groupby("seed"):  # random search ends near 1
        assert len(trace) == 300 and trace["best"].iloc[-1] < 1e-3 and trace["step"].iloc[-2] < 0.01
    assert "2 already done" in run(*sweep, "dry_run=true").stdout
    subprocess.run([*build, "-O2"], check=True)
    assert "0 already done" in run(*sweep, "dry_run=true").stdout


def test_the_lines_that_a_program_gets():
    body = "print('# hello\\n\\n0.25, 3\\r\\n0 2e0\\n1 2')\nopen('heard', 'w').write(sys.stdin.read())"
    values = iter([0.1, float("nan")])
    program.solve(counted := Counted(lambda x: next(values)), BOX, 2, 7, script(body))
    assert counted.calls == [(0.25, 3), (0, 2)]
    assert Path("heard").read_text() == "2 2 7\n-1.0 2.0\n1.0 3.5\n0.1\ninf\n"


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("print('Welcome to R')", "printed 'Welcome to R': a point has 2 numbers"),
        ("print('one two')", "'one' is not a number"),
        ("sys.exit('no licence')", "(?s)the program failed.*no licence"),
        ("time.sleep(60)", "no point for 2 s. It must flush"),
        ("while True: print('# busy')", "no point for 2 s"),
    ],
)
def test_a_program_that_goes_wrong_is_named_and_ended(body, message):
    command = script(f"open('pid', 'w').write(str(os.getpid()))\n{body}")
    with pytest.raises((ValueError, RuntimeError, TimeoutError), match=message):
        program.solve(Counted(), BOX, 5, 1, command, patience=2 if "no point" in message else 60)
    assert not Path("pid").exists() or not Path("pid").read_text() or is_gone(Path("pid").read_text())


def test_a_crash_fails_that_run_alone_and_so_does_an_edit():
    body = """
seed = int(input().split()[2])
print(0, 0, 0)
if seed == 2:
    os.abort()
if seed == 3:
    open("table.txt", "w").write("edited")
"""
    write("table.txt", "first")
    done = run(
        *SWEEP, f"algorithm.command='{' '.join(script(body))}'", "algorithm.files=[table.txt]", "seeds=3", code=1
    )
    assert (
        "2 of 3 runs failed" in done.stderr and "the program failed" in done.stderr and "changed during" in done.stderr
    )
    assert load_traces()["seed"].tolist() == [1]


@pytest.mark.parametrize(
    ("setting", "message"),
    [("dry_run=true", "must be the program"), ("algorithm.command=absent", "cannot start absent")],
)
def test_a_missing_program_is_refused_beforehand(setting, message):
    assert message in run(*SWEEP, setting, code=2).stderr


def test_a_program_that_fails_after_its_last_value_fails_the_run():
    write("late.py", "input(), input(), input()\nprint(0, 0, 0, flush=True)\ninput()\nraise SystemExit(3)")
    words = ["algorithm=program", "algorithm.command=python late.py", "problem=ackley", "dim=3", "budget=1", "seeds=1"]
    assert "exit code 3" in run("usea", *words, code=1).stderr
