"""Keep the state of one optimisation. Each result goes to the journal first, and then to the optimiser."""

import contextlib
import dataclasses
import functools
import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from usea.inference.tracker import TRUST, BestTracker, Recommendation
from usea.journal import Digests, Journal, Setup
from usea.shared.checks import InputWarning, check_flag
from usea.shared.types import Array
from usea.task.admissibility import Admissibility, Judgement, objections
from usea.task.evaluation import Evaluation, Role
from usea.task.outcome import Outcome
from usea.task.task import Task

from .methods import Factory
from .versions import Versions

if TYPE_CHECKING:
    from usea.answers.one_run import OneRun


class RunState:
    """This holds a run's evaluations, its journal and its optimiser.

    `labels` are the fields of the journal's setup that the task does not have: the problem's name and so on.
    """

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
        self.task = self._stated = task  # the first also has any stale evaluations, as a related study
        judgement = task.judge(self._points(initial))
        if initial and not any(judgement.admissibilities):
            raise ValueError(f"no initial point can be used. The first is {initial[0].place}: {judgement.cause(0)}")
        self._apply(judgement, initial, "initial points")
        self.initial = initial  # the warm start's evaluations of today's problem
        self.evaluations: list[Evaluation] = []  # all but the initial ones, whatever their role
        self._open: list[Evaluation] = []  # the pending ones are among these
        self.counted: list[Evaluation] = []  # those that are charged to the budget, in the order of their results
        self._untold: list[Callable[[], None]] = []  # what the optimiser has yet to go through before its next point
        self._clock = self._last_number = 0
        self._journal: Journal | None = None
        self._versions: Versions | None = None

        # Built even if a journal will supply the seed, so that bad options are refused before a file is touched.
        self._factory, self._seed = factory, seed
        self._optimiser = factory(task, seed, len(initial))
        self._optimiser.prepare()
        self.tracker = BestTracker(task.space, task.goal, task.noisy)
        self.tracker.check([item.outcome for item in initial])
        if journal is None:
            self._teach(initial)
            return
        setup = Setup.of(task, initial=tuple(initial), **labels)
        self._journal = Journal(journal, setup, seed)
        self._seed, self._inputs = self._journal.seed, setup.inputs
        try:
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
    def unfinished(self) -> list[Evaluation]:
        """Return the evaluations that wait for a value, also those that now lie outside the bounds or the rules."""
        self._open = [item for item in self._open if item.role == Role.PENDING]
        return list(self._open)

    @property
    def pending(self) -> list[Evaluation]:
        return [item for item in self.unfinished if item.is_admissible]

    @property
    def spent(self) -> float:
        return self.task.space.total_cost([item.x for item in self.counted])

    def hold(self, fixed: Any) -> None:
        """Go on with these variables held, in place of any others. The evaluations at other values still inform."""
        task = self._stated.with_fixed(fixed)
        if task is not self._stated:
            self._stated = task
            if self._journal:
                self._journal.restate(space=task.space)
            self._begin()

    @property
    def failures(self) -> int:
        return sum(not item.outcome.ok for item in self.counted)

    def ask(self, count: int = 1) -> list[Evaluation]:
        """Return the optimiser's next points. They reach the journal with `save`, or else with their results."""
        self._catch_up()
        asked = [self.open(x, asked=self._tick()) for x in self._optimiser.ask(count)]
        for item in asked:
            item.outcome.extras.update({f"{TRUST}{name}": f"{own:.2f}" for name, own in self._optimiser.trust.items()})
        return asked

    def open(self, x: Array, asked: int | None = None) -> Evaluation:
        """Number an evaluation that is about to start."""
        self._last_number += 1
        self.evaluations.append(Evaluation(x, number=self._last_number, role=Role.PENDING, asked=asked))
        self._open.append(self.evaluations[-1])
        return self.evaluations[-1]

    def withdraw(self, items: Sequence[Evaluation]) -> None:
        """Forget pending evaluations, at the end of a run that has cut them short."""
        self.evaluations = [item for item in self.evaluations if item not in items]
        self._open = [item for item in self._open if item not in items]
        if self._journal and items:
            self._journal.withdraw(items)

    def point_to_check(self) -> Array | None:
        """Return the point whose evaluation will show whether an edit has changed the problem, if one is due."""
        return self._versions.point_to_check() if self._versions else None

    def compare_inputs(self, take_digests: Callable[[], Digests]) -> None:
        """Take the problem's digests again. What has changed while this run evaluated is no part of the problem."""
        if self._versions:
            now = take_digests()
            self._versions.overlook([name for name, own in now.items() if self._inputs.get(name) != own])

    def finish(
        self, results: Sequence[tuple[Evaluation, Outcome]], role: Role = Role.SEARCH, told: bool = False
    ) -> None:
        """Record these results. Points that a user has `told` may lie anywhere."""
        if told:
            self._judge([item for item, _ in results], "points")
        for item, outcome in results:
            note = "; ".join(filter(None, [item.outcome.note, outcome.note]))  # a person may have typed the first
            item.outcome = dataclasses.replace(outcome, note=note, extras=item.outcome.extras | outcome.extras)
            item.role = Role.STALE if item.version and role in (Role.SEARCH, Role.REPEAT) else role
            item.told = self._tick()
        items = [item for item, _ in results]
        self.save(items)
        charged = [item for item in items if item.counts]
        self.counted += charged
        self._teach(charged)
        if len(charged) < len(items) and self._versions and self._versions.settle():
            self._begin()

    def set_aside(self, items: Sequence[Evaluation], role: Role) -> None:
        """Give evaluations a role in which they are not charged, and which the next replay skips."""
        pending = self._points([item for item in items if item.role == Role.PENDING])
        for item in items:
            item.role = role
        self.save(items)
        self.counted = [item for item in self.counted if item.counts]
        self._untold.append(lambda: self._optimiser.cancel(pending))

    @contextlib.contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        """Undo this block's changes to the pending evaluations if it fails, as when the journal cannot be written."""
        count, clock, number = len(self.evaluations), self._clock, self._last_number
        before = [(item, dict(vars(item))) for item in self.pending]
        were_open = list(self._open)
        try:
            yield
        except Exception:
            asked = self._points([item for item in self.evaluations[count:] if item.asked])
            self._untold.append(lambda: self._optimiser.cancel(asked))
            del self.evaluations[count:]
            self._clock, self._last_number, self._open = clock, number, were_open
            for item, fields in before:
                vars(item).update(fields)
            raise

    def save(self, items: Sequence[Evaluation]) -> None:
        if self._journal and items:
            self._journal.save(items)

    def record(self) -> "OneRun":
        """Return the run as it is now, for a result that later evaluations do not change."""
        from usea.answers.one_run import OneRun  # which loads scipy

        setup = Setup.of(self.task, initial=tuple(self.initial))
        return OneRun("", dataclasses.replace(setup, space=self.tracker.space), True, list(self.counted))

    def best(self) -> Recommendation | None:
        return self.tracker.best()

    def has_reached(self, target: float | None) -> bool:
        if target is None or (recommendation := self.best()) is None:
            return False
        return self.task.goal.reaches(recommendation.best.outputs, target)

    def has_stalled(self, patience: int | None) -> bool:
        """Return True if the search's last steps on today's problem, so many of them, gained next to nothing."""
        from usea.answers.outlook import has_stalled

        if patience is None:
            return False
        self._catch_up()
        own = [item for item in self.counted if self.task.space.holds(item.x)]
        steps = [place for place, item in enumerate(own) if self._optimiser.is_search_step(item.x)]
        return len(steps) >= patience and has_stalled(*self.record().course(), len(own) - steps[-patience])

    def _tick(self) -> int:
        self._clock += 1
        return self._clock

    def _points(self, items: Sequence[Evaluation]) -> Array:
        return np.array([item.x for item in items]).reshape(len(items), len(self.task.space.names))

    def _teach(self, items: Sequence[Evaluation]) -> None:
        if items := [item for item in items if item.admissibility != Admissibility.UNUSABLE]:
            self.tracker.add(items)
            lesson = self._points(items), [item.outcome for item in items], [item.is_admissible for item in items]
            self._untold.append(lambda: self._optimiser.learn(*lesson))

    def _judge(self, items: Sequence[Evaluation], what: str, typed: Callable[[Array], str] = lambda x: "") -> None:
        self._apply(self.task.judge(self._points(items)), items, what, typed)

    @staticmethod
    def _apply(
        judgement: Judgement, items: Sequence[Evaluation], what: str, typed: Callable[[Array], str] = lambda x: ""
    ) -> None:
        """Give each evaluation its admissibility, and warn of those that are not admissible.

        `what` names them, and is empty for no warning. `typed` gives the text of an unknown option.
        """
        causes = []
        for row, (item, admissibility) in enumerate(zip(items, judgement.admissibilities, strict=True)):
            item.x, item.admissibility = judgement.points[row], admissibility
            place = item.place or f"evaluation {item.number}"
            causes.append("" if item.is_admissible else f"{place}: {judgement.cause(row, typed(item.x))}")
        for message in objections(judgement.admissibilities, causes, what) if what else []:
            warnings.warn(message, InputWarning, stacklevel=2)

    def _catch_up(self) -> None:
        """Let the optimiser go through what it has missed.

        Replaying a journal's asks takes as long as they first did, so that waits until a new point is wanted.
        """
        steps, self._untold = self._untold, []
        for step in steps:
            step()

    def _resume(self, journal: Journal, retry_failed: bool) -> None:
        """Take over a journal's evaluations."""
        self.evaluations, self._open = list(journal.evaluations), list(journal.evaluations)
        self._clock = max((tick or 0 for item in self.evaluations for tick in (item.asked, item.told)), default=0)
        self._last_number = max((item.number for item in self.evaluations), default=0)
        stored = [item.is_admissible for item in self.evaluations]
        live = [item for item in self.evaluations if item.counts or item.role == Role.PENDING]
        self._judge(live, f"evaluations in {journal.name}", journal.unknown_option)
        self._judge(
            [item for item in [*journal.setup.initial, *self.evaluations] if item.version or not item.number], ""
        )
        changed = [item for item, was in zip(self.evaluations, stored, strict=True) if item.is_admissible != was]
        filled_in = [item for item in self.evaluations if item.counts and item.told is None]
        for item in filled_in:
            item.told = self._tick()
        self.save([*changed, *filled_in, *(self._reopen_failed() if retry_failed else [])])
        self._versions = Versions(journal, self._stated)
        self._versions.meet(self._inputs)
        self._versions.settle()
        self._begin()

    def _begin(self) -> None:
        """Build the optimiser, and have it go through all that is known of today's problem."""
        self.task = self._stated
        if self._journal and self._versions:
            self.initial = [item for item in self._journal.setup.initial if item.counts]
            if stale := self._versions.study():
                self.task = self.task.with_related([*self.task.related, *stale])
        self.counted = sorted((item for item in self.evaluations if item.counts), key=lambda item: item.told or 0)
        self.tracker = BestTracker(self.task.space, self.task.goal, self.task.noisy)
        self._optimiser = self._factory(self.task, self._seed, len(self.initial))
        self._untold = []
        self._teach(self.initial)
        self._replay()

    def _replay(self) -> None:
        """Let the optimiser repeat every ask and tell in its order. It did not ask for points at other held values."""
        ours = self.task.space.at_any_level()
        used = [item for item in self.counted if item.admissibility != Admissibility.UNUSABLE]
        asks = [(item.asked, "ask", item) for item in [*used, *self.pending] if item.asked and ours.holds(item.x)]
        tells = [(item.told or 0, "tell", item) for item in used]
        for _, event, item in sorted(asks + tells, key=lambda entry: entry[:2]):
            if event == "ask":
                self._untold.append(functools.partial(self._optimiser.assume_asked, item.x.copy()))
            else:
                self._teach([item])

    def _reopen_failed(self) -> list[Evaluation]:
        """Replace each failure by a pending evaluation of its point, and return both kinds."""
        failed = [item for item in self.evaluations if item.role == Role.SEARCH and not item.outcome.ok]
        failed = [item for item in failed if item.is_admissible]
        for item in failed:
            item.role = Role.RETRIED
        return [*failed, *(self.open(item.x, asked=self._tick()) for item in failed)]
