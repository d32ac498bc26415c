"""Compile loops with numba. Importing this loads numba, so only the modules of compiled loops do."""

import contextlib
import functools
import warnings
from collections.abc import Callable
from typing import Any

from numba import njit
from numba.core.caching import FunctionCache


class _ForgivingCache(FunctionCache):
    """A cache only saves time. So a damaged one is emptied, and one that takes no data is done without."""

    def load_overload(self, *details: Any) -> Any:
        try:
            return super().load_overload(*details)
        except Exception:  # whatever unpickling makes of a file that a power cut has left
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *details: Any) -> None:
        try:
            super().save_overload(*details)
        except Exception:
            _warn_once()


def compiled(signature: str | list[str] | None = None, **options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Compile as `numba.njit` does, and keep the machine code on disk if there is a folder for it."""

    def decorate(function: Callable[..., Any]) -> Any:
        dispatcher: Any = njit(**options)(function)
        if dispatcher is function:  # compiling is switched off
            return function
        try:
            dispatcher._cache = _ForgivingCache(function)  # as `cache=True` sets numba's own
        except RuntimeError:
            _warn_once()
        if signature is not None:
            for own in [signature] if isinstance(signature, str) else signature:
                dispatcher.compile(own)
            dispatcher.disable_compile()
        return dispatcher

    return decorate


@functools.cache
def _warn_once() -> None:
    warnings.warn(
        "there is no writable folder for compiled code, so USEA compiles at every start, which takes some seconds. "
        "Set NUMBA_CACHE_DIR to a writable folder to avoid that",
        RuntimeWarning,
        stacklevel=4,
    )
