"""One call of `minimize`: feed the optimiser what is known, then evaluate until something ends the run."""

import contextlib
import math
import sys
from collections.abc import Callable, Iterable, Sequence
from concurrent import futures
from typing import Any

from usea.files.journal import Journal
from usea.files.journal_format import Evaluation
from usea.optimisers.base import Optimiser, SpaceExhaustedError
from usea.shared.types import Array

from .evaluate import Interrupts

# `status` and `message` of the result, by what ended the run
ENDINGS = {
    "budget": (0, "The budget is spent."),
    "exhausted": (1, "Every point within the bounds has been evaluated."),
    "callback": (2, "Stopped by the callback."),
    "interrupted": (3, "Interrupted."),
}


class Run:
    def __init__(
        self, optimiser: Optimiser, budget: int, sign: float, journal: Journal | None, observe: Callable[["Run"], Any]
    ) -> None:
        self._optimiser = optimiser
        self._budget = budget
        self._sign = sign
        self._journal = journal
        self._observe = observe
        self._interrupts = Interrupts()
        self.evaluations: list[Evaluation] = []  # those that count against the budget
        self.best: Evaluation | None = None
        self.failures = 0
        self.ending = "budget"

    def resume(self, initial: Iterable[Evaluation]) -> None:
        """Asking again before each journal entry leaves the optimiser exactly as the first run left it."""
        for evaluation in initial:
            self._tell(evaluation)
        for evaluation in self._journal.evaluations if self._journal else []:
            with contextlib.suppress(SpaceExhaustedError):
                asked = self._optimiser.ask()
                if (asked != evaluation.x).any():  # after a parallel run, an edit or a change of method or seed
                    self._optimiser.cancel(asked)
            self._count(evaluation)

    def serially(self, evaluate: Callable[[Array], Evaluation]) -> None:
        with self._interrupts.deferred():
            while (x := self._next_point(0)) is not None:
                done = []
                with self._interrupts.allowed():
                    done.append(evaluate(x))
                self._record(done)

    def in_parallel(self, submit: Callable[[Array], "futures.Future[Evaluation]"], width: int) -> None:
        """Whatever ends the run, evaluations in flight are awaited and recorded; only a second Ctrl-C drops them."""
        pending: list[futures.Future[Evaluation]] = []
        with self._interrupts.deferred():
            try:
                while True:
                    while len(pending) < width and (x := self._next_point(len(pending))) is not None:
                        pending.append(submit(x))
                    if self._interrupts.count:
                        self.ending = "interrupted"
                    if not pending or self.ending in ("interrupted", "callback"):
                        return
                    self._collect(pending)
            finally:
                self._drain(pending)

    def _collect(self, pending: "list[futures.Future[Evaluation]]") -> None:
        with self._interrupts.allowed():
            futures.wait(pending, return_when=futures.FIRST_COMPLETED)
        for future in [future for future in pending if future.done()]:
            pending.remove(future)
            if isinstance(future.exception(), KeyboardInterrupt):  # Ctrl-C reaches a process pool's workers too
                self._interrupts.count = max(self._interrupts.count, 1)
            else:
                self._record([future.result()])

    def _drain(self, pending: "list[futures.Future[Evaluation]]") -> None:
        pending[:] = [future for future in pending if not future.cancel()]
        if self._interrupts.count == 1 and not futures.wait(pending, 0).not_done <= futures.wait(pending, 0.5).done:
            print("Waiting for the evaluations in flight; Ctrl-C again abandons them.", file=sys.stderr)
        while pending and self._interrupts.count < 2:
            try:
                self._collect(pending)
            except Exception as error:
                if self._interrupts.count == 0:
                    print(f"While stopping: {type(error).__name__}: {error}", file=sys.stderr)

    def _next_point(self, in_flight: int) -> Array | None:
        x = None
        if self.ending == "budget" and len(self.evaluations) + in_flight < self._budget:
            try:
                x = self._optimiser.ask()[0]
            except SpaceExhaustedError:
                self.ending = "exhausted"
        if self._interrupts.count:
            self.ending = "interrupted"
            x = None
        return x

    def _record(self, evaluations: Sequence[Evaluation]) -> None:
        for evaluation in evaluations:
            if self._journal:
                self._journal.append(evaluation)
            self._count(evaluation)
            with self._interrupts.allowed():
                if self._observe(self) and self.ending != "interrupted":
                    self.ending = "callback"

    def _count(self, evaluation: Evaluation) -> None:
        self.evaluations.append(evaluation)
        self.failures += not math.isfinite(evaluation.f)
        self._tell(evaluation)

    def _tell(self, evaluation: Evaluation) -> None:
        value = self._sign * evaluation.f
        self._optimiser.tell(evaluation.x, value)
        if math.isfinite(value) and (self.best is None or value < self._sign * self.best.f):
            self.best = evaluation
