"""Tell a journal's evaluations of today's problem from those of its earlier versions.

When a digest of the function or the program has changed, all evaluations become stale at once, so that the journal
never says what may no longer be true. Their best point is then evaluated again. If it gives what it gave before, the
edit was harmless and they come back. Otherwise they serve as a related study, until the edit is undone.
"""

import collections
from collections.abc import Sequence

import numpy as np

from usea.inference.tracker import outputs_of
from usea.journal import Digests, Journal, changed_inputs
from usea.shared.log import log
from usea.shared.types import Array
from usea.shared.words import counted, listed
from usea.task.admissibility import Admissibility
from usea.task.evaluation import VERSION, Evaluation, Role
from usea.task.task import Study, Task

ROUNDING = 1e-9  # the relative difference up to which an output is the same as before
NOISY_CHECKS = 4  # evaluations that settle an edit under noise
CONFIDENCE = 0.99  # of the t-test with which they do
STUDY = "the stale evaluations"
MOST_NAMES = 3  # in a message


class Versions:
    """This changes the roles of a journal's evaluations, those of its warm start too, and saves them."""

    def __init__(self, journal: Journal, task: Task) -> None:
        self._journal = journal
        self._task = task

    def meet(self, today: Digests) -> None:
        """Go on with the problem that has these digests."""
        setup = self._journal.setup
        inputs = setup.inputs | today | {name: "" for name, own in setup.inputs.items() if not own}
        changed = changed_inputs(setup.inputs, inputs)
        if not changed:
            if inputs != setup.inputs:
                self._save(inputs=inputs)
            return
        earlier = (*setup.earlier, setup.inputs)
        for item in self._rows(""):
            if (item.counts or item.role in (Role.PENDING, Role.CHECK)) and item not in setup.added:
                item.outcome.extras[VERSION] = str(len(earlier))
                item.role = Role.STALE if item.counts else item.role
        for number, old in enumerate(earlier, 1):
            if not changed_inputs(old, inputs):
                self._revive(number)
        worked = [number for number in range(len(earlier) + 1) if self._successes(number)]
        waiting = [
            int(item.version) for item in self._journal.evaluations if item.role == Role.PENDING and item.version
        ]
        self._save(inputs=inputs, earlier=earlier, doubted=0 if 0 in worked else max(worked or waiting, default=0))
        if self._journal.setup.doubted:
            names = listed([*changed[:MOST_NAMES], *["more"] * (len(changed) > MOST_NAMES)])
            log.warning(f"Since {self._journal.name} was written, this has changed: {names}.")

    def overlook(self, names: Sequence[str]) -> None:
        """Record that the evaluations themselves change these things, such as a count of calls or a log."""
        inputs = self._journal.setup.inputs
        if any(inputs.get(name) != "" for name in names):
            self._save(inputs=inputs | dict.fromkeys(names, ""))

    def point_to_check(self) -> Array | None:
        """Return the point that is to be evaluated again, if that is due.

        A check that failed may have met an outage, so it is repeated once something else has worked.
        """
        if (best := self._doubted_best()) is None:
            return None
        checks = self._checks(best)
        return None if checks and not checks[-1].outcome.ok and not self._successes(0) else best.x

    def settle(self) -> bool:
        """Decide whether the edit was harmless, if the checks so far can. Return whether that was done."""
        if (best := self._doubted_best()) is None or not (checks := self._checks(best)):
            return False
        version, good = self._journal.setup.doubted, [item for item in checks if item.outcome.ok]
        is_complete = len(good) >= (NOISY_CHECKS if self._task.noisy else 1)
        fails = not checks[-1].outcome.ok and any(
            (one.told or 0) < (checks[-1].told or 0) for one in self._successes(0)
        )
        if not (is_complete or fails):
            return False
        rows = counted(sum(item.role == Role.STALE for item in self._rows(str(version))), "earlier evaluation")
        if is_complete and self._agree(_at(best.x, self._successes(version)), good):
            self._revive(version)
            log.warning(f"The best point gives what it gave before, so the study keeps its {rows}.")
        else:
            for item in good:
                item.role = Role.SEARCH
            log.warning(f"The best point no longer gives the same, so the {rows} can only inform the search.")
        self._save(doubted=0)
        return True

    def study(self) -> list[Study]:
        """Return the earlier version with the most successes as a related study, if there is one."""
        versions = (self._successes(number + 1) for number in range(len(self._journal.setup.earlier)))
        usable = ([item for item in items if item.admissibility != Admissibility.UNUSABLE] for items in versions)
        if not (items := max(usable, key=len, default=[])):
            return []
        return [Study(STUDY, np.array([item.x for item in items]), outputs_of(items, self._task.goal))]

    def _rows(self, version: str) -> list[Evaluation]:
        return [item for item in [*self._journal.setup.initial, *self._journal.evaluations] if item.version == version]

    def _successes(self, version: int) -> list[Evaluation]:
        """Return those of an earlier version. For 0, return those that this study has made of today's problem."""
        rows = self._rows(str(version or ""))
        return [item for item in rows if item.outcome.ok and (item.role == Role.STALE or (item.counts and item.number))]

    def _doubted_best(self) -> Evaluation | None:
        """Return the best evaluation of the version in doubt. Under noise, that is one of the most repeated point."""
        version, goal = self._journal.setup.doubted, self._task.goal
        if not version or not (items := [item for item in self._successes(version) if item.is_admissible]):
            return None
        items = [item for item in items if item.number] or items  # a table of initial data may be rounded
        Y, repeats = outputs_of(items, goal), collections.Counter(item.x.tobytes() for item in items)
        rarity = [-repeats[item.x.tobytes()] for item in items]
        elsewhere = [not self._task.space.holds(item.x) for item in items]
        return items[np.lexsort(np.array([goal.objective(Y), goal.violation(Y), rarity, elsewhere]))[0]]

    def _checks(self, best: Evaluation) -> list[Evaluation]:
        return _at(best.x, [item for item in self._rows("") if item.role == Role.CHECK])

    def _agree(self, before: Sequence[Evaluation], now: Sequence[Evaluation]) -> bool:
        """Return True if every output is as before. Under noise that is Student's two-sample t-test."""
        from scipy.special import stdtrit

        old, new = (outputs_of(items, self._task.goal) for items in (before, now))
        allowed = ROUNDING * np.abs(old).max(axis=0)
        if self._task.noisy:
            freedom = len(old) + len(new) - 2
            variance = (len(old) * old.var(axis=0) + len(new) * new.var(axis=0)) / freedom
            allowed += stdtrit(freedom, (1 + CONFIDENCE) / 2) * np.sqrt(variance * (1 / len(old) + 1 / len(new)))
        return bool((np.abs(old.mean(axis=0) - new.mean(axis=0)) <= allowed).all())

    def _revive(self, version: int) -> None:
        seen = set()
        for item in self._rows(str(version)):
            del item.outcome.extras[VERSION]
            if item.role == Role.STALE:
                is_repeat = self._task.noisy and item.number and not item.asked and item.x.tobytes() in seen
                item.role = Role.REPEAT if is_repeat else Role.SEARCH
            seen.add(item.x.tobytes())

    def _save(self, **fields: object) -> None:
        self._journal.restate(**fields)
        self._journal.save(list(self._journal.evaluations))


def _at(x: Array, items: Sequence[Evaluation]) -> list[Evaluation]:
    return [item for item in items if (item.x == x).all()]
