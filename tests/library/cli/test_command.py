import json
import os
import signal
import sys
from pathlib import Path

import pandas as pd
import pytest
from helpers import ROOT, is_gone, run, started, wait_until, write

X = ["--var", "x=-2:3"]
PARABOLA = ["awk", 'BEGIN { print "log"; printf "%.12fD+00\\n\\n", ({x} - 1) ^ 2 + 5 }']
HANG = ["sh", "-c", "sleep 100 & echo $! >> pids; wait", "{x}"]


def test_the_simulator_example_with_every_option():
    write("vars.csv", "name,lower,upper\nlength,1,5\n")
    write("old.csv", "angle,length,f\n10,2,30\n")
    options = "--vars vars.csv --var angle=-30:80:int --initial old.csv --budget 40 --journal run.csv --workers 3"
    options += " --timeout 100 --maximize --json --plot run.png --seed 1"
    program = [sys.executable, "-S", ROOT / "examples/simulate.py", "--length", "{length}", "--angle={angle}"]
    result, journal = json.loads(run("usea-minimize", *options.split(), "--", *program).stdout), pd.read_csv("run.csv")
    assert result["fun"] == pytest.approx(journal["f"].max()) and result["fun"] > 60
    assert result["nfev"] == len(journal) == 40 and isinstance(result["x"]["angle"], int)
    assert Path("run.png").read_bytes().startswith(b"\x89PNG")


def test_fortran_output_resuming_and_another_command():
    arguments = [*X, "--journal", "run.csv", "--seed", 1, "--budget"]
    run("usea-minimize", *arguments, 10, "--", *PARABOLA)
    output = run("usea-minimize", *arguments, 20, "--", *PARABOLA).stdout
    assert float(output.split("best value:")[1].split()[0]) == pytest.approx(5)
    assert float(output.split("x =")[1]) == pytest.approx(1, abs=1e-3) and len(pd.read_csv("run.csv")) == 20
    assert "another problem" in run("usea-minimize", *arguments, 30, "--", "echo", "{x}", code=2).stderr


def test_no_shell_is_involved():
    done = run("usea-minimize", *X, "--", "echo", "{x}", ">", "made", "$HOME", code=1)
    assert "> made $HOME" in done.stderr and not os.listdir()


def test_early_failures_stop_the_run_and_a_mended_command_goes_on():
    failing = ["sh", "-c", "echo 1; echo no licence >&2; exit 3", "{x}"]
    done = run("usea-minimize", *X, "--journal", "run.csv", "--json", "--", *failing, code=1)
    assert "exit code 3; error output: no licence" in done.stderr and json.loads(done.stdout)["x"] is None
    assert pd.read_csv("run.csv")["note"].str.contains("no licence").tolist() == [True] * 5
    assert (
        "7 evaluations, 0 failed"
        in run("usea-minimize", *X, "--journal", "run.csv", "--budget", 7, "--", *PARABOLA).stdout
    )


def test_a_timeout_kills_the_process_group():
    assert "timed out" in run("usea-minimize", *X, "--timeout", 1, "--budget", 1, "--", *HANG, code=1).stderr
    wait_until(lambda: is_gone(Path("pids").read_text()), 10)


@pytest.mark.parametrize(("workers", "number"), [(1, signal.SIGINT), (1, signal.SIGTERM), (2, signal.SIGINT)])
def test_an_interrupt_leaves_no_program_and_no_false_failure(workers, number):
    hang = [word.replace("pids", str(Path("pids").absolute())) for word in HANG]
    with started("usea-minimize", *X, "--workers", workers, "--journal", "run.csv", "--", *hang) as process:
        wait_until(lambda: Path("pids").exists() and len(Path("pids").read_text().split()) == workers)
        os.killpg(process.pid, number)
        if workers > 1:
            assert "Ctrl-C again" in process.stderr.readline()
            os.killpg(process.pid, number)
        assert process.wait(30) == 130
    wait_until(lambda: all(map(is_gone, Path("pids").read_text().split())), 10)
    assert pd.read_csv("run.csv").empty


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--var x=3:1 -- echo {x}", "variable x: the lower bound"),
        ("--var x=1 -- echo {x}", "NAME=LOWER:UPPER"),
        ("--var length=0:1 -- echo {lenght}", "Did you mean 'length'"),
        ("--var x=0:1 -- echo 1", "never uses the variable x"),
        ("--var x=0:1 -- ./absent {x}", "no such program"),
        ("--var x=0:1 echo {x}", "goes after --"),
        ("--var x=0:1 --plot a.doc -- echo {x}", ".png"),
        ("-- echo 1", "--var"),
        ("--var x=0:1 -- echo {x:d}", "{x:d} is no format for x"),
        ("--var x=0.1:0.2 -- echo {x:.0f}", "no value from 0.1 to 0.2"),
        ("--var x=0:1:step=0.25 -- echo {x:.1f}", "cannot write its value 0.25"),
        ("--var x=0:1 --constraint stress -- echo {x}", "compare an output with a number"),
        ("--var x=0:1 --require x>2 -- echo {x}", "no point within the bounds"),
        ("--var x=0:1 --require open('made','w')<1 -- echo {x}", "unknown variable"),
        ("--var x=0:1 --x0 y=1 -- echo {x}", "unknown variable 'y'"),
        ("--var x=0:1 --pattern f=1 -- echo {x}", "one (group)"),
        ("--var x=0:1 --template absent -- echo {x}", "cannot read absent"),
        ("--var x=0:1 --suggest 2", "needs --journal"),
    ],
)
def test_bad_input(arguments, message):
    assert message in run("usea-minimize", *arguments.split(), code=2).stderr and not os.listdir()


def test_the_xgboost_example():
    lines = run("python", ROOT / "examples/tune_xgboost.py", 12).stdout.splitlines()
    default, tuned = (float(line.split(":")[1]) for line in lines[:2])
    assert tuned < default and len(pd.read_csv("tune_xgboost.csv")) == 12


def test_tiny_numbers_are_passed_as_plain_decimals():
    write(
        "tiny.py",
        "import argparse\np = argparse.ArgumentParser(); p.add_argument('--x', type=float)\n"
        "print((p.parse_args().x * 1e6 + 20) ** 2)",
    )
    done = run(
        "usea-minimize",
        "--var",
        "x=-5e-5:5e-5",
        "--budget",
        15,
        "--seed",
        1,
        "--json",
        "--",
        sys.executable,
        "-S",
        "tiny.py",
        "--x",
        "{x}",
    )
    assert json.loads(done.stdout)["fun"] < 0.01 and json.loads(done.stdout)["nfail"] == 0
    assert len(lines := done.stderr.splitlines()) == 15 and lines[-1].startswith("[15/15] evaluation 15")


def test_an_outage_stops_the_command_and_the_same_command_goes_on():
    script = (
        "echo >> calls; if [ -e down ] && [ $(wc -l < calls) -gt 8 ]; then echo no licence >&2; exit 1; fi; echo $0"
    )
    command = ["usea-minimize", *X, "--budget", 30, "--journal", "run.csv", "--", "sh", "-c", script, "{x}"]
    Path("down").touch()
    assert "Even the best point fails now, so the last 5 failures are not charged" in (
        error := run(*command, code=3).stderr
    )
    assert "no licence" in error.splitlines()[-2]
    Path("down").unlink()
    assert "30 evaluations, 0 failed" in run(*command).stdout
    assert "maximises" in run(*command[:1], "--maximize", *command[1:], code=2).stderr
