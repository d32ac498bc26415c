"""An external program as an objective."""

import contextlib
import math
import os
import re
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np

from usea.driving.evaluate import EvaluationError
from usea.files.evaluation import Outcome
from usea.files.journal_format import output_title
from usea.files.tables.decoding import decodings, wide_encoding
from usea.shared.types import Array
from usea.space.box import Space
from usea.space.limits import Limits

from . import outputs
from .folders import ERRORS, OUTPUT, Folders
from .placeholders import Placeholders
from .processes import Processes

OUTPUT_TAIL = 1 << 24  # bytes read from the end of a program's output or result file
NOTE_TAIL = 1500  # bytes of its error output that go into a failure's note
MAX_EXTRAS = 50  # further outputs that get a column in the journal
FOLDER = "folder"  # the journal's column


@dataclass(frozen=True)
class Wanted:
    """What to read after a run. Without an objective's name, the value is the last line."""

    objective: str | None
    limits: Limits
    result: str | None  # a file to read in place of the output
    patterns: Sequence[re.Pattern[str]]


class Program:
    """An `Evaluator` that runs `command`, with no shell, in `base` or in a folder of the evaluation's own."""

    def __init__(
        self,
        command: Sequence[str],
        space: Space,
        wanted: Wanted,
        folders: Folders | None,
        base: Path,
        timeout: float | None,
    ) -> None:
        self._command = list(command)
        self._placeholders = Placeholders(space)
        self._names = [*space.names, FOLDER]
        self._wanted = wanted
        self._folders = folders
        self._base = base
        self._processes = Processes(timeout)
        self._extras: dict[str, None] = {}  # the further outputs that are recorded, in order
        try:
            tempfile.TemporaryFile().close()
        except OSError as error:
            if folders is None:
                raise ValueError(f"cannot make a temporary file ({error}); set TMPDIR, or use --workdir") from None

    def __call__(self, x: Array, number: int) -> Outcome:
        def fill(text: str) -> str:
            return self._placeholders.fill(text, x, number)

        command, extras = [fill(word) for word in self._command], {}
        with contextlib.ExitStack() as stack:
            # Files, not pipes: a helper that the program leaves behind cannot block us, nor a flood fill our memory.
            if self._folders is None:
                folder = self._base
                output, errors = (stack.enter_context(tempfile.TemporaryFile()) for _ in range(2))
            else:
                folder = self._folders.make(number, fill)
                output, errors = (stack.enter_context((folder / name).open("w+b")) for name in (OUTPUT, ERRORS))
                command = self._relocated(command, self._folders)
                extras[output_title(FOLDER, self._names[:-1])] = self._folders.name(number)
            start = time.perf_counter()
            cause = self._processes.run(command, folder, output, errors)
            seconds = time.perf_counter() - start
            try:
                if cause:
                    raise EvaluationError(cause)
                f, g, others = self._read(self._text(folder, output, fill))
            except EvaluationError as error:
                return Outcome(
                    seconds=seconds, note=_explained(str(error), output if cause else None, errors), extras=extras
                )
        return Outcome(np.append(f, g), seconds, extras=extras | others)

    def stop(self) -> None:
        """End the running programs, and start no more."""
        self._processes.stop()

    def _relocated(self, command: list[str], folders: Folders) -> list[str]:
        """A word that is just a value is never taken for a file, although there may be one named "1" or "steel"."""
        return [
            word if re.fullmatch(r"(?:[\w-]+=)?\{[^{}]*\}", pattern) else folders.relocated(word, is_program=i == 0)
            for i, (pattern, word) in enumerate(zip(self._command, command, strict=True))
        ]

    def _text(self, folder: Path, output: IO[bytes], fill: Callable[[str], str]) -> str:
        if self._wanted.result is None:
            return _tail(output, OUTPUT_TAIL)
        name = fill(self._wanted.result)
        try:
            with (folder / name).open("rb") as file:
                return _tail(file, OUTPUT_TAIL)
        except OSError as error:
            raise EvaluationError(f"cannot read its result file {name}: {error.strerror}") from None

    def _read(self, text: str) -> tuple[float, Array, dict[str, str]]:
        """The value, the constraint values, and the journal's cells for the other outputs."""
        wanted = self._wanted
        if wanted.objective is None and not len(wanted.limits):
            return outputs.last_line_value(text), np.empty(0), {}
        values = outputs.named_values(text, wanted.patterns)
        names = [outputs.find(values, name) for name in filter(None, [wanted.objective, *wanted.limits.names])]
        for name in names:
            if not math.isfinite(values[name]):
                raise EvaluationError(f"its last value for {name} is not a finite number")
        numbers = [values[name] for name in names]
        f = numbers.pop(0) if wanted.objective else outputs.last_line_value(text)

        others = {name: value for name, value in outputs.results(values).items() if name not in names}
        for name in list(others)[-MAX_EXTRAS:]:  # results come last
            if len(self._extras) < MAX_EXTRAS:
                self._extras[name] = None
        taken = [*self._names, *wanted.limits.names]
        cells = {output_title(name, taken): repr(value) for name, value in others.items() if name in self._extras}
        return f, np.array(numbers), cells


def _explained(cause: str, output: IO[bytes] | None, errors: IO[bytes]) -> str:
    """Many programs say on their ordinary output why they gave up."""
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
    text = data.decode(wide, errors="replace") if wide else next(decodings(data), ("", ""))[1]
    return text.replace("\ufeff", "").strip()
