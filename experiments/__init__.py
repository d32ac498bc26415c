"""The benchmark harness. Its commands and `load_traces` are public, and all else in it is internal."""

from typing import Any

__all__ = ["load_traces"]


def __getattr__(name: str) -> Any:
    if name == "load_traces":  # loaded late, because workers import this package and do without pandas
        from .storage.loading import load_traces

        return load_traces
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
