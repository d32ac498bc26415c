"""Read an evaluation's outcome from what its programs printed, or from the files that they left."""

import contextlib
import dataclasses
import mmap
import os
import re
import shutil
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import IO

from usea.driving.evaluate import EvaluationError
from usea.driving.running.outages import FULL_DISK
from usea.shared.types import Array
from usea.system.signals import describe_exit
from usea.tables.decoding import program_text, wide_encoding
from usea.task.outcome import Outcome

from .case import LOGS, Case
from .reading.reader import Reader, Text

OUTPUT_TAIL = 1 << 24  # bytes read from the end of a program's output or result file
NOTE_TAIL = 1500  # bytes of its error output that go into a failure's note
LEAST_FREE = 1 << 16  # bytes, below which a disk counts as full


class Results:
    """`files` are read in place of the programs' output. `fail_on` are texts by which they report a failure.

    A failure's note names any of the texts in `passing` that was printed.
    """

    def __init__(self, reader: Reader, files: Sequence[str], fail_on: Sequence[str], passing: Sequence[str]) -> None:
        self.reader = reader
        self.files = files
        self._fail_on = fail_on
        self._passing = passing

    def read(self, case: Case, x: Array, programs: Sequence[str], is_input: Callable[[str], bool]) -> Outcome:
        """Return the outcome of a case that has ended. `programs` are the names of its steps."""
        steps = range(0 if case.is_queued else (case.receipt.step or 0) + 1)
        logs = [path for step in steps for path in case.streams(step)]
        if case.is_queued:
            logs = [path for pattern in LOGS for path in sorted(case.folder.glob(pattern)) if not is_input(path.name)]
        seconds = sum(exit.seconds for exit in map(case.exit_of, steps) if exit)
        try:
            disk = shutil.disk_usage(case.folder)
            if disk.free < LEAST_FREE < disk.total:
                raise EvaluationError(f"{FULL_DISK[0]}, so its output may be cut off")
            for step in steps:
                if trouble := self.trouble(case, step):
                    name = f"step {step + 1} ({''.join(programs[step : step + 1])}): " * (case.receipt.steps > 1)
                    raise EvaluationError(name + trouble)
            return dataclasses.replace(self._outcome(case, steps, logs, x), seconds=seconds)
        except EvaluationError as error:
            files = [*logs, *(case.folder / name for name in case.receipt.results)]
            mentioned = dict.fromkeys(_said_in(files, texts) for texts in (self._passing, FULL_DISK))
            remarks = [f"it said {text!r}" for text in mentioned if text not in str(error)]
            return Outcome(seconds=seconds, note="; ".join([str(error), *remarks]))

    def trouble(self, case: Case, step: int) -> str:
        """Return why a step has failed, or nothing."""
        (output, errors), exit = case.streams(step), case.exit_of(step)
        if exit is None:
            return "its end could not be recorded"
        if number := exit.signal or max(-exit.code, 0):
            return explained(f"killed by signal {number}", output, errors)
        if exit.code:
            return explained(exit.error or describe_exit(exit.code), output, errors)
        text = _said_in([output, errors], self._fail_on)
        return text and explained(f"it said {text!r}", None, errors)

    def _outcome(self, case: Case, steps: range, logs: Sequence[Path], x: Array) -> Outcome:
        files = [case.folder / name for name in case.receipt.results]
        try:
            if text := _said_in([*files, *logs] if case.is_queued else files, self._fail_on):
                raise EvaluationError(f"it said {text!r}")
            return self.reader([_text(path, case) for path in files or [case.streams(step)[0] for step in steps]], x)
        except EvaluationError as error:
            raise EvaluationError(explained(str(error), None, logs[-1]) if steps else str(error)) from None


def _said_in(paths: Sequence[Path], texts: Sequence[str]) -> str:
    for path in paths if texts else []:
        with contextlib.suppress(OSError), path.open("rb") as file:
            if text := said(file, texts):
                return text
    return ""


def said(file: IO[bytes], texts: Sequence[str]) -> str:
    """Return the first of these texts that the file has, or nothing.

    Spacing and letter case do not count. What lies before the end that is read is searched as UTF-8.
    """
    if not texts or not (end := _tail(file, OUTPUT_TAIL)):
        return ""
    with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as whole:
        for text in texts:
            pattern = "(?i)" + r"\s+".join(map(re.escape, text.split()))
            if re.search(pattern, end) or (len(whole) > OUTPUT_TAIL and re.search(pattern.encode(), whole)):
                return text
    return ""


def _text(path: Path, case: Case) -> Text:
    try:
        with path.open("rb") as file:
            return Text(_tail(file, OUTPUT_TAIL), is_whole=file.tell() <= OUTPUT_TAIL)
    except OSError as error:
        name = path.relative_to(case.folder)
        raise EvaluationError(f"cannot read its result file {name}: {error.strerror}") from None


def explained(cause: str, output: Path | None, errors: Path) -> str:
    """Add the program's last words to a cause. Many programs say on their ordinary output why they gave up."""
    for title, path, size in [("error output", errors, NOTE_TAIL), ("output", output, NOTE_TAIL // 5)]:
        if path and path.is_file():
            with path.open("rb") as file:
                if details := _tail(file, size):
                    return f"{cause}; {title}: {details}"
    return cause


def _tail(file: IO[bytes], size: int) -> str:
    file.seek(0)
    wide = wide_encoding(file.read(64))
    start = max(0, file.seek(0, os.SEEK_END) - size)
    file.seek(start - start % 4)
    data = file.read()
    text = data.decode(wide, errors="replace") if wide else program_text(data)
    return text.replace("\ufeff", "").strip()
