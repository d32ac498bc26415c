"""Sweeps on a real Slurm, which scripts/test-slurm starts. `cwd` gives a fresh process, which cleans up at its exit."""

import subprocess
from pathlib import Path

import distributed
import pandas as pd
import psutil
import pytest
from helpers import TINY, own_algorithm, run, started, trace_files, traces, wait_until, write

SLURM = ["backend=slurm", "backend.cluster.cores=1", "backend.cluster.memory=2GB"]
SLURM += ["+backend.cluster.scheduler_options={host:127.0.0.2}"]  # the namespace has no route to find an address by
HANGS_ONCE = """
    if seed == 2 and "SLURM_JOB_ID" in os.environ and not os.path.exists("hanging"):
        pathlib.Path("hanging").write_text(os.environ["SLURM_JOB_ID"])
        while not os.path.exists("go"):
            time.sleep(0.1)
"""


def slurm(*command):
    return subprocess.check_output(command, text=True).split()


def hanging_job():
    wait_until(lambda: Path("hanging").exists() and Path("hanging").read_text())
    return Path("hanging").read_text()


@pytest.fixture(autouse=True)
def no_job_or_credential_is_left(in_temporary_folder):
    yield
    wait_until(lambda: not slurm("squeue", "--noheader"), 40)
    assert not list(Path().glob(".dask-jobqueue*"))


@pytest.mark.parametrize(
    "ending", [["scancel"], ["scancel", "--full", "--signal=KILL"], ["scontrol", "update", "TimeLimit=0:1", "job"]]
)
def test_a_job_that_ends_is_replaced_and_no_run_fails(ending):
    command = ["usea", *own_algorithm(HANGS_ONCE), "seeds=4"]
    with started(*command, *SLURM, "backend.jobs=1") as sweep:
        job = hanging_job()
        slurm(*([*ending[:-1], f"JobId={job}"] if ending[-1] == "job" else [*ending, job]))
        assert sweep.wait(150) == 0, sweep.stderr.read()
        assert f"Replacing 1 batch job(s). Job {job} has ended (JobState=" in sweep.stderr.read()
    run(*command, "output=local")
    assert len(trace_files()) == 4 and traces().equals(traces("local"))


@pytest.mark.parametrize("logs", [[], ["+backend.cluster.log_directory=logs"]])
def test_jobs_that_cannot_start_end_the_sweep_with_their_own_error(logs):
    broken = "+backend.cluster.python=/no/such/python"
    error = run("usea", *TINY, "algorithm=random", *SLURM, "backend.jobs=2", broken, *logs, code=2, cwd=".").stderr
    assert "JobState=FAILED" in error and "/no/such/python: No such file or directory" in error


def test_a_job_that_slurm_refuses():
    error = run("usea", *TINY, "algorithm=random", *SLURM, "backend.cluster.queue=none", code=2, cwd=".").stderr
    assert "cannot start the cluster" in error and "nvalid partition" in error


def test_nothing_listens_for_a_stranger():
    with started("usea", *own_algorithm(HANGS_ONCE), "seeds=2", *SLURM, "backend.jobs=1") as sweep:
        hanging_job()
        listening = [item for item in psutil.net_connections() if item.status == psutil.CONN_LISTEN]
        dasks = [item.laddr for item in listening if not psutil.Process(item.pid).name().startswith("slurm")]
        open_to_others = [address for address in dasks if address.ip != "127.0.0.1"]
        assert open_to_others and all(path.stat().st_mode & 0o077 == 0 for path in Path().glob(".dask-jobqueue*"))
        other_keys = distributed.Security.temporary()
        for address in open_to_others:
            for protocol, security in (("tcp", None), ("tls", other_keys)):
                with pytest.raises((OSError, distributed.comm.core.FatalCommClosedError)):
                    distributed.Client(f"{protocol}://127.0.0.2:{address.port}", security=security, timeout=2)
        Path("go").touch()
        assert sweep.wait(100) == 0, sweep.stderr.read()


def test_a_queue_of_jobs_needs_no_driver_between_its_calls():
    write("job.sh", "#!/bin/sh\nawk 'BEGIN { print \"mass =\", ({x} - 1) ^ 2 }' > out.txt\ntouch done\n")
    options = ["--var=x=0:3", "--template=job.sh", "--result=out.txt", "--done=done", "--objective=mass", "--budget=6"]
    for _ in range(3):
        done = run("usea-minimize", *options, "--journal=run.csv", "--suggest=3", "--submit=sbatch --mem=100 job.sh")
        wait_until(lambda: not slurm("squeue", "--noheader"))
    rows = pd.read_csv("run.csv")
    assert "budget is spent" in done.stdout and rows["f"].tolist() == pytest.approx((rows["x"] - 1) ** 2, abs=1e-4)
