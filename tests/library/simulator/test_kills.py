"""A driver that is killed loses no finished step, and pays for none twice."""

import os
import signal
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import run, started, wait_until, write

pytestmark = pytest.mark.posix
STUDY = ["--var=x=0:1", "--journal=run.csv", "--seed=1", "--quiet"]
LOG = 'echo "$(basename "$0") $1" >> "$(dirname "$0")/paid"'


@pytest.mark.parametrize(
    ("calls", "words", "steps"),
    [
        (1, ["--budget=1", "--", "sh", "solve.sh", "{x}"], 1),
        (1, ["--budget=2", "--workers=2", "--step=sh mesh.sh {x}", "--", "sh", "solve.sh", "{x}"], 2),
        (2, ["--budget=1", "--suggest=1", "--result=out", "--done=done", "--submit=sh job.sh {x}"], 1),
    ],
    ids=["in place", "a chain", "a queue"],
)
def test_a_kill_at_every_change_of_state(calls, words, steps):
    write("study/mesh.sh", f"{LOG}; sleep 0.05")
    write("study/solve.sh", f"{LOG}; sleep 0.05; echo $1")
    write("study/job.sh", f"{LOG}; sleep 0.05; echo $1 > out; touch done")
    run(sys.executable, Path(__file__).with_name("killer.py"), "study", calls, *STUDY, *words)
    folders = list(Path().glob("study-*"))
    assert len(folders) > 15
    for folder in folders:
        rows, paid = pd.read_csv(folder / "run.csv"), (folder / "paid").read_text().splitlines()
        assert (rows["status"] == "ok").all() and np.allclose(rows["f"], rows["x"]), folder
        assert len(paid) == len(set(paid)) == steps * len(rows) == steps * int(words[0][-1]), folder


@pytest.mark.parametrize("kills_the_step", [False, True])
def test_a_step_that_is_left_running_is_awaited_and_one_that_died_runs_again(kills_the_step):
    home = Path.cwd()
    write("mesh.sh", LOG)
    write(
        "solve.sh",
        f"{LOG}; mkdir lock || exit; echo $$ > {home}/pid; until [ -e {home}/go ]; do sleep 0.05; done; echo $1",
    )
    command = ["usea-minimize", *STUDY, "--budget=1", "--step=sh mesh.sh {x}", "--", "sh", "solve.sh", "{x}"]
    with started(*command) as driver:
        wait_until(lambda: Path("pid").exists() and Path("pid").read_text())
        driver.kill()
    if kills_the_step:
        os.killpg(os.getpgid(int(Path("pid").read_text())), signal.SIGKILL)
    Path("go").touch()
    run(*command)
    paid = [line.split()[0] for line in Path("paid").read_text().splitlines()]
    assert paid == ["mesh.sh", "solve.sh", *["solve.sh"] * kills_the_step]
    assert pd.read_csv("run.csv")["status"].tolist() == ["ok"]
