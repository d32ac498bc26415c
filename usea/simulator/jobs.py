"""Keep a study's cases in step with its journal. A live driver and a queue both begin and collect them here."""

import time

import numpy as np

from usea.driving.run_state import RunState
from usea.driving.running.retries import Retries
from usea.driving.running.schedule import Schedule, start_afresh
from usea.shared.log import log
from usea.shared.text import one_line
from usea.shared.words import counted
from usea.space.variables import Choice
from usea.task.evaluation import Evaluation

from .case import Case
from .cases import Cases
from .program import Program


class Jobs:
    """`done` is the file that a queue's job writes last, and is empty under a live driver."""

    def __init__(self, program: Program, cases: Cases, state: RunState, retries: Retries, done: str) -> None:
        self._program = program
        self._cases = cases
        self._state = state
        self._retries = retries
        self._done = done
        self._steps = 0 if done else len(program.call.steps)
        self._known = set(state.evaluations)  # before this call
        program.results.reader.resume([*state.evaluations, *state.initial])
        for item in filter(self._can_be_written, state.unfinished):
            if case := cases.find(item):
                program.cases[item.number] = self._completed(case, item)
            elif item.is_admissible:
                cases.check_not_lost(item)
        self._clear_hidden()

    def collect(self, schedule: Schedule) -> int:
        """Record the outcome of each case that has ended, unless it is to be tried again. Return their number."""
        count = 0
        for item in self._state.unfinished:
            if (case := self._program.cases.get(item.number)) is None or not case.has_ended:
                continue
            outcome, tries = self._program.read(case, item.x), case.receipt.tries
            may_pass = not outcome.ok and item.is_admissible and self._retries.passes(outcome.note)
            if may_pass and tries < self._retries.count:
                self._try_again(case, item, outcome.note)
                continue
            schedule.finish(schedule.job_for(item), self._retries.last(outcome, tries + 1) if tries else outcome)
            del self._program.cases[item.number]
            count += 1
        if count:
            log.warning(f"Collected {counted(count, 'result')}.")
        return count

    def begin(self, item: Evaluation, is_by_hand: bool = False) -> Case:
        """See that an evaluation has a case that this call can go on with, and that the journal knows of it.

        A folder that is run `is_by_hand` may be in use without our knowing, so it is kept.
        """
        case, before = self._program.cases.get(item.number), dict(item.outcome.extras)
        if case and not (case.will_end or (is_by_hand and case.is_queued and case.receipt.is_prepared)):
            if case.receipt.is_in_place != (self._program.folders is None):
                case.end()
                case = None
            elif item.version or case.receipt.steps != self._steps or not case.receipt.is_prepared:
                case.renew(steps=self._steps)
        if case is None:
            case = self._program.cases[item.number] = self._cases.claim(item, self._steps)
        if not case.receipt.is_prepared:
            start_afresh(item)
        if item not in self._known or item.outcome.extras != before:
            self._state.save([item])
        return case

    def name(self, item: Evaluation) -> str:
        return self._cases.name(item)

    def tidy(self, keep_only_best: bool) -> None:
        """Forget the cases that have been collected. Remove the folders that are no longer wanted."""
        waiting = {item.number for item in self._state.unfinished}
        for number in self._program.cases.keys() - waiting:
            del self._program.cases[number]
        self._clear_hidden()
        if keep_only_best and (winners := self._state.tracker.winners()):
            self._cases.prune(self._state.evaluations, keep={item.number for item in winners})

    def withdraw(self) -> None:
        """Forget the evaluations that this call began and then cut short."""
        cut = []
        for item in (item for item in self._state.unfinished if item not in self._known):
            if not (case := self._program.cases.get(item.number)) or not case.will_end:
                cut.append(item)
                if case and self._program.folders:
                    self._program.folders.take_back(case.folder)
                if case:
                    case.set_aside()
        self._state.withdraw(cut)

    def _try_again(self, case: Case, item: Evaluation, cause: str) -> None:
        """Give a case a new folder, once its pause is over. A queue leaves it for a later call until then."""
        pause = self._retries.pause_after(case.receipt.tries + 1)
        ended = (case.folder / case.receipt.done).stat().st_mtime
        if self._done and time.time() < ended + pause:
            log.warning(
                f"Evaluation {item.number} failed, and a call after {pause:g} s tries it again: {one_line(cause)}"
            )
        else:
            log.warning(f"Evaluation {item.number} failed, and is tried again: {one_line(cause)[:200]}")
            case.renew(tries=case.receipt.tries + 1, steps=self._steps)

    def _completed(self, case: Case, item: Evaluation) -> Case:
        """Tell a queue's case which files to look for today."""
        if case.is_queued:
            fill = self._program.filler(item.x, item.number, item.number)
            case.receipt.done = fill(self._done) or case.receipt.done
            case.receipt.results = list(map(fill, self._program.results.files)) or case.receipt.results
            if not case.receipt.done and case.is_with_the_queue:
                raise ValueError(f"{case.folder} is with a queue; collect it first, with --suggest 0 and --done")
        return case

    def _can_be_written(self, item: Evaluation) -> bool:
        """Return False for a point whose option is gone. Its case is collected if that comes back."""
        space = self._state.task.space
        return not (np.array([isinstance(own, Choice) for own in space.variables]) & (item.x > space.upper)).any()

    def _clear_hidden(self) -> None:
        self._cases.clear_hidden(keep=[case.folder for case in self._program.cases.values()])
