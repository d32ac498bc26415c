"""Run programs, and end them with all that they started."""

import subprocess
import threading
from pathlib import Path
from typing import IO

from usea.shared.errors import UserError, cause_of
from usea.system import command_lines, signals
from usea.system.process_tree import ProcessTree, end

from .receipts import Receipt

Streams = tuple[IO[bytes] | None, IO[bytes], IO[bytes]]  # a program's input, output and error output
GRACE = 5.0  # seconds that a program has to end by itself, and so to give its licence back


class Processes:
    """This runs programs, and can stop them all. `base` is the folder from which the command is meant."""

    def __init__(self, timeout: float | None, base: Path) -> None:
        self._timeout = timeout
        self._base = base
        self._running: set[ProcessTree] = set()
        self._lock = threading.Lock()
        self._stopped = False

    def run(
        self, command: list[str], folder: Path, streams: Streams, spent: float = 0.0, receipt: Receipt | None = None
    ) -> str:
        """Run a command, and return why it failed, or nothing. Earlier steps have `spent` seconds of the timeout.

        A `receipt` gets its process and its exit code.
        """
        given, output, errors = streams
        with self._lock:
            if self._stopped:
                raise KeyboardInterrupt
            try:
                line = command_lines.for_popen(command, [folder, self._base])
                line = receipt.watched(line, folder) if receipt else line
                tree = ProcessTree(line, cwd=folder, stdin=given or subprocess.DEVNULL, stdout=output, stderr=errors)
            except (OSError, ValueError) as error:
                cause = getattr(error, "strerror", None) or cause_of(error)
                raise UserError(f"cannot run {command[0]}: {cause}") from None
            self._running.add(tree)
        try:
            if receipt:
                receipt.note_process(tree.process.pid)
            code = tree.wait(self._timeout and max(self._timeout - spent, 1e-3))
        except BaseException as error:
            end([tree], GRACE)
            if isinstance(error, subprocess.TimeoutExpired):
                return f"timed out after {self._timeout:g} s"
            raise
        finally:
            with self._lock:
                self._running.discard(tree)
        if self._stopped:
            raise KeyboardInterrupt  # we ended it: whatever it printed on its way out is not the point's result
        if receipt:
            receipt.note_exit(code)
        signals.await_our_turn(code)
        if code < 0:
            return f"killed by signal {-code}"
        return signals.describe_exit(code) if code else ""

    @property
    def is_stopped(self) -> bool:
        return self._stopped

    def stop(self) -> None:
        """End the running programs, and start no more."""
        with self._lock:
            self._stopped = True
            end(self._running, GRACE)


def check_runnable(program: str, base: Path) -> None:
    if command_lines.find_program(program, [base]):
        return
    path = base / program
    cause = command_lines.why_not_startable(program, path) if path.is_file() else "no such program"
    raise ValueError(f"cannot run {program}: {cause}")
