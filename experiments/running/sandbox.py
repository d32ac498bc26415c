"""Runs happen in child processes, so that a crash or a hang costs one run and nothing else.

A thread of the joblib pool, or of a Dask worker, supervises one long-lived child. A process pool would not do: it
breaks as a whole when one member dies, and cannot end a single task.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from typing import IO, Any, cast

import numpy as np

import usea
from usea.system import signals
from usea.system.process_tree import ProcessTree, end, name_to_share
from usea_experiments.planning.sources import Snapshot
from usea_experiments.storage import trace
from usea_experiments.storage.spec import RunSpec

ONE_THREAD = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
    "NUMBA_NUM_THREADS": "1",
    "RAYON_NUM_THREADS": "1",  # of libraries in Rust, such as EGObox
}
# glibc otherwise hands every large temporary array back to the kernel, a quarter of some libraries' time.
# These replace inherited settings, because Dask's nanny sets its own to the opposite effect.
KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(32 << 20), "MALLOC_TRIM_THRESHOLD_": str(128 << 20)}
START_UP = 300.0  # seconds for imports and compilation, which `timeout` does not count
LAST_WORDS = 0.5  # seconds after a timeout, in which the worker writes down where it hangs


@dataclass(frozen=True)
class Context:
    """What all runs of one sweep share."""

    token: str
    snapshot: Snapshot
    timeout: float | None
    version: str = usea.__version__


@dataclass(frozen=True)
class Failure:
    cause: str
    details: str = ""
    partial: bytes | None = None


class Sandbox:
    def __init__(self, snapshot: Snapshot, quiet: bool = False) -> None:
        self._spool, self._crash = (tempfile.TemporaryFile(buffering=0) for _ in range(2))  # noqa: SIM115
        shared = [self._spool, self._crash]
        self.tree = ProcessTree(
            [sys.executable, "-P", "-m", f"{__package__}.worker", str(os.getpid()), *map(name_to_share, shared)],
            KEEP_MEMORY | ONE_THREAD,
            shared,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if quiet else None,
            bufsize=0,
        )
        self.process = self.tree.process
        self._greeting = pickle.dumps(snapshot)
        self._replies: queue.SimpleQueue[bytearray | None] = queue.SimpleQueue()
        threading.Thread(target=_listen, args=(self.process.stdout, self._replies), daemon=True).start()

    def run(self, spec: RunSpec, timeout: float | None, only_start: bool = False) -> bytes | Failure:
        """Return the run's trace. With `only_start`, end the worker at the first evaluation, and return no bytes."""
        for file in (self._spool, self._crash):
            file.truncate(0)
            file.seek(0)
        limits = timeout and max(timeout, START_UP), timeout
        try:
            self._send(self._greeting + pickle.dumps((spec, limits, only_start)))
            self._greeting = b""
            status, payload = self._receive(limits[0])
            if status == "started":
                status, payload = self._receive(limits[1])
        except TimeoutError:
            time.sleep(LAST_WORDS)
            status = "lost"
            payload = f"timed out after {timeout:g} s"
        except (EOFError, OSError, pickle.UnpicklingError):
            status = "lost"
            payload = f"its worker died ({self._cause_of_death()})"
        if status in ("stuck", "lost"):
            end([self.tree])
        if status in ("stuck", "finished"):
            return payload
        if status == "lost":
            payload = payload, f"{payload}\n\n{_contents(self._crash).decode(errors='replace')}"
        return Failure(payload[0], payload[1], self._partial_trace(spec))

    def _send(self, data: bytes) -> None:
        while data:
            data = data[cast(IO[bytes], self.process.stdin).write(data) :]

    def _receive(self, timeout: float | None) -> Any:
        deadline = time.monotonic() + (timeout or np.inf)
        while True:
            has_died = self.process.poll() is not None  # a forked helper of the dead worker can hold the pipe open
            with contextlib.suppress(queue.Empty):
                if (reply := self._replies.get(timeout=min(1.0, max(deadline - time.monotonic(), 0)))) is None:
                    raise EOFError
                return pickle.loads(reply)
            if has_died:
                raise EOFError
            if time.monotonic() >= deadline:
                raise TimeoutError

    def _cause_of_death(self) -> str:
        try:
            code = self.process.wait(5)
        except subprocess.TimeoutExpired:
            return "it stopped answering"
        signals.await_our_turn(code)
        return signals.describe_exit(code)

    def _partial_trace(self, spec: RunSpec) -> bytes:
        data = _contents(self._spool)
        width = spec.dim + trace.EXTRA_COLUMNS
        rows = np.frombuffer(data, count=len(data) // (8 * width) * width).reshape(-1, width)
        return trace.encode(spec, rows, 0.0, {}, status="failed")


def _contents(file: IO[bytes]) -> bytes:
    file.seek(0)
    return file.read()


def _listen(pipe: IO[bytes], replies: "queue.SimpleQueue[bytearray | None]") -> None:
    """Pass on each reply, and None at the end. Only a thread can wait for a pipe on every system."""
    with pipe, contextlib.suppress(EOFError, OSError):
        while True:
            replies.put(_read_exactly(pipe, int.from_bytes(_read_exactly(pipe, 8))))
    replies.put(None)


def _read_exactly(pipe: IO[bytes], size: int) -> bytearray:
    data = bytearray()
    while len(data) < size:
        if not (chunk := pipe.read(min(size - len(data), 1 << 20))):
            raise EOFError
        data += chunk
    return data


# One sandbox for each sweep and thread. It is module state because Dask calls `run` as a plain function.
_lock = threading.Lock()
_sandboxes: dict[tuple[str, int], Sandbox] = {}
_closed: set[str] = set()


def run(spec: RunSpec, context: Context) -> bytes | Failure:
    """The run's trace, or why there is none."""
    if context.version != usea.__version__:
        return Failure(f"the worker has USEA {usea.__version__} and the sweep {context.version}")
    key = context.token, threading.get_ident()
    with _lock:
        if context.token in _closed:
            return Failure("the sweep was stopped")
        if key not in _sandboxes or _sandboxes[key].process.poll() is not None:
            try:
                _sandboxes[key] = Sandbox(context.snapshot)
            except OSError as error:
                return Failure(f"its worker could not start ({error})")
        sandbox = _sandboxes[key]
    return sandbox.run(spec, context.timeout)


def try_start(spec: RunSpec, snapshot: Snapshot) -> Failure | None:
    """Start a run in a worker of its own, and evaluate nothing. Return why it did not get that far, if so."""
    sandbox = Sandbox(snapshot, quiet=True)
    try:
        outcome = sandbox.run(spec, START_UP, only_start=True)
    finally:
        end([sandbox.tree])
    return outcome if isinstance(outcome, Failure) else None


def close(token: str) -> None:
    """End every process of this sweep, and start no more."""
    with _lock:
        _closed.add(token)
        end([_sandboxes.pop(key).tree for key in list(_sandboxes) if key[0] == token])
