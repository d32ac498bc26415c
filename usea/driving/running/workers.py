"""The threads or the executor on which evaluations run."""

import contextlib
import numbers
import pickle
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any

from usea.numerics.threads import usable_cores
from usea.shared.checks import check_count


class Workers:
    def __init__(self, executor: Executor, width: int, own: bool) -> None:
        self._executor = executor
        self._own = own  # whether the executor is ours to shut down
        self.width = width  # evaluations to keep in flight

    def submit(self, function: Callable[..., Any], *args: Any) -> Future[Any]:
        if self._needs_the_code():
            import cloudpickle

            with contextlib.suppress(Exception):  # as for a lock among its globals, which a forked worker has already
                function, args = _call, (cloudpickle.dumps((function, args)),)
        return self._executor.submit(function, *args)

    def _needs_the_code(self) -> bool:
        """Return True for a process pool whose workers cannot import the caller's functions, as in a notebook.

        A pool that forks and has an initializer is left alone, since its functions may rely on globals that it sets.
        """
        from concurrent.futures import ProcessPoolExecutor

        pool: Any = self._executor
        if not isinstance(self._executor, ProcessPoolExecutor) or hasattr(sys.modules["__main__"], "__file__"):
            return False
        return pool._initializer is None or pool._mp_context.get_start_method() != "fork"

    def revive(self) -> bool:
        """Replace a process pool that a death has broken by one like it. Returns whether that could be done."""
        from concurrent.futures import ProcessPoolExecutor

        old: Any = self._executor
        if type(old) is not ProcessPoolExecutor:
            return False
        self.close()
        # The pool has no public way to say how it was made.
        self._executor = ProcessPoolExecutor(old._max_workers, old._mp_context, old._initializer, old._initargs)  # type: ignore[attr-defined]
        self._own = True
        return True

    def close(self) -> None:
        if self._own:
            self._executor.shutdown(wait=False, cancel_futures=True)


def _call(pickled: bytes) -> Any:
    function, args = pickle.loads(pickled)
    return function(*args)


@contextlib.contextmanager
def open_workers(workers: Any, in_flight: int | None) -> Iterator[Workers | None]:
    """Yield the workers that the argument asks for, or None to evaluate in this thread."""
    if in_flight is not None:
        check_count("in_flight", in_flight)
    if hasattr(workers, "submit"):
        opened = Workers(workers, in_flight or getattr(workers, "_max_workers", None) or usable_cores(), own=False)
    else:
        count = usable_cores() if isinstance(workers, numbers.Integral) and workers == -1 else workers
        check_count("workers (a count, -1 or a concurrent.futures executor)", count)
        if in_flight is not None and in_flight > count:
            raise ValueError(f"in_flight is {in_flight}, but workers={count} can run only {count} at a time")
        if count == 1:
            yield None
            return
        opened = Workers(ThreadPoolExecutor(count, thread_name_prefix="usea"), in_flight or count, own=True)
    with contextlib.closing(opened):
        yield opened
