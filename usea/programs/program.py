"""An external program as an objective."""

import contextlib
import math
import os
import re
import shutil
import signal
import subprocess
import tempfile
import threading
from collections.abc import Sequence
from typing import IO

from usea import EvaluationError
from usea.files.table import parse_number
from usea.shared.checks import unknown
from usea.shared.errors import UserError
from usea.shared.types import Array
from usea.space.box import Space

TAIL = 1 << 16  # bytes read from the end of each output


class Program:
    """Runs `command`, with no shell, after replacing each `{name}` by that variable's value."""

    def __init__(self, command: Sequence[str], space: Space, timeout: float | None) -> None:
        self._command = command
        self._space = space
        self._timeout = timeout
        self._placeholder = re.compile("|".join(re.escape(f"{{{name}}}") for name in space.names))
        self._running: set[int] = set()
        self._lock = threading.Lock()
        self._stopped = False
        self._check()

    def _check(self) -> None:
        used = {match[1:-1] for word in self._command for match in self._placeholder.findall(word)}
        # Other braces may be the program's own syntax, so only a word that is nothing else counts as a misspelling.
        for word in self._command:
            if (match := re.fullmatch(r"(?:[\w-]+=)?\{(\w+)\}", word)) and match[1] not in used:
                raise UserError(f"in the command: {unknown('variable', match[1], self._space.names)}")
        for i in self._space.free:
            if (name := self._space.names[i]) not in used:
                raise UserError(f"the command never uses the variable {name}; put {{{name}}} where its value goes")
        if not shutil.which(program := self._command[0]):
            if not os.path.isfile(program):
                raise UserError(f"cannot run {program}: no such program")
            local = os.access(program, os.X_OK)
            raise UserError(f"cannot run {program}: " + (f"write ./{program}" if local else "it is not executable"))

    def __call__(self, x: Array) -> float:
        values = {
            f"{{{name}}}": str(int(value)) if integer else repr(float(value))
            for name, value, integer in zip(self._space.names, x, self._space.integer, strict=True)
        }
        command = [self._placeholder.sub(lambda match: values[match[0]], word) for word in self._command]
        # Files, not pipes: a helper that the program leaves behind cannot block us, nor a flood fill our memory.
        with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
            cause = self._run(command, output, errors)
            lines = _tail(output).splitlines()
            if not cause:
                last = lines[-1].strip() if lines else ""
                with contextlib.suppress(ValueError):
                    if math.isfinite(value := parse_number(last)):
                        return value
                cause = f"its last line is not a finite number: {last[-200:]!r}" if last else "it printed nothing"
            details = _tail(errors)[-1500:]
            raise EvaluationError(f"{cause}; error output: {details}" if details else cause)

    def _run(self, command: list[str], output: IO[bytes], errors: IO[bytes]) -> str:
        """Why the program failed, or nothing."""
        with self._lock:
            if self._stopped:
                raise KeyboardInterrupt
            try:
                process = subprocess.Popen(
                    command, stdin=subprocess.DEVNULL, stdout=output, stderr=errors, process_group=0
                )
            except OSError as error:
                raise UserError(f"cannot run {command[0]}: {error.strerror}") from None
            self._running.add(process.pid)
        try:
            code = process.wait(self._timeout)
        except BaseException as error:
            _kill_group(process.pid)
            process.wait()
            if isinstance(error, subprocess.TimeoutExpired):
                return f"timed out after {self._timeout:g} s"
            raise
        finally:
            with self._lock:
                self._running.discard(process.pid)
        if code and self._stopped:
            raise KeyboardInterrupt  # we ended it: not the point's failure
        return "" if code == 0 else f"exit code {code}" if code > 0 else f"killed by signal {-code}"

    def stop(self) -> None:
        """End the running programs, and start no more."""
        with self._lock:
            self._stopped = True
            for pid in self._running:
                _kill_group(pid)


def _kill_group(pid: int) -> None:
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.killpg(pid, signal.SIGKILL)


def _tail(file: IO[bytes]) -> str:
    file.seek(max(0, file.seek(0, os.SEEK_END) - TAIL))
    return file.read().decode("utf-8-sig", errors="replace").strip()
