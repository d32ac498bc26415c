"""The books of one optimisation. Each result goes to the journal first, and then to the optimiser."""

import dataclasses
import functools
import os
import warnings
from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np

from usea.files.evaluation import Evaluation, Role
from usea.files.journal import Journal
from usea.files.journal_setup import Setup, digest
from usea.shared.checks import InputWarning, check_flag
from usea.shared.types import Array
from usea.space.points import belongs
from usea.task.outcome import Outcome
from usea.task.task import Task

from .methods import Factory
from .scoreboard import Answer, Scoreboard


class Ledger:
    """`labels` are the fields of the journal's setup that the task does not have: the problem's name and so on."""

    def __init__(
        self,
        task: Task,
        factory: Factory,
        seed: Any,
        initial: Sequence[Evaluation],
        journal: str | os.PathLike[str] | None,
        retry_failed: bool = False,
        **labels: Any,
    ) -> None:
        check_flag("retry_failed", retry_failed)
        if retry_failed and journal is None:
            raise ValueError("retrying failed points needs the journal that holds them")
        self.task = task
        self.initial = initial = _lawful(task, initial)
        self.evaluations: list[Evaluation] = []  # all but the initial ones, whatever their role
        self.counted: list[Evaluation] = []  # those that are charged to the budget, in the order of their results
        self.outside: set[Evaluation] = set()  # journal rows beyond today's bounds, which are kept but not used
        self.scoreboard = Scoreboard(task.space, task.goal, task.noisy)
        self._untold: list[Callable[[], None]] = []  # what the optimiser has yet to go through before its next point
        self._clock = self._last_number = 0
        self._journal: Journal | None = None

        # Built even if a journal will supply the seed, so that bad options are refused before a file is touched.
        self._optimiser = factory(seed)
        self._optimiser.prepare()
        if journal is not None:
            self._journal = Journal(journal, Setup.of(task, initial=_fingerprint(initial), **labels), seed)
            if seed is None:
                self._optimiser = factory(self._journal.seed)
        try:
            self._teach(initial)
            if self._journal:
                self._resume(self._journal, retry_failed)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        self.close()

    def close(self) -> None:
        if self._journal:
            self._journal.close()

    @property
    def pending(self) -> list[Evaluation]:
        return [item for item in self.evaluations if item.role == Role.PENDING and item not in self.outside]

    @property
    def failures(self) -> int:
        return sum(not item.outcome.ok for item in self.counted)

    def ask(self, count: int = 1) -> list[Evaluation]:
        """The optimiser's next points. They reach the journal with `save`, or else with their results."""
        self._catch_up()
        return [self.open(x, asked=self._tick()) for x in self._optimiser.ask(count)]

    def open(self, x: Array, asked: int | None = None) -> Evaluation:
        """Number an evaluation that is about to start."""
        self._last_number += 1
        self.evaluations.append(Evaluation(x, number=self._last_number, role=Role.PENDING, asked=asked))
        return self.evaluations[-1]

    def finish(self, results: Sequence[tuple[Evaluation, Outcome]], role: Role = Role.SEARCH) -> None:
        for item, outcome in results:
            item.outcome = dataclasses.replace(outcome, extras=item.outcome.extras | outcome.extras)
            item.role = role
            item.told = self._tick()
        items = [item for item, _ in results]
        self.save(items)
        if role != Role.CHECK:
            self.counted += items
            self._teach(items)

    def set_aside(self, items: Sequence[Evaluation], role: Role) -> None:
        """Give evaluations a role in which they are not charged, and which the next replay skips."""
        pending = self._points([item for item in items if item.role == Role.PENDING])
        self._untold.append(functools.partial(self._optimiser.cancel, pending))
        for item in items:
            item.role = role
        self.counted = [item for item in self.counted if item.counts]
        self.save(items)

    def save(self, items: Sequence[Evaluation]) -> None:
        if self._journal and items:
            self._journal.save(items)

    def best(self) -> Answer | None:
        return self.scoreboard.best()

    def has_reached(self, target: float | None) -> bool:
        if target is None or (answer := self.best()) is None:
            return False
        return self.task.goal.reaches(answer.best.outputs, target)

    def _tick(self) -> int:
        self._clock += 1
        return self._clock

    def _points(self, items: Sequence[Evaluation]) -> Array:
        return np.array([item.x for item in items]).reshape(len(items), len(self.task.space.names))

    def _teach(self, items: Sequence[Evaluation]) -> None:
        if items:
            self.scoreboard.add(items)
            outcomes = [item.outcome for item in items]
            self._untold.append(functools.partial(self._optimiser.learn, self._points(items), outcomes))

    def _catch_up(self) -> None:
        """Replaying a journal's asks takes as long as they first did, so it waits until a new point is wanted."""
        steps, self._untold = self._untold, []
        for step in steps:
            step()

    def _resume(self, journal: Journal, retry_failed: bool) -> None:
        """Repeating the journal's asks and tells in their order leaves the optimiser as the last run left it."""
        self.evaluations = list(journal.evaluations)
        self._clock = max((tick or 0 for item in self.evaluations for tick in (item.asked, item.told)), default=0)
        self._last_number = max((item.number for item in self.evaluations), default=0)
        self._find_outside(journal.name)
        filled_in = [item for item in self.evaluations if item.counts and item.told is None]
        for item in filled_in:
            item.told = self._tick()
        self.save([*filled_in, *(self._reopen_failed() if retry_failed else [])])

        self.counted = sorted((item for item in self.evaluations if item.counts), key=lambda item: item.told or 0)
        used = [item for item in self.counted if item not in self.outside]
        asks = [(item.asked, "ask", item) for item in [*used, *self.pending] if item.asked is not None]
        tells = [(item.told or 0, "tell", item) for item in used]
        for _, event, item in sorted(asks + tells, key=lambda entry: entry[:2]):
            if event == "ask":
                self._untold.append(functools.partial(self._optimiser.assume_asked, item.x.copy()))
            else:
                self._teach([item])

    def _find_outside(self, journal: str) -> None:
        space, region = self.task.space, self.task.region
        points = self._points(self.evaluations)
        inside = belongs(space, points)
        points[inside] = space.nearest(points[inside])
        if region and inside.any():
            inside[inside] = region.contains(points[inside])
        for item, x, ok in zip(self.evaluations, points, inside, strict=True):
            item.x = x
            if not ok:
                self.outside.add(item)
        if count := sum(item.counts for item in self.outside):
            total = sum(item.counts for item in self.evaluations)
            warnings.warn(
                f"{count} of the {total} evaluations in {journal} lie outside the bounds or break a constraint. "
                "They stay in it and count against the budget, but the search does not use them",
                InputWarning,
                stacklevel=2,
            )

    def _reopen_failed(self) -> list[Evaluation]:
        """Each failure gives way to a pending evaluation of its point. Returns both kinds."""
        failed = [item for item in self.evaluations if item.role == Role.SEARCH and not item.outcome.ok]
        failed = [item for item in failed if item not in self.outside]
        for item in failed:
            item.role = Role.RETRIED
        return [*failed, *(self.open(item.x, asked=self._tick()) for item in failed)]


def _lawful(task: Task, initial: Sequence[Evaluation]) -> Sequence[Evaluation]:
    """A warm start's points may break a cheap constraint, and must not win by that."""
    if task.region is None or not initial:
        return initial
    lawful = task.region.contains(np.array([item.x for item in initial]))
    if not lawful.all():
        message = f"{(~lawful).sum()} of {len(initial)} initial points break a constraint and are not used"
        warnings.warn(message, InputWarning, stacklevel=2)
    return [item for item, ok in zip(initial, lawful, strict=True) if ok]


def _fingerprint(initial: Sequence[Evaluation]) -> tuple[int, str]:
    """Six digits of each value, so that saving the table again does not make it another one."""
    values = sorted(f"{item.outcome.f:.5e}" for item in initial)
    return (len(values), digest(" ".join(values).encode())) if values else (0, "")
