"""Decide what to evaluate next, or that the run is over."""

import math
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from usea.driving.run_state import RunState
from usea.driving.stopping import Ending, StoppingRules
from usea.optimisers.base import SpaceExhaustedError
from usea.shared.types import Array
from usea.task.evaluation import VERSION, Evaluation, Role
from usea.task.outcome import Outcome

from . import outages

ROUNDING = 1e-9  # of a sum of costs
AFTER_AN_EDIT = "a check after an edit"  # the note of such an evaluation


class Job(NamedTuple):
    evaluation: Evaluation
    role: Role  # that it is to have once it is done


def start_afresh(item: Evaluation) -> None:
    """Make an evaluation one of today's problem, even if it was asked for before an edit."""
    item.outcome.extras.pop(VERSION, None)


class Schedule:
    """`prepare` gets each evaluation before it starts."""

    def __init__(
        self, state: RunState, rules: StoppingRules, prepare: Callable[[Evaluation], object] = start_afresh
    ) -> None:
        self.state = state
        self._rules = rules
        self._prepare = prepare
        self._start = time.monotonic()
        self._backlog = state.pending  # what the journal has asked for already
        self._repeated: Evaluation | None = None
        self.ending: Ending | None = None
        self.outage = ""  # its cause, and what it cost
        if state.has_reached(rules.target):
            self.end(Ending.TARGET)

    def end(self, ending: Ending) -> None:
        """End the run. The first cause stands, unless an interrupt follows it."""
        if self.ending is None or ending == Ending.INTERRUPTED:
            self.ending = ending

    def next(self, in_flight: Sequence[Job]) -> Job | None:
        """Return the next job, or None if there is nothing to start now.

        With nothing in flight, the run is then over.
        """
        if job := self._choose(in_flight):
            self._prepare(job.evaluation)
        return job

    def check(self, at_the_end: bool) -> Evaluation | None:
        """Return the evaluation of the best point that is to come before any other, after an edit or after failures."""
        if (due := self._due_check(at_the_end)) is None:
            return None
        state, (x, note) = self.state, due
        for item in state.pending:
            if item.outcome.note == note and not item.version:
                return item
        item = state.open(x)
        item.outcome = Outcome(note=note)
        return item

    def job_for(self, item: Evaluation) -> Job:
        """Return the job that a pending evaluation stands for."""
        if item.outcome.note in (AFTER_AN_EDIT, outages.AFTER_FAILURES):
            return Job(item, Role.CHECK)
        may_repeat = self.state.task.noisy and not item.asked
        is_repeat = may_repeat and any((item.x == other.x).all() for other in self.state.tracker.evaluations)
        return Job(item, Role.REPEAT if is_repeat else Role.SEARCH)

    def _due_check(self, at_the_end: bool) -> tuple[Array, str] | None:
        if (x := self.state.point_to_check()) is not None:
            return x, AFTER_AN_EDIT
        if outages.is_suspected(self.state, self._rules.outage_after, at_the_end) and (best := self.state.best()):
            return best.evaluation.x, outages.AFTER_FAILURES
        return None

    def _choose(self, in_flight: Sequence[Job]) -> Job | None:
        state, limit = self.state, self._rules.max_seconds
        committed = state.spent + state.task.space.total_cost([job.evaluation.x for job in in_flight])
        left = math.floor(self._rules.budget - committed + ROUNDING)  # evaluations at the true level
        if in_flight and self._due_check(at_the_end=left <= 0):
            return None  # a check runs alone
        if self.ending is None and not in_flight and (check := self.check(at_the_end=left <= 0)):
            return self.job_for(check)
        if self.ending is not None or left <= 0:
            return None
        if limit is not None and time.monotonic() - self._start >= limit:
            self.end(Ending.TIME)
            return None
        if state.has_stalled(self._rules.patience):
            self.end(Ending.PATIENCE)
            return None
        while self._backlog:
            if (item := self._backlog.pop(0)).role == Role.PENDING:
                return self.job_for(item)
        if self._repeated or left <= self._rules.repeats(state.task):
            if in_flight and not self._repeated:
                return None  # the point to repeat is chosen from all the values
            if job := self._repeat():
                return job
        if left <= self._rules.repeats(state.task) + self._rules.probes(state.task) and (job := self._probe(in_flight)):
            return job
        try:
            return Job(state.ask()[0], Role.SEARCH)
        except SpaceExhaustedError:
            if state.task.noisy and not in_flight and (job := self._repeat()):
                return job
            if not (state.task.noisy and in_flight):
                self.end(Ending.EXHAUSTED)
            return None

    def finish(self, job: Job, outcome: Outcome) -> None:
        """Record a job's outcome. An outage ends the run, and its failures are neither charged nor learnt."""
        state, (evaluation, role) = self.state, job
        try:
            state.tracker.check([outcome])
        except ValueError as error:
            state.finish([(evaluation, Outcome(seconds=outcome.seconds, note=str(error)))], role)
            raise
        if not outcome.ok and outages.is_sure(outcome.note):
            role, self.outage = Role.OUTAGE, f"This failure is not charged: {outcome.note}"
            self.end(Ending.OUTAGE)
        elif not outcome.ok and evaluation.outcome.note == outages.AFTER_FAILURES:
            state.set_aside(lost := outages.suspects(state), Role.OUTAGE)
            self.outage = f"Even the best point fails now, so the last {len(lost)} failures are not charged. "
            self.outage += f"The cause: {outcome.note}"
            self.end(Ending.OUTAGE)
        state.finish([(evaluation, outcome)], role)
        if outcome.ok and state.has_reached(self._rules.target):
            self.end(Ending.TARGET)

    def _probe(self, in_flight: Sequence[Job]) -> Job | None:
        """Return an evaluation that a fit's errors need, if there is one. After one has failed, no more are tried."""
        from usea.inference.fit import next_probe

        state, task, best = self.state, self.state.task, self.state.best()
        if best is None or any(
            not item.outcome.ok and not item.asked for item in state.counted[-self._rules.probes(task) :]
        ):
            return None
        pending = np.reshape([job.evaluation.x for job in in_flight], (-1, len(task.space.names)))
        known = {item.x.tobytes() for item in state.evaluations}

        def is_allowed(x: Array) -> bool:
            return x.tobytes() not in known and (task.region is None or bool(task.region.contains(x[None], 0.0)[0]))

        x = next_probe(state.tracker.space, state.tracker.archive, best.best.row, pending, is_allowed)
        return None if x is None else Job(state.open(x), Role.SEARCH)

    def _repeat(self) -> Job | None:
        if self._repeated is None:
            earlier = self.state.tracker.repeats()  # of a run that was cut short while it repeated
            best = self.state.best()
            if best is None:
                return None
            self._repeated = earlier[0] if earlier else best.evaluation
        return Job(self.state.open(self._repeated.x), Role.REPEAT)
