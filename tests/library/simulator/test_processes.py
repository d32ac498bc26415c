"""Programs that must be ended, and jobs that are ended from outside."""

import contextlib
import json
import os
import signal
import time
from pathlib import Path

import pandas as pd
import pytest
from helpers import is_gone, run, started, wait_until, write

X = ["--var", "x=0:1", "--quiet"]


def pids():
    return [int(pid) for pid in Path("pids").read_text().split()] if Path("pids").exists() else []


def test_a_timeout_ends_all_that_the_program_started_gently_first():
    write("solver.sh", "trap 'sleep 0.3; echo back >> licence; exit' TERM; echo $$ >> pids; sleep 100 & wait")
    write("deaf.sh", "trap '' TERM; echo $$ >> pids; exec sleep 100")
    script = """
        timeout 100 sh solver.sh &        # a process group of its own
        (setsid sh solver.sh &)           # a daemon, whose parent is gone
        env -i setsid sh solver.sh &      # without our environment
        setsid sh deaf.sh
    """
    write("run.sh", script)
    done = run("usea-minimize", *X, "--budget", 1, "--timeout", 2, "--", "sh", "run.sh", "{x}", code=1)
    assert "timed out after 2 s" in done.stderr and Path("licence").read_text().split() == ["back"] * 3
    assert len(pids()) == 4
    wait_until(lambda: all(map(is_gone, pids())), 5)


@pytest.mark.parametrize(
    ("workers", "ours_first", "on_signal"),
    [(1, False, "exit 143"), (3, False, "exit 143"), (3, True, "exit 1"), (3, True, "echo 0; exit 0")],
)
def test_a_job_that_is_preempted_charges_no_evaluation(workers, ours_first, on_signal):
    hang = f"trap '{on_signal}' TERM; echo $$ >> {Path.cwd()}/pids; for i in $(seq 600); do sleep 0.1; done"
    write("s.sh", f"if [ $2 -gt 6 ] && [ ! -e go ]; then {hang}; fi; echo $1")
    options = ["--budget", 12, "--workers", workers, "--json", "--journal", "run.csv"]
    command = ["usea-minimize", *X, *options, "--", "sh", "s.sh", "{x}", "{evaluation}"]
    with started(*command) as job:
        wait_until(lambda: len(pids()) == workers)
        for group in ([job.pid], pids()) if ours_first else (pids(), [job.pid]):
            for pid in group:
                with contextlib.suppress(ProcessLookupError):  # the driver has ended it already
                    os.kill(pid, signal.SIGTERM)
            time.sleep(0.3)
        assert job.wait(30) == 130
    assert pd.read_csv("run.csv")["status"].tolist() == ["ok"] * 6
    Path("go").touch()
    result = json.loads(run(*command).stdout)
    assert (result["nfev"], result["nfail"]) == (12, 0)


def test_a_program_that_alone_is_terminated_has_failed():
    done = run("usea-minimize", *X, "--budget", 1, "--", "sh", "-c", "kill $$", "{x}", code=1)
    assert "killed by signal 15" in done.stderr


def test_a_number_that_is_printed_after_a_signal_to_the_whole_job_is_no_result():
    write("s.sh", "trap 'echo 0; exit 0' TERM; kill 0; sleep 5")
    done = run("usea-minimize", *X, "--budget", 1, "--", "sh", "s.sh", "{x}", code=1)
    assert "killed by signal 15" in done.stderr
