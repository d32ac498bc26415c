"""An external program as an objective."""

import contextlib
import dataclasses
import mmap
import os
import re
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from usea.driving.evaluate import EvaluationError
from usea.journal import output_title
from usea.shared.types import Array
from usea.space.box import Space
from usea.tables.decoding import program_text, wide_encoding
from usea.task.outcome import Outcome

from .folders import ERRORS, OUTPUT, Folders
from .placeholders import Placeholders
from .processes import Processes
from .reading.reader import FOLDER, Reader, Text

OUTPUT_TAIL = 1 << 24  # bytes read from the end of a program's output or result file
NOTE_TAIL = 1500  # bytes of its error output that go into a failure's note


@dataclass(frozen=True, kw_only=True)
class Call:
    """A call says how a program is run, and where it leaves its result."""

    command: Sequence[str]
    base: Path  # the folder from which the command is meant
    timeout: float | None
    stdin: Path | None  # the file of an evaluation's folder that it reads as its standard input
    result: str | None  # a file to read in place of its output
    fail_on: Sequence[str]  # texts by which it says that it has failed


class Program:
    """This is an `Evaluator` that runs a command, with no shell, in the call's base or in a folder of the evaluation's
    own.
    """

    def __init__(self, call: Call, space: Space, reader: Reader, folders: Folders | None) -> None:
        self._call = call
        self._placeholders = Placeholders(space)
        self._folder_title = output_title(FOLDER, space.names)
        self.reader = reader
        self._folders = folders
        self._processes = Processes(call.timeout, call.base)
        try:
            tempfile.TemporaryFile().close()
        except OSError as error:
            if folders is None:
                raise ValueError(f"cannot make a temporary file ({error}); set TMPDIR, or use --workdir") from None

    def __call__(self, x: Array, number: int) -> Outcome:
        def fill(text: str) -> str:
            return self._placeholders.fill(text, x, number)

        words = self._placeholders.fill_command(self._call.command, x, number)
        command, extras = [word for _, word in words], {}
        with contextlib.ExitStack() as stack:
            # Files, not pipes: a helper that the program leaves behind cannot block us, nor a flood fill our memory.
            if self._folders is None:
                folder = self._call.base
                output, errors = (stack.enter_context(tempfile.TemporaryFile()) for _ in range(2))
            else:
                folder = self._folders.make(number, fill)
                output, errors = (stack.enter_context((folder / name).open("w+b")) for name in (OUTPUT, ERRORS))
                command = _relocated(words, self._folders)
                extras[self._folder_title] = self._folders.name(number)
            given = stack.enter_context((folder / self._call.stdin).open("rb")) if self._call.stdin else None
            start = time.perf_counter()
            cause = self._processes.run(command, folder, given, output, errors)
            seconds = time.perf_counter() - start
            try:
                if cause:
                    raise EvaluationError(cause)
                self._check_for_failure(output)
                self._check_for_failure(errors)
                outcome = self.reader(self._text(folder, output, fill), x)
            except EvaluationError as error:
                note = _explained(str(error), output if cause else None, errors)
                return Outcome(seconds=seconds, note=note, extras=extras)
        return dataclasses.replace(outcome, seconds=seconds, extras=extras | outcome.extras)

    def stop(self) -> None:
        """End the running programs, and start no more."""
        self._processes.stop()

    def _text(self, folder: Path, output: IO[bytes], fill: Callable[[str], str]) -> Text:
        if self._call.result is None:
            return Text(_tail(output, OUTPUT_TAIL), is_whole=output.tell() <= OUTPUT_TAIL)
        name = fill(self._call.result)
        try:
            with (folder / name).open("rb") as file:
                self._check_for_failure(file)
                return Text(_tail(file, OUTPUT_TAIL), is_whole=file.tell() <= OUTPUT_TAIL)
        except OSError as error:
            raise EvaluationError(f"cannot read its result file {name}: {error.strerror}") from None

    def _check_for_failure(self, file: IO[bytes]) -> None:
        """Look for the texts that mark a failure.

        Spacing and letter case do not count. What lies before the end that is read is searched as UTF-8.
        """
        if not self._call.fail_on or not (end := _tail(file, OUTPUT_TAIL)):
            return
        with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as whole:
            for text in self._call.fail_on:
                pattern = "(?i)" + r"\s+".join(map(re.escape, text.split()))
                if re.search(pattern, end) or (len(whole) > OUTPUT_TAIL and re.search(pattern.encode(), whole)):
                    raise EvaluationError(f"it said {text!r}")


def _relocated(words: list[tuple[str, str]], folders: Folders) -> list[str]:
    """Return the words as they must be in an evaluation's folder.

    A word that is just a value is never taken for a file, although there may be one named "1" or "steel".
    """
    return [
        word if re.fullmatch(r"(?:[\w-]+=)?\{[^{}]*\}", pattern) else folders.relocated(word, is_program=i == 0)
        for i, (pattern, word) in enumerate(words)
    ]


def _explained(cause: str, output: IO[bytes] | None, errors: IO[bytes]) -> str:
    """Add the program's last words to a cause. Many programs say on their ordinary output why they gave up."""
    if details := _tail(errors, NOTE_TAIL):
        return f"{cause}; error output: {details}"
    if output and (details := _tail(output, NOTE_TAIL // 5)):
        return f"{cause}; output: {details}"
    return cause


def _tail(file: IO[bytes], size: int) -> str:
    file.seek(0)
    wide = wide_encoding(file.read(64))
    start = max(0, file.seek(0, os.SEEK_END) - size)
    file.seek(start - start % 4)
    data = file.read()
    text = data.decode(wide, errors="replace") if wide else program_text(data)
    return text.replace("\ufeff", "").strip()
