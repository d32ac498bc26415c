"""Decide what to evaluate next, or that the run is over."""

import math
import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from usea.driving.run_state import RunState
from usea.driving.stopping import Ending, StoppingRules
from usea.optimisers.base import SpaceExhaustedError
from usea.shared.types import Array
from usea.task.evaluation import Evaluation, Role
from usea.task.outcome import Outcome

ROUNDING = 1e-9  # of a sum of costs


class Job(NamedTuple):
    evaluation: Evaluation
    role: Role  # that it is to have once it is done


class Schedule:
    def __init__(self, state: RunState, rules: StoppingRules) -> None:
        self._state = state
        self._rules = rules
        self._start = time.monotonic()
        self._backlog = state.pending  # what the journal has asked for already
        self._patience = rules.outage_after  # failures in a row that call for a check
        self._suspects: list[Evaluation] = []  # failures since the start of the last evaluation that worked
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
        state, limit = self._state, self._rules.max_seconds
        committed = state.spent + state.task.space.total_cost([job.evaluation.x for job in in_flight])
        left = math.floor(self._rules.budget - committed + ROUNDING)  # evaluations at the true level
        if self.ending is None and self._outage_is_suspected(at_the_end=left <= 0):
            return None if in_flight else self._check()
        if self.ending is not None or left <= 0:
            return None
        if limit is not None and time.monotonic() - self._start >= limit:
            self.end(Ending.TIME)
            return None
        if state.has_stalled(self._rules.patience):
            self.end(Ending.PATIENCE)
            return None
        if self._backlog:
            return Job(self._backlog.pop(0), Role.SEARCH)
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
        evaluation = job.evaluation
        try:
            self._state.tracker.check([outcome])
        except ValueError as error:
            self._state.finish([(evaluation, Outcome(seconds=outcome.seconds, note=str(error)))], job.role)
            raise
        self._state.finish([(evaluation, outcome)], job.role)
        if job.role == Role.CHECK:
            self._judge(outcome)
        elif outcome.ok:
            # A failure that came in after this one had started is still suspect: the outage may have begun since.
            began = evaluation.asked or evaluation.told or 0
            self._suspects = [item for item in self._suspects if (item.told or 0) > began]
            if self._state.has_reached(self._rules.target):
                self.end(Ending.TARGET)
        else:
            self._suspects.append(evaluation)

    def _probe(self, in_flight: Sequence[Job]) -> Job | None:
        """Return an evaluation that a fit's errors need, if there is one. After one has failed, no more are tried."""
        from usea.inference.fit import next_probe

        state, task, best = self._state, self._state.task, self._state.best()
        if best is None or any(
            not item.outcome.ok and not item.asked for item in state.counted[-self._rules.probes(task) :]
        ):
            return None
        pending = np.reshape([job.evaluation.x for job in in_flight], (-1, len(task.space.names)))
        known = {item.x.tobytes() for item in state.evaluations}

        def is_allowed(x: Array) -> bool:
            return x.tobytes() not in known and (task.region is None or bool(task.region.contains(x[None], 0.0)[0]))

        x = next_probe(
            state.tracker.space, state.tracker.archive, best.best.row, pending, is_allowed, task.region is not None
        )
        return None if x is None else Job(state.open(x), Role.SEARCH)

    def _repeat(self) -> Job | None:
        if self._repeated is None:
            earlier = self._state.tracker.repeats()  # of a run that was cut short while it repeated
            best = self._state.best()
            if best is None:
                return None
            self._repeated = earlier[0] if earlier else best.evaluation
        return Job(self._state.open(self._repeated.x), Role.REPEAT)

    def _outage_is_suspected(self, at_the_end: bool) -> bool:
        enough = self._rules.outage_after if at_the_end else self._patience
        return 0 < enough <= len(self._suspects) and self._state.best() is not None

    def _check(self) -> Job:
        best = self._state.best()
        assert best is not None
        return Job(self._state.open(best.evaluation.x), Role.CHECK)

    def _judge(self, check: Outcome) -> None:
        if check.ok:  # a bad region. Asking ever less often keeps the cost of checks small
            self._patience *= 2
        else:
            self._state.set_aside(self._suspects, Role.OUTAGE)
            self.outage = f"The last {len(self._suspects)} failures are not charged. The cause: {check.note}"
            self.end(Ending.OUTAGE)
        self._suspects = []
