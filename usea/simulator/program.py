"""An external program, or a chain of them, as an objective."""

import contextlib
import dataclasses
import functools
import itertools
import os
import re
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from usea.driving.evaluate import EvaluationError
from usea.journal import output_title
from usea.shared.errors import UserError
from usea.shared.log import log
from usea.shared.types import Array
from usea.space.box import Space
from usea.space.points import read_points
from usea.space.variables import Choice
from usea.task.outcome import Outcome

from .folders import ERRORS, OUTPUT, Folders
from .placeholders import Placeholders
from .processes import Processes
from .reading.reader import FOLDER
from .receipts import Receipt
from .results import Results, explained, said


@dataclass(frozen=True, kw_only=True)
class Call:
    """A call says how the programs of one evaluation are run."""

    steps: Sequence[Sequence[str]]  # the commands, which run in turn
    base: Path  # the folder from which they are meant
    timeout: float | None  # for them all together
    stdin: Path | None  # the file of an evaluation's folder that the last one reads as its standard input
    passing: Sequence[str] = ()  # texts that a failure's note is to name, wherever they were printed


class Program:
    """This is an `Evaluator` that runs commands, in the call's base or in a folder of the evaluation's own."""

    def __init__(self, call: Call, space: Space, results: Results, folders: Folders | None) -> None:
        self._call = call
        self._space = space
        self._placeholders = Placeholders(space)
        self.folder_title = output_title(FOLDER, space.names)
        self.results = results
        self._folders = folders
        self._processes = Processes(call.timeout, call.base)
        self._busy: set[int] = set()  # workers
        self._lock = threading.Lock()
        self._study = ""  # for receipts, if there is a journal
        self._left_behind: dict[int, Receipt] = {}  # by a killed driver
        try:
            tempfile.TemporaryFile().close()
        except OSError as error:
            if folders is None:
                raise ValueError(f"cannot make a temporary file ({error}); set TMPDIR, or use --workdir") from None

    def __call__(self, x: Array, number: int) -> Outcome:
        folder = self._folders.path(number) if self._folders else self._call.base
        extras = {self.folder_title: self._folders.name(number)} if self._folders else {}
        with contextlib.ExitStack() as stack:
            worker = stack.enter_context(self._worker())
            fill = functools.partial(self._placeholders.fill, x=x, number=number, worker=worker)
            is_done = self._has_finished_before(number)
            if self._folders and not is_done:
                self._folders.make(number, fill)
            streams = [self._open(stack, folder, step, is_done) for step in range(len(self._call.steps))]
            start, seconds = time.perf_counter(), 0.0
            try:
                for step, (output, errors) in enumerate(streams):
                    cause = "" if is_done else self._run(step, x, number, worker, output, errors, seconds)
                    seconds = time.perf_counter() - start
                    self._check(step, cause, output, errors)
                outcome = self._read(folder, streams, x, fill)
            except EvaluationError as error:
                mentioned = (said(file, self._call.passing) for pair in streams for file in pair)
                note = "; ".join(
                    [str(error), *(f"it said {text!r}" for text in mentioned if text and text not in str(error))]
                )
                return Outcome(seconds=seconds, note=note, extras=extras)
        return dataclasses.replace(outcome, seconds=seconds, extras=extras | outcome.extras)

    def left_behind(self, study: str, known: set[int]) -> list[tuple[int, Array]]:
        """Return the evaluations that a killed driver of this study had started, and that have finished or still run.

        `known` are the numbers of those that the journal has finished. From now on each folder gets a receipt.
        """
        self._study, found = study, []
        for number in (number for number in self._folders.numbers() if number not in known) if self._folders else []:
            assert self._folders is not None
            receipt = Receipt.read(self._folders.path(number))
            if receipt and receipt.study == study and (receipt.is_running or receipt.has_succeeded):
                with contextlib.suppress(ValueError):  # the variables have changed
                    if np.isfinite(x := read_points(self._space, receipt.point)[0]).all():
                        found.append((number, x))
                        self._left_behind[number] = receipt
        return found

    @property
    def is_stopped(self) -> bool:
        return self._processes.is_stopped

    def stop(self) -> None:
        """End the running programs, and start no more."""
        self._processes.stop()

    def command(self, step: int, x: Array, number: int, worker: int = 0) -> list[str]:
        """Return a step's words, as they must be in the evaluation's folder.

        A word that is just a value is never taken for a file, although there may be one named "1" or "steel".
        """
        words, folders = self._placeholders.fill_command(self._call.steps[step], x, number, worker), self._folders
        return [
            word
            if folders is None or re.fullmatch(r"(?:[\w-]+=)?\{[^{}]*\}", pattern)
            else folders.relocated(word, folders.path(number), is_program=i == 0)
            for i, (pattern, word) in enumerate(words)
        ]

    @contextlib.contextmanager
    def _worker(self) -> Iterator[int]:
        with self._lock:
            worker = next(worker for worker in itertools.count() if worker not in self._busy)
            self._busy.add(worker)
        try:
            yield worker
        finally:
            with self._lock:
                self._busy.discard(worker)

    def _has_finished_before(self, number: int) -> bool:
        if (receipt := self._left_behind.pop(number, None)) is None:
            return False
        if receipt.is_running:
            log.warning(f"Evaluation {number} still runs from the last call, so USEA waits for it.")
            deadline = time.monotonic() + (self._call.timeout or np.inf)
            receipt.wait(lambda: time.monotonic() < deadline and not self.is_stopped)
        if self.is_stopped:
            raise KeyboardInterrupt
        if receipt.has_succeeded:
            log.warning(f"Evaluation {number} has finished since the last call, and is collected from its folder.")
        return receipt.has_succeeded

    def _open(self, stack: contextlib.ExitStack, folder: Path, step: int, is_done: bool) -> list[IO[bytes]]:
        """Open a step's output and error output.

        They are files, not pipes: a helper that a program leaves behind cannot block us, nor a flood fill our memory.
        """
        if self._folders is None:
            return [stack.enter_context(tempfile.TemporaryFile()) for _ in range(2)]
        prefix = "" if step + 1 == len(self._call.steps) else f"step{step + 1}-"
        return [
            stack.enter_context((folder / f"{prefix}{name}").open("a+b" if is_done else "w+b"))
            for name in (OUTPUT, ERRORS)
        ]

    def _run(self, step: int, x: Array, number: int, worker: int, output: Any, errors: Any, spent: float) -> str:
        folder = self._folders.path(number) if self._folders else self._call.base
        command, is_last = self.command(step, x, number, worker), step + 1 == len(self._call.steps)
        receipt = Receipt(folder, self._study, self._labelled(x)) if is_last and self._study and self._folders else None
        shared = {} if is_last else self._files_outside(command, step)
        with contextlib.ExitStack() as stack:
            given = (
                stack.enter_context((folder / self._call.stdin).open("rb")) if is_last and self._call.stdin else None
            )
            cause = self._processes.run(command, folder, (given, output, errors), spent, receipt)
        for path in (path for path, before in shared.items() if _changed_at(path) != before):
            raise UserError(
                f"step {step + 1} has written to {path}, which all evaluations share. If it is left over from a run by "
                "hand, delete it, so that each evaluation makes its own in its folder"
            )
        return cause

    def _files_outside(self, command: Sequence[str], step: int) -> dict[str, int]:
        """Return the time of change of each file outside the folder that both this step and a later one name."""
        later = {
            str(self._call.base / word.rpartition("=")[2]) for words in self._call.steps[step + 1 :] for word in words
        }
        paths = (word.rpartition("=")[2] for word in command)
        relative = {
            str(self._call.base / word.rpartition("=")[2])
            for word in self._call.steps[step]
            if not os.path.isabs(word.rpartition("=")[2])
        }
        return {path: _changed_at(path) for path in paths if path in later & relative and os.path.isfile(path)}

    def _check(self, step: int, cause: str, output: IO[bytes], errors: IO[bytes]) -> None:
        """Raise `EvaluationError` if a step has failed. In a chain, the message names the step."""
        try:
            if not cause:
                self.results.check(output)
                self.results.check(errors)
                return
            note = explained(cause, output, errors)
        except EvaluationError as error:
            note = explained(str(error), None, errors)
        name = f"step {step + 1} ({Path(self._call.steps[step][0]).name}): " if self._call.steps[1:] else ""
        raise EvaluationError(name + note)

    def _read(self, folder: Path, streams: list[list[IO[bytes]]], x: Array, fill: Callable[[str], str]) -> Outcome:
        try:
            return self.results.read(folder, [output for output, _ in streams], x, fill)
        except EvaluationError as error:
            raise EvaluationError(explained(str(error), None, streams[-1][1])) from None

    def _labelled(self, x: Array) -> dict[str, Any]:
        pairs = zip(self._space.names, self._space.variables, x.tolist(), strict=True)
        return {name: kind.labels[int(value)] if isinstance(kind, Choice) else value for name, kind, value in pairs}


def _changed_at(path: str) -> int:
    with contextlib.suppress(OSError):
        return os.stat(path).st_mtime_ns
    return 0
