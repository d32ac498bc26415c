"""Run programs, and end them with all that they started."""

import subprocess
import threading
from pathlib import Path
from typing import IO

from usea.shared.errors import UserError, cause_of
from usea.system import command_lines, signals
from usea.system.process_tree import ProcessTree, end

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
        self, command: list[str], folder: Path, given: IO[bytes] | None, output: IO[bytes], errors: IO[bytes]
    ) -> str:
        """Run a command with `given` as its standard input. Return why it failed, or nothing."""
        with self._lock:
            if self._stopped:
                raise KeyboardInterrupt
            try:
                line = command_lines.for_popen(command, [folder, self._base])
                tree = ProcessTree(line, cwd=folder, stdin=given or subprocess.DEVNULL, stdout=output, stderr=errors)
            except (OSError, ValueError) as error:
                cause = getattr(error, "strerror", None) or cause_of(error)
                raise UserError(f"cannot run {command[0]}: {cause}") from None
            self._running.add(tree)
        try:
            code = tree.wait(self._timeout)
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
        signals.await_our_turn(code)
        if code < 0:
            return f"killed by signal {-code}"
        return signals.describe_exit(code) if code else ""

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
