"""Ask Slurm about our jobs."""

import contextlib
import getpass
import os
import re
import subprocess
from pathlib import Path

PATIENCE = 60  # seconds for an answer
LOG_TAIL = 2000  # bytes


def follow_cluster(job_script: str) -> None:
    """Point squeue, scontrol and scancel at the cluster to which this script is sent, if that is another than ours."""
    named = re.findall(r"(?m)^#SBATCH.*?\s(?:--clusters?[= ]|-M ?)\s*[\"']?([\w.,-]+)", job_script)
    if not (cluster := os.environ.get("SBATCH_CLUSTERS") or next(reversed(named), "")):
        return
    if "," in cluster or cluster == "all":
        raise ValueError(
            f"the jobs must go to one cluster, since two may give the same number; got --clusters={cluster}"
        )
    os.environ["SLURM_CLUSTERS"] = cluster  # which Dask's own calls of scancel inherit too


def unfinished_jobs() -> set[str] | None:
    """The numbers of this user's jobs that wait or run. None if Slurm gives no answer, as when it is busy."""
    answer = _ask("squeue", "--all", "--noheader", "--format=%i", f"--user={getpass.getuser()}")
    return None if answer is None else set(answer.split())


def account_of(job: str, log_folder: str | None) -> str:
    """One line on how a job ended, and then the end of its log."""
    fields = dict(re.findall(r"(\w+)=(\S+)", _ask("scontrol", "show", "job", job) or ""))
    facts = [f"{key}={fields[key]}" for key in ("JobState", "Reason", "ExitCode") if fields.get(key, "None") != "None"]
    account = f"Job {job} has ended ({', '.join(facts) or 'Slurm no longer knows it'})."
    for log in [Path(fields.get("StdErr", "")), *sorted(Path(log_folder or ".").glob(f"*-{job}.*"))]:
        with contextlib.suppress(OSError), log.open("rb") as file:
            file.seek(max(0, file.seek(0, os.SEEK_END) - LOG_TAIL))
            if text := file.read().decode(errors="replace").strip():
                return f"{account}\nThe end of {log}:\n{text}"
    return f"{account}\nIt left no log in {Path(log_folder or '.').absolute()}."


def _ask(*command: str) -> str | None:
    """A variable such as SQUEUE_PARTITION could hide a job that runs."""
    environment = {key: value for key, value in os.environ.items() if not key.startswith("SQUEUE_")}
    try:
        return subprocess.check_output(
            command, env=environment, text=True, errors="replace", stderr=subprocess.DEVNULL, timeout=PATIENCE
        )
    except (OSError, subprocess.SubprocessError):
        return None
