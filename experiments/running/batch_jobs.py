"""Keep a sweep's batch jobs going: replace those that end, and say why if none can work."""

import contextlib
import logging
import threading
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from usea.console.shell import say
from usea.shared.errors import UserError

from . import slurm

FIRST_PAUSE, LONGEST_PAUSE = 2.0, 60.0  # seconds between two questions to the batch system, while a job is missing
ROUNDS = 3  # of jobs that may all end without a run being finished


class BatchJobs:
    """Submits `count` jobs at once. Only Slurm can be asked which of them have ended."""

    def __init__(self, cluster: Any, count: int) -> None:
        self._cluster = cluster
        self._wanted = count
        self._is_slurm = getattr(getattr(cluster, "job_cls", None), "config_name", "") == "slurm"
        self._jobs: dict[str, tuple[str, str | None]] = {}  # Slurm's number and the logs' folder, by Dask's name
        self._fruitless = 0  # jobs that have ended since a run last did
        self._last_words = ""  # of the job that ended last
        self._pause = FIRST_PAUSE
        self._said_waiting = False
        self.error: Exception | None = None  # why the sweep cannot go on
        if self._is_slurm:
            slurm.follow_cluster(cluster.job_script())
        if refusal := self._fill():
            if not cluster.worker_spec:
                raise RuntimeError(refusal)
            self._wanted = len(cluster.worker_spec)
            cause = refusal.splitlines()[-1]
            message = f"going on with {self._wanted} of {count} batch jobs; the next was refused: {cause}"
            warnings.warn(message, stacklevel=1)

    def note_progress(self) -> None:
        self._fruitless = 0

    @contextlib.contextmanager
    def kept_up(self, give_up: Callable[[], object]) -> Iterator[None]:
        """By a thread of its own, since fetching a result can wait for a worker that is yet to be replaced."""
        done = threading.Event()

        def watch() -> None:
            try:
                while not done.wait(self._pause):
                    self._look()
            except Exception as error:
                self.error = error
                give_up()

        (thread := threading.Thread(target=watch, daemon=True)).start()
        try:
            yield
        finally:
            done.set()
            thread.join()

    def _look(self) -> None:
        """The batch system is asked nothing while every job's workers are connected."""
        cluster = self._cluster
        if len(cluster.worker_spec) == self._wanted and cluster.plan <= cluster.observed:
            self._pause = FIRST_PAUSE
            return
        self._pause = min(1.5 * self._pause, LONGEST_PAUSE)
        if self._pause == LONGEST_PAUSE and not cluster.observed and not self._said_waiting:
            self._said_waiting = True
            say("Waiting for a batch job to start.")
        if self._is_slurm:
            self._replace_ended()

    def _replace_ended(self) -> None:
        cluster, alive = self._cluster, slurm.unfinished_jobs()
        if alive is None:
            return
        if ended := [name for name, (number, _) in self._jobs.items() if number not in alive]:
            self._last_words = slurm.account_of(*self._jobs[ended[-1]])
            self._fruitless += len(ended)
            self._pause = FIRST_PAUSE
            self._forget(set(ended))
        refusal = ""
        if self._fruitless < ROUNDS * self._wanted:
            if ended:
                say(f"Replacing {len(ended)} batch job(s). {self._last_words.splitlines()[0]}")
            refusal = self._fill()
        if not cluster.worker_spec:
            cause = f"Slurm refuses new batch jobs: {refusal}" if refusal else "the batch jobs end before any run does."
            raise UserError(f"{cause} The same command resumes the sweep.\n{self._last_words}")

    def _fill(self) -> str:
        """Submit the jobs that are missing. Returns why one was refused, or nothing.

        Dask only logs a refusal, and then waits for ever. So each job is awaited here.
        """
        cluster = self._cluster
        unit = "jobs" if hasattr(cluster, "job_script") else "n"

        async def submit(count: int) -> None:
            cluster.scale(**{unit: count})
            await cluster
            if self._is_slurm:  # The cluster's own list drops a job soon after its worker is lost.
                self._jobs |= {name: (job.job_id, job.log_directory) for name, job in cluster.workers.items()}

        logging.getLogger("tornado.application").disabled = True  # it would print the same error as a traceback
        for count in range(len(cluster.worker_spec) + 1, self._wanted + 1):
            accepted = set(cluster.worker_spec)
            try:
                cluster.sync(submit, count)
            except Exception as error:
                self._forget(set(cluster.worker_spec) - accepted)
                return str(error).strip() or type(error).__name__
        logging.getLogger("tornado.application").disabled = False
        return ""

    def _forget(self, names: set[str]) -> None:
        """Scaling down could cancel another job, and closing asserts that all had started."""
        cluster = self._cluster

        async def forget() -> None:
            for name in names:
                cluster.worker_spec.pop(name, None)
                cluster.workers.pop(name, None)
                self._jobs.pop(name, None)
            cluster._i += 1  # a new job under a lost one's name would be cancelled in its place
            cluster._created.intersection_update(cluster.workers.values())

        cluster.sync(forget)
