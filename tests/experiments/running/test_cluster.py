import contextlib
import json
import os
import socket
from pathlib import Path

import psutil
import pytest
from helpers import TINY, own_algorithm, run, started, trace_files, traces, wait_until, write

from usea_experiments.planning import overrides
from usea_experiments.planning.config import Composer
from usea_experiments.running import clusters


def test_a_real_cluster_that_loses_a_worker_gives_the_local_traces(tmp_path):
    # The first worker to reach seed 5 says who it is and hangs. The workers' folder holds none of the user's files.
    body = """
        if seed == 5 and os.path.exists("cluster") and not os.path.exists("victim"):
            pathlib.Path("victim").write_text(str(os.getppid()))
            time.sleep(300)
    """
    command = ["usea", *own_algorithm(body), "algorithm=mine,usea", "budget=55", "seeds=8"]
    (elsewhere := tmp_path / "node").mkdir()
    (elsewhere / "cluster").touch()
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with contextlib.ExitStack() as stack:
        file = elsewhere / "scheduler.json"
        stack.enter_context(started("dask", "scheduler", *local, "--port", 0, "--scheduler-file", file, cwd=elsewhere))
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        worker = ["dask", "worker", address, *local, "--nthreads", 1, "--no-nanny"]
        workers = [stack.enter_context(started(*worker, cwd=elsewhere)) for _ in range(2)]
        sweep = stack.enter_context(started(*command, "backend=dask", f"backend.address={address}"))
        wait_until(lambda: (elsewhere / "victim").exists() and (elsewhere / "victim").read_text())
        assert len(trace_files()) < 16
        next(process for process in workers if process.pid == int((elsewhere / "victim").read_text())).kill()
        assert sweep.wait(200) == 0, sweep.stderr.read()
    run(*command, "output=local")
    assert len(trace_files()) == 16 and traces().equals(traces("local"))
    assert not list(elsewhere.rglob("*.parquet"))


def test_dask_without_an_address_runs_here_and_survives_a_crash():
    done = run("usea", *own_algorithm("if seed == 2: os._exit(7)"), "seeds=3", "backend=dask", code=1)
    assert "seed 2: its worker died (exit code 7)" in done.stderr and len(trace_files()) == 2


def test_an_unreachable_scheduler():
    with socket.socket() as ours:  # bound but not listening, so nothing else can be there
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        environment = os.environ | {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "1s"}
        done = run(
            "usea", *TINY, "algorithm=random", "backend=dask", f"backend.address={address}", code=2, env=environment
        )
    assert f"cannot reach the Dask scheduler at {address}" in done.stderr


LOOPBACK = "+backend.cluster.scheduler_options={host:127.0.0.1,dashboard_address:'127.0.0.1:0'}"


def test_the_slurm_job_script():
    arguments = ["backend=slurm", "backend.cluster.queue=long", "backend.cluster.cores=16", LOOPBACK]
    backend = Composer().compose(overrides.parse(arguments)).settings["backend"]
    with clusters.make_cluster(backend, 1) as cluster:
        script = cluster.job_script()
    for part in ["#SBATCH -J usea", "#SBATCH -p long", "--cpus-per-task=16", "#SBATCH -t 12:00:00", "--nthreads 16"]:
        assert part in script
    assert "distributed.cli.dask_worker tls://127.0.0.1" in script and "--tls-key" in script


@pytest.mark.filterwarnings("ignore")
def test_slurm_that_refuses_the_job():
    Path("sbatch").write_text("#!/bin/sh\necho invalid partition >&2\nexit 1\n")
    Path("sbatch").chmod(0o755)
    environment = os.environ | {"PATH": f"{Path.cwd()}{os.pathsep}{os.environ['PATH']}"}
    error = run("usea", *TINY, "algorithm=random", "backend=slurm", LOOPBACK, code=2, env=environment).stderr
    assert "cannot start the cluster" in error and "invalid partition" in error


def test_slurm_that_takes_only_some_jobs():
    """The stand-in for sbatch starts the first job's script here, and refuses the rest."""
    script = """\
        #!/bin/sh
        [ -e job ] && echo QOSMaxSubmitJobPerUserLimit >&2 && exit 1
        cp "$1" job; setsid bash job >/dev/null 2>&1 &
        echo Submitted batch job $!
    """
    write("sbatch", script).chmod(0o755)
    write("squeue", "#!/bin/sh\nexit 1\n").chmod(0o755)
    write("scancel", '#!/bin/bash\nkill -9 -- -"$1"\n').chmod(0o755)
    environment = os.environ | {"PATH": f"{Path.cwd()}{os.pathsep}{os.environ['PATH']}"}
    local = [
        "backend.cluster.cores=1",
        "+backend.cluster.worker_extra_args=['--host','127.0.0.1','--no-dashboard','--dashboard-address','127.0.0.1:0']",
    ]
    error = run("usea", *TINY, "seeds=2", "algorithm=random", "backend=slurm", LOOPBACK, *local, env=environment).stderr
    assert "going on with 1 of 10 batch jobs" in error and "QOSMaxSubmit" in error and len(trace_files()) == 2


def test_tls_can_be_turned_off():
    arguments = ["backend=slurm", "+backend.cluster.security=false", LOOPBACK]
    with clusters.make_cluster(Composer().compose(overrides.parse(arguments)).settings["backend"], 1) as cluster:
        assert cluster.scheduler_address.startswith("tcp://")


def test_a_local_cluster_listens_on_loopback_alone():
    def listening():
        return {item.laddr for item in psutil.Process().net_connections() if item.status == psutil.CONN_LISTEN}

    before = listening()
    with clusters.make_cluster({"cluster": None}, 1):
        assert {address.ip for address in listening() - before} == {"127.0.0.1"}


def test_a_hydra_launcher_is_told_of_our_way():
    assert "backend=slurm" in run("usea", "-m", "hydra/launcher=submitit_slurm", code=2).stderr
