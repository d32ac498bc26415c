"""Read an evaluation's outcome from what its programs printed, or from the files that they left."""

import mmap
import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import IO

from usea.driving.evaluate import EvaluationError
from usea.shared.types import Array
from usea.tables.decoding import program_text, wide_encoding
from usea.task.outcome import Outcome

from .reading.reader import Reader, Text

OUTPUT_TAIL = 1 << 24  # bytes read from the end of a program's output or result file
NOTE_TAIL = 1500  # bytes of its error output that go into a failure's note


class SaidToFailError(EvaluationError):
    """The program has printed a text that marks a failure."""


class Results:
    """`files` are read in place of the programs' output. `fail_on` are texts by which they report a failure."""

    def __init__(self, reader: Reader, files: Sequence[str], fail_on: Sequence[str]) -> None:
        self.reader = reader
        self.files = files
        self._fail_on = fail_on

    def read(self, folder: Path, outputs: Sequence[IO[bytes]], x: Array, fill: Callable[[str], str]) -> Outcome:
        """Return the outcome, or raise `EvaluationError`. `outputs` has what each step printed."""
        texts = [self._file(folder, fill(name)) for name in self.files]
        return self.reader(texts or list(map(_text, outputs)), x)

    def check(self, file: IO[bytes]) -> None:
        if text := said(file, self._fail_on):
            raise SaidToFailError(f"it said {text!r}")

    def _file(self, folder: Path, name: str) -> Text:
        try:
            with (folder / name).open("rb") as file:
                self.check(file)
                return _text(file)
        except OSError as error:
            raise EvaluationError(f"cannot read its result file {name}: {error.strerror}") from None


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


def _text(file: IO[bytes]) -> Text:
    return Text(_tail(file, OUTPUT_TAIL), is_whole=file.tell() <= OUTPUT_TAIL)


def explained(cause: str, output: IO[bytes] | None, errors: IO[bytes]) -> str:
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
