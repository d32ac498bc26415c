"""Keep our own linear algebra on one thread.

Its matrices are small, so more threads gain nothing. On a busy machine they wait for each other, which costs a lot.
"""

import contextlib
import functools
import threading
from collections.abc import Iterator
from typing import Any

import numpy as np


class _OneThread:
    """Inside this `with` block BLAS has one thread. The setting is the process's, so the last to leave restores it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._changed: list[tuple[Any, int]] = []

    def __enter__(self) -> None:
        with self._lock:
            if self._users == 0:
                counts = [(library, library.get_num_threads()) for library in _libraries()]
                self._changed = [(library, count) for library, count in counts if count and count > 1]
                for library, _ in self._changed:
                    library.set_num_threads(1)
            self._users += 1

    def __exit__(self, *details: object) -> None:
        with self._lock:
            self._users -= 1
            if self._users == 0:
                for library, count in self._changed:
                    library.set_num_threads(count)


@functools.cache
def _libraries() -> list[Any]:
    import scipy.linalg  # noqa: F401 (scipy has a BLAS of its own, which must be loaded to be found)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas").lib_controllers


def usable_cores() -> int:
    """Count the cores that the CPU set and a container's quota allow."""
    from joblib import cpu_count

    return cpu_count()


one_thread = _OneThread()


@contextlib.contextmanager
def own_numerics() -> Iterator[None]:
    """Use one thread, and numpy's default handling of rounding trouble, whatever an objective has set."""
    with one_thread, np.errstate(divide="warn", over="warn", invalid="warn", under="ignore"):
        yield
