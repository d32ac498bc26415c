"""Start programs, each in a process group of its own, so that all that it starts can be ended with it."""

import contextlib
import os
import shutil
import signal
import subprocess
import threading
from pathlib import Path
from typing import IO

from usea.shared.errors import UserError


class Processes:
    def __init__(self, timeout: float | None) -> None:
        self._timeout = timeout
        self._running: set[int] = set()
        self._lock = threading.Lock()
        self._stopped = False

    def run(
        self, command: list[str], folder: Path, given: IO[bytes] | None, output: IO[bytes], errors: IO[bytes]
    ) -> str:
        """Why the program failed, or nothing. It is `given` that as its standard input."""
        with self._lock:
            if self._stopped:
                raise KeyboardInterrupt
            try:
                process = subprocess.Popen(
                    command,
                    cwd=folder,
                    stdin=given or subprocess.DEVNULL,
                    stdout=output,
                    stderr=errors,
                    process_group=0,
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
        if code < 0:
            return f"killed by signal {-code}"
        return f"exit code {code}" if code else ""

    def stop(self) -> None:
        """End the running programs, and start no more."""
        with self._lock:
            self._stopped = True
            for pid in self._running:
                _kill_group(pid)


def check_runnable(program: str, base: Path) -> None:
    path = base / program
    if shutil.which(str(path) if "/" in program else program):
        return
    if not path.is_file():
        raise ValueError(f"cannot run {program}: no such program")
    advice = f"write ./{program}" if os.access(path, os.X_OK) else "it is not executable"
    raise ValueError(f"cannot run {program}: {advice}")


def _kill_group(pid: int) -> None:
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.killpg(pid, signal.SIGKILL)
