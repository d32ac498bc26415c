"""Call the objective, here or on an executor, and keep Ctrl-C from falling between a result and its record."""

import contextlib
import math
import numbers
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import Any

from usea.files.journal_format import Evaluation
from usea.shared.checks import check_count
from usea.shared.types import Array
from usea.shared.values import parse_values


class EvaluationError(Exception):
    """Raise this from an objective to mark the evaluation as failed. Its message is kept in the journal."""


def evaluate(fun: Callable[..., Any], x: Array, args: tuple[Any, ...], errors_fail: bool) -> Evaluation:
    start = time.perf_counter()
    note = ""
    try:
        returned = fun(x.copy(), *args)
    except EvaluationError as error:
        returned = None
        note = str(error)
    except Exception as error:
        if not errors_fail:
            raise
        returned = None
        note = f"{type(error).__name__}: {error}"
    try:
        value = returned if type(returned) is float else float(parse_values(returned, 1)[0])
    except ValueError:
        raise ValueError(
            f"fun must return one real number or None, but gave {returned!r} at x = {x.tolist()}"
        ) from None
    if not math.isfinite(value):
        note = note or f"the objective returned {returned}"
    return Evaluation(x, value, time.perf_counter() - start, note)


@contextlib.contextmanager
def open_workers(workers: int | Executor, in_flight: int | None) -> Iterator[tuple[Executor | None, int]]:
    """An executor, or None to evaluate in this thread, and how many evaluations to keep in flight."""
    if in_flight is not None:
        check_count("in_flight", in_flight)
    if hasattr(workers, "submit"):
        yield workers, in_flight or getattr(workers, "_max_workers", None) or os.cpu_count() or 1  # type: ignore[misc]
        return
    count: Any = (os.cpu_count() or 1) if isinstance(workers, numbers.Integral) and workers == -1 else workers
    check_count("workers (a count or a concurrent.futures executor)", count)
    if count == 1:
        yield None, 1
        return
    pool = ThreadPoolExecutor(count, thread_name_prefix="usea")
    try:
        yield pool, min(count, in_flight or count)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


class Interrupts:
    """Counts Ctrl-C, and raises `KeyboardInterrupt` for it only inside `allowed()`."""

    def __init__(self) -> None:
        self.count = 0
        self._allowed = False

    @contextlib.contextmanager
    def deferred(self) -> Iterator[None]:
        main = threading.current_thread() is threading.main_thread()
        if not main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return
        signal.signal(signal.SIGINT, self._handle)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    @contextlib.contextmanager
    def allowed(self) -> Iterator[None]:
        """Ctrl-C ends this block, quietly; `count` tells that it did."""
        before = self.count
        self._allowed = True
        try:
            yield
        except KeyboardInterrupt:
            self.count = max(self.count, before + 1)
        finally:
            self._allowed = False

    def _handle(self, *details: object) -> None:
        self.count += 1
        if self._allowed:
            self._allowed = False
            raise KeyboardInterrupt
