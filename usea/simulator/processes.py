"""Run a case's programs under a watcher, wait for those of an earlier call, and end them with all that they started."""

import contextlib
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path

from usea.shared.errors import UserError, cause_of
from usea.system import command_lines, signals
from usea.system.process_tree import ProcessTree, end, new_mark

from .case import SUBMISSION, SUBMITTED, Case

WATCHER = [sys.executable, "-S", "-P", str(Path(__file__).with_name("watcher.py"))]
GRACE = 5.0  # seconds that a program has to end by itself, and so to give its licence back
POLL = 0.1  # seconds


class Processes:
    """This runs programs, and can stop them all. `base` is the folder from which the command is meant."""

    def __init__(self, timeout: float | None, base: Path) -> None:
        self._timeout = timeout
        self._base = base
        self._running: dict[ProcessTree, Path] = {}  # with its watcher's record
        self._lock = threading.Lock()
        self.is_stopped = False

    def run(self, case: Case, step: int, command: list[str], stdin: Path | None = None) -> None:
        """Run a step to its end, which the case then records."""
        with self._lock:
            if self.is_stopped:
                raise KeyboardInterrupt
            tree = self._start(case, step, command, case.streams(step), stdin)
            self._running[tree] = case.record(step)
        try:
            code = tree.wait(self._time_left(case, step))
        except subprocess.TimeoutExpired:
            end([tree], GRACE)
            self._note_timeout(case, step)
            return
        except BaseException:
            self.stop()
            raise
        finally:
            with self._lock:
                del self._running[tree]
        exit = case.exit_of(step)
        signals.await_our_turn(-exit.signal or exit.code if exit else code)
        if self.is_stopped or signals.TERMINATED.is_set():
            case.record(step).unlink(missing_ok=True)  # what it printed on its way out is not the point's result
            raise KeyboardInterrupt
        if exit is None:
            end([tree], GRACE)
            case.note_exit(step, 0.0, f"its watcher ended with {signals.describe_exit(code)}")
        elif exit.error:
            raise UserError(f"cannot run {command[0]}: {exit.error}")

    def submit(self, case: Case, command: list[str]) -> None:
        """Hand a case to a queue. An interrupt lets the command go on, or nobody would know whether that was done."""
        self._start(case, SUBMISSION, command, [case.folder / SUBMITTED] * 2, None).wait(None)

    def await_step(self, case: Case) -> None:
        """Wait for a step that an earlier call has started, for as long as the timeout allows."""
        step = case.receipt.step or 0
        deadline = time.monotonic() + (self._time_left(case, step) or float("inf"))
        self.wait_while(lambda: case.is_running and time.monotonic() < deadline)
        if case.is_running:
            case.end(GRACE)
            self._note_timeout(case, step)

    def wait_while(self, condition: Callable[[], bool]) -> None:
        while condition():
            if self.is_stopped:
                raise KeyboardInterrupt
            time.sleep(POLL)

    def stop(self) -> None:
        """End the running programs, and start no more."""
        with self._lock:
            self.is_stopped = True
            end(self._running, GRACE)
            for record in self._running.values():  # how we have ended a program says nothing of its point
                record.unlink(missing_ok=True)

    def stop_on_termination(self) -> None:
        """Wait for SIGTERM, and then stop. No result can be trusted after it, so none is waited for."""
        signals.TERMINATED.wait()
        self.stop()

    def _start(self, case: Case, step: int, command: list[str], outputs: list[Path], stdin: Path | None) -> ProcessTree:
        """Start a command. Its output goes to files, so no helper that it leaves behind can block us."""
        folder = self._base if case.receipt.is_in_place else case.folder
        case.record(step).unlink(missing_ok=True)
        case.note(step=step, mark=new_mark(), before=os.listdir(case.folder) if step > 0 else [])
        with contextlib.ExitStack() as stack:
            files = {path: stack.enter_context(path.open("wb")) for path in dict.fromkeys(outputs)}
            given = stack.enter_context(stdin.open("rb")) if stdin else subprocess.DEVNULL
            try:
                line = command_lines.for_popen(command, [folder, self._base])
                watched = [
                    *WATCHER,
                    str(case.record(step)),
                    *(["line", line] if isinstance(line, str) else ["words", *line]),
                ]
                streams = {"stdin": given, "stdout": files[outputs[0]], "stderr": files[outputs[1]]}
                return ProcessTree(watched, None, (), case.receipt.mark, cwd=folder, **streams)
            except (OSError, ValueError) as error:
                cause = getattr(error, "strerror", None) or cause_of(error)
                raise UserError(f"cannot run {command[0]}: {cause}") from None

    def _time_left(self, case: Case, step: int) -> float | None:
        spent = sum(exit.seconds for exit in map(case.exit_of, range(step)) if exit)
        return self._timeout and max(self._timeout - spent, 1e-3)

    def _note_timeout(self, case: Case, step: int) -> None:
        case.note_exit(step, self._time_left(case, step) or 0.0, f"timed out after {self._timeout:g} s")


def check_runnable(program: str, base: Path) -> None:
    if command_lines.find_program(program, [base]):
        return
    path = base / program
    cause = command_lines.why_not_startable(program, path) if path.is_file() else "no such program"
    raise ValueError(f"cannot run {program}: {cause}")
