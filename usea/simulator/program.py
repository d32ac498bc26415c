"""An external program, or a chain of them, as an objective."""

import contextlib
import functools
import itertools
import re
import shutil
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from usea.driving.running.outages import CHANGED
from usea.shared.log import log
from usea.shared.types import Array
from usea.shared.words import listed
from usea.space.box import Space
from usea.task.outcome import Outcome

from .case import Case
from .folders import Folders
from .given import Given
from .placeholders import Placeholders
from .processes import Processes
from .results import Results


@dataclass(frozen=True, kw_only=True)
class Call:
    """A call says how the programs of one evaluation are run."""

    steps: Sequence[Sequence[str]]  # the commands, which run in turn
    base: Path  # the folder from which they are meant
    timeout: float | None  # for them all together
    stdin: Path | None  # the file of an evaluation's folder that the last one reads as its standard input


class Program:
    """This is an `Evaluator` that takes an evaluation's case from wherever it stands to its end."""

    def __init__(self, call: Call, space: Space, results: Results, folders: Folders | None, given: Given) -> None:
        self.call = call
        self.results = results
        self.folders = folders
        self.processes = Processes(call.timeout, call.base)
        self.cases: dict[int, Case] = {}  # those that are not yet collected, by their evaluations' numbers
        self._given = given
        self._placeholders = Placeholders(space)
        self._tried: set[int] = set()  # the numbers of the evaluations whose outcome it has returned
        self._busy: set[int] = set()  # workers
        self._lock = threading.Lock()

    def __call__(self, x: Array, number: int) -> Outcome:
        case = self.cases[number]
        if number in self._tried:
            case.renew(tries=case.receipt.tries + 1, steps=len(self.call.steps))
        if case.is_queued:
            log.warning(f"Evaluation {number} is with a queue, so USEA waits for {case.folder / case.receipt.done}.")
            self.processes.wait_while(lambda: not case.has_ended)
        elif not self._given.changed():
            with self._worker(case) as worker:
                self._run(case, x, number, worker)
        if changed := self._given.changed():
            advice = "If you did that, run the same command again. If the program did, name it with --copy"
            return Outcome(note=f"{listed(changed)} {CHANGED}. {advice}")
        self._tried.add(number)
        return self.read(case, x)

    def read(self, case: Case, x: Array) -> Outcome:
        """Return the outcome of a case that has ended."""
        is_input = self.folders.is_input if self.folders else lambda name: False
        outcome = self.results.read(case, x, [Path(words[0]).name for words in self.call.steps], is_input)
        if self.folders:
            self.folders.take_back(case.folder)
        return outcome

    def prepare(self, case: Case, x: Array, number: int, worker: int, done: str = "") -> None:
        """Fill a claimed folder. `done` is the file that a queue's job writes last."""
        fill = self.filler(x, number, worker)
        if self.folders:
            self.folders.fill(case.folder, fill)
        case.note(is_prepared=True, worker=worker, done=fill(done), results=list(map(fill, self.results.files)))

    def filler(self, x: Array, number: int, worker: int) -> Callable[[str], str]:
        return functools.partial(self._placeholders.fill, x=x, number=number, worker=worker)

    def command(self, given: Sequence[str], x: Array, number: int, worker: int) -> list[str]:
        """Return a command's words, as they must be in the evaluation's folder.

        A word that is just a value is never taken for a file, although there may be one named "1" or "steel".
        """
        folder, fill = self.cases[number].folder, self.filler(x, number, worker)
        return [
            word
            if self.folders is None or re.fullmatch(r"(?:[\w-]+=)?\{[^{}]*\}", pattern)
            else self.folders.relocated(word, folder, fill, is_first=i == 0)
            for i, (pattern, word) in enumerate(self._placeholders.fill_command(given, x, number, worker))
        ]

    def _run(self, case: Case, x: Array, number: int, worker: int) -> None:
        """Run the steps that have not run to their end, until one fails."""
        if case.is_running:
            log.warning(f"Evaluation {number} still runs from the last call, so USEA waits for it.")
            self.processes.await_step(case)
        if case.has_ended:
            return
        last = case.receipt.step
        exit = None if last is None else case.exit_of(last)
        first = (last or 0) + bool(exit and not exit.was_cut_short and not exit.error)
        if last is not None and (first == 0 or case.receipt.steps != len(self.call.steps)):
            case.renew(steps=len(self.call.steps))
            first = 0
        elif first == last:
            _undo_step(case)
        if not case.receipt.is_prepared:
            self.prepare(case, x, number, worker)
        for step in range(first, len(self.call.steps)):
            if step and self.results.trouble(case, step - 1):
                break
            stdin = case.folder / self.call.stdin if self.call.stdin and step + 1 == len(self.call.steps) else None
            self.processes.run(case, step, self.command(self.call.steps[step], x, number, worker), stdin)

    @contextlib.contextmanager
    def _worker(self, case: Case) -> Iterator[int]:
        """Hold a worker's number that no other evaluation has, not even one that an earlier call has left running."""
        taken: list[int] = []

        def must_wait() -> bool:
            with self._lock:
                wanted = case.receipt.worker
                free = itertools.count() if wanted is None else [wanted]
                taken.extend(itertools.islice((worker for worker in free if worker not in self._busy), 1))
                self._busy.update(taken)
            return not taken

        self.processes.wait_while(must_wait)
        try:
            for other in list(self.cases.values()):
                if other is not case and not other.is_queued and other.receipt.worker == taken[0]:
                    self.processes.await_step(other)
            yield taken[0]
        finally:
            with self._lock:
                self._busy.discard(taken[0])


def _undo_step(case: Case) -> None:
    """Remove what a step made before it was cut short."""
    for path in (path for path in list(case.folder.iterdir()) if path.name not in case.receipt.before):
        shutil.rmtree(path) if path.is_dir() else path.unlink()
