"""Compile loops with numba. Importing this loads numba, so only the modules of compiled loops do."""

import functools
import warnings
from collections.abc import Callable
from typing import Any

from numba import njit


def compiled(signature: str | list[str] | None = None, **options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Compile as `numba.njit` does, and keep the machine code on disk if there is a folder for it."""

    def decorate(function: Callable[..., Any]) -> Any:
        try:
            return njit(signature, cache=True, **options)(function)
        except RuntimeError as error:
            if "cannot cache" not in str(error):
                raise
        _warn_once()
        return njit(signature, **options)(function)

    return decorate


@functools.cache
def _warn_once() -> None:
    warnings.warn(
        "there is no writable folder for compiled code, so USEA compiles at every start, which takes some seconds. "
        "Set NUMBA_CACHE_DIR to a writable folder to avoid that",
        RuntimeWarning,
        stacklevel=4,
    )
