"""Drive an algorithm that is a program of its own, in any language. docs/baselines.md describes the lines."""

import contextlib
import queue
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import IO, Any

import numpy as np

from usea.shared.checks import check_range
from usea.shared.text import parse_number
from usea.shared.types import Array
from usea.system import command_lines, signals
from usea.system.process_tree import ProcessTree, end

LONGEST_LINE = 1_000_000  # bytes
WAITING_LINES = 1000  # after which a program that prints without end has to wait
LAST_MOMENT = 2.0  # seconds in which a program may end by itself, once its input is closed


def solve(
    fun: Any, bounds: Array, budget: int, seed: int, command: Any = None, files: Any = (), patience: float = 600
) -> None:
    """Evaluate the points that `command` prints. `files` matter only to the run's identity."""
    check_range("patience", patience, 0.001, 1e6)
    if sys.platform == "win32":
        warnings.warn("on Windows the CPU time of a program is not counted", stacklevel=1)
    with contextlib.closing(_Program(command_lines.words_of(command, "command"), patience)) as program:
        program.send([len(bounds), budget, seed])
        for side in np.transpose(bounds).tolist():
            program.send(side)
        for _ in range(budget):
            if (point := _next_point(program, fun, len(bounds))) is None:
                return
            value = float(fun(point))
            program.send([value if np.isfinite(value) else np.inf])
        program.finish()


def _next_point(program: "_Program", fun: Any, dim: int) -> Array | None:
    """Return None once the program has ended."""
    for line in program.lines():
        words = line.replace(",", " ").split()
        if not words or words[0].startswith("#"):
            continue
        try:
            if words[0] == "log":
                fun.log(**{name: parse_number(value) for name, _, value in (word.partition("=") for word in words[1:])})
                continue
            if len(words) != dim:
                raise ValueError(f"a point has {dim} numbers")
            return np.array(list(map(parse_number, words)))
        except ValueError as error:
            raise ValueError(f"the program printed {line[:100]!r}: {error}. Start any other line with #") from None
    return None


class _Program:
    """Threads serve its pipes, so that a program which never reads or never writes cannot block us."""

    def __init__(self, words: list[str], patience: float) -> None:
        command = command_lines.for_popen(words, [Path.cwd()])
        self._tree = ProcessTree(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        self._patience = patience
        self._input: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._output: queue.Queue[bytes] = queue.Queue(WAITING_LINES)
        self._complaint = b""  # the end of its standard error
        self._has_waited = False
        process = self._tree.process
        tasks = {self._write: process.stdin, self._read: process.stdout, self._listen: process.stderr}
        self._threads = [threading.Thread(target=task, args=(pipe,), daemon=True) for task, pipe in tasks.items()]
        for thread in self._threads:
            thread.start()

    def send(self, numbers: Iterable[float]) -> None:
        self._input.put(f"{' '.join(map(str, numbers))}\n".encode())

    def lines(self) -> Iterable[str]:
        """Yield its lines until it ends. All of them together may take `patience` seconds."""
        deadline = time.monotonic() + self._patience
        try:
            while line := self._output.get(timeout=max(deadline - time.monotonic(), 0)):
                yield line.decode("utf-8-sig", errors="replace").strip()
                if time.monotonic() > deadline:
                    raise queue.Empty
            code = self._tree.wait(self._patience)
        except (queue.Empty, subprocess.TimeoutExpired):
            raise TimeoutError(
                f"the program gave no point for {self._patience:g} s. It must flush its output after each line; "
                f"if it is only slow, raise algorithm.patience{self._last_words()}"
            ) from None
        self._check(code)

    def finish(self) -> None:
        """Close its input. It may go on running, but if it ends then it must end well."""
        self._input.put(None)
        self._has_waited = True
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._check(self._tree.wait(LAST_MOMENT))

    def _check(self, code: int) -> None:
        if code:
            self._threads[-1].join(LAST_MOMENT)
            raise RuntimeError(f"the program failed ({signals.describe_exit(code)}){self._last_words()}")

    def close(self) -> None:
        self._input.put(None)
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._tree.wait(0 if self._has_waited else LAST_MOMENT)
        end([self._tree])
        with contextlib.suppress(queue.Empty):
            while self._threads[1].is_alive():  # it may be waiting for room
                if not self._output.get(timeout=LAST_MOMENT):
                    break

    def _last_words(self) -> str:
        text = self._complaint.decode(errors="replace").strip()
        return f"\nIts standard error ends:\n{text}" if text else ""

    def _write(self, pipe: IO[bytes]) -> None:
        with contextlib.suppress(OSError), pipe:  # a program that has ended shows in `lines`
            for line in iter(self._input.get, None):
                pipe.write(line)
                pipe.flush()

    def _read(self, pipe: IO[bytes]) -> None:
        with pipe:
            while line := pipe.readline(LONGEST_LINE):
                self._output.put(line)
        self._output.put(b"")

    def _listen(self, pipe: IO[bytes]) -> None:
        with pipe:
            while line := pipe.readline(LONGEST_LINE):
                self._complaint = (self._complaint + line)[-2000:]
