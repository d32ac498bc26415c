"""Evaluate what the schedule asks for, here or on workers, and lose no result to whatever ends the run."""

from collections.abc import Callable
from concurrent import futures

from usea.driving.evaluate import Evaluator
from usea.driving.stopping import Ending
from usea.shared.log import log
from usea.system.signals import WAIT_SLICE
from usea.task.evaluation import Evaluation
from usea.task.outcome import Outcome

from .interrupts import Interrupts
from .schedule import Job, Schedule
from .workers import Workers

QUIET_WAIT = 0.5  # seconds after Ctrl-C, before saying what the run is waiting for


class Run:
    """A run evaluates jobs until its schedule ends.

    `observe` sees each evaluation that counts, and returns True to end the run.
    """

    def __init__(self, schedule: Schedule, evaluate: Evaluator, observe: Callable[[Evaluation], bool]) -> None:
        self._schedule = schedule
        self._evaluate = evaluate
        self._observe = observe
        self._interrupts = Interrupts()
        self._in_flight: dict[futures.Future[Outcome], Job] = {}
        self._orphans: list[Job] = []  # that were in flight when a worker died, and run again one at a time

    def serially(self) -> None:
        with self._interrupts.deferred():
            while (job := self._next([])) is not None:
                outcome = None
                with self._interrupts.allowed():
                    outcome = self._evaluate(job.evaluation.x, job.evaluation.number)
                if outcome is not None:
                    self._record(job, outcome)

    def in_parallel(self, workers: Workers, deaths_fail: bool) -> None:
        """Evaluate on workers.

        Whatever ends the run, evaluations in flight are awaited and recorded; only a second Ctrl-C drops them.
        """
        with self._interrupts.deferred():
            try:
                while self._start_jobs(workers, deaths_fail):
                    self._collect(deaths_fail)
            finally:
                self._drain()

    def _start_jobs(self, workers: Workers, deaths_fail: bool) -> bool:
        """Start as many jobs as the workers take, and return whether there is anything to wait for."""
        jobs: list[Job] = []
        if self._orphans:
            if not self._in_flight:
                jobs.append(self._orphans.pop(0))
        else:
            # All are chosen before any starts, so that none starts while our linear algebra has limited the threads.
            while len(self._in_flight) + len(jobs) < workers.width:
                if (job := self._next([*self._in_flight.values(), *jobs])) is None:
                    break
                jobs.append(job)
        if self._interrupts.count:
            self._schedule.end(Ending.INTERRUPTED)
        if self._schedule.ending in (Ending.INTERRUPTED, Ending.CALLBACK):
            return False
        for job in jobs:
            arguments = (self._evaluate, job.evaluation.x, job.evaluation.number)
            try:
                self._in_flight[workers.submit(*arguments)] = job
            except futures.BrokenExecutor:
                if not (deaths_fail and workers.revive()):
                    raise
                self._in_flight[workers.submit(*arguments)] = job
        return bool(self._in_flight)

    def _collect(self, deaths_fail: bool) -> None:
        with self._interrupts.allowed():
            while not futures.wait(self._in_flight, WAIT_SLICE, futures.FIRST_COMPLETED).done:
                pass
        done = [future for future in self._in_flight if future.done()]
        if deaths_fail and any(isinstance(future.exception(), futures.BrokenExecutor) for future in done):
            self._after_a_death()
            return
        for future in done:
            job = self._in_flight.pop(future)
            if isinstance(future.exception(), KeyboardInterrupt):  # Ctrl-C reaches a process pool's workers too
                self._interrupts.count = max(self._interrupts.count, 1)
            else:
                self._record(job, future.result())

    def _after_a_death(self) -> None:
        """Handle the death of a worker.

        One death takes down all that a pool has in flight. Only a job that dies alone is known to be the cause.
        """
        futures.wait(self._in_flight)
        dead = [future for future in self._in_flight if isinstance(future.exception(), futures.BrokenExecutor)]
        jobs = [self._in_flight.pop(future) for future in dead]
        if len(jobs) == 1:
            self._record(jobs[0], Outcome(note="its worker process died"))
        else:
            self._orphans += jobs

    def _drain(self) -> None:
        self._in_flight = {future: job for future, job in self._in_flight.items() if not future.cancel()}
        if self._interrupts.count == 1 and futures.wait(self._in_flight, QUIET_WAIT).not_done:
            log.warning("Waiting for the evaluations in flight; Ctrl-C again abandons them.")
        while self._in_flight and self._interrupts.count < 2:
            try:
                self._collect(deaths_fail=False)
            except Exception as error:
                if self._interrupts.count == 0:
                    log.warning(f"While stopping: {type(error).__name__}: {error}")

    def _next(self, in_flight: list[Job]) -> Job | None:
        job = None if self._interrupts.count else self._schedule.next(in_flight)
        if self._interrupts.count:
            self._schedule.end(Ending.INTERRUPTED)
            return None
        return job

    def _record(self, job: Job, outcome: Outcome) -> None:
        if self._interrupts.count and not outcome.ok:
            return  # the signal that ends us has probably reached it too, so this says nothing about the point
        self._schedule.finish(job, outcome)
        with self._interrupts.allowed():
            if job.evaluation.counts and self._observe(job.evaluation):
                self._schedule.end(Ending.CALLBACK)
