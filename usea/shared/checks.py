"""Checks of arguments and optional libraries, with errors that name the cause."""

import contextlib
import difflib
import importlib
import math
import numbers
from collections.abc import Iterable
from types import ModuleType
from typing import Any

from .words import listed

MAX_YAML_BYTES = 1_000_000
MAX_YAML_VALUES = 50_000
MAX_YAML_DEPTH = 50


class FallbackWarning(UserWarning):
    """An optimiser could not take its normal step and did something else.

    >>> warnings.simplefilter("error", usea.FallbackWarning)  # to stop instead
    """


class InputWarning(UserWarning):
    """Part of what was given is not used, or is not what it was the last time.

    >>> warnings.simplefilter("error", usea.InputWarning)  # to refuse such input
    """


class MissingLibraryError(ImportError):
    """An optional library is not installed; the message gives the command that installs it."""


def require(module: str, extra: str) -> ModuleType:
    """Import an optional library that belongs to the given extra."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        by_hand = (
            "" if extra in ("hebo", "screens") else f' (or, in an environment of your own: pip install ".[{extra}]")'
        )
        raise MissingLibraryError(
            f"the library {error.name} is not installed. In the USEA clone, run: scripts/setup {extra}{by_hand}"
        ) from error


def unknown(what: str, value: Any, choices: Iterable[str]) -> str:
    """Return the message for a name that is not among the choices."""
    names = list(choices)
    close = difflib.get_close_matches(str(value).lower(), names, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    return f"unknown {what} {value!r}.{hint} Choose from: {listed(names, most=60) or '(none)'}"


def check_choice(what: str, value: Any, choices: Iterable[str]) -> None:
    names = list(choices)
    if value not in names:
        raise ValueError(unknown(what, value, names))


def check_count(name: str, value: Any, least: int = 1, most: int | None = None) -> None:
    whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if not whole or value < least or (most is not None and value > most):
        allowed = f"of at least {least}" if most is None else f"from {least} to {most:,}"
        raise ValueError(f"{name} must be a whole number {allowed}, got {value!r}")


def check_range(name: str, value: Any, low: float = 0.0, high: float = 1.0) -> None:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not low <= float(value) <= high:
        raise ValueError(f"{name} must be a number from {low:g} to {high:g}, got {value!r}")


def check_flag(name: str, value: Any) -> None:
    if value not in (True, False):
        raise ValueError(f"{name} must be true or false, got {value!r}")


def check_number(name: str, value: Any) -> None:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or math.isnan(value):
        raise ValueError(f"{name} must be a number, got {value!r}")


def check_yaml_size(name: object, text: str | bytes) -> None:
    """Count a YAML file's values as its aliases would repeat them, and stop at the limit. Its syntax is not checked."""
    import yaml

    count, starts, sizes = 0, [], dict[str, int]()
    with contextlib.suppress(yaml.YAMLError):
        for event in yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)):
            if isinstance(event, yaml.CollectionStartEvent):
                starts.append((event.anchor, count))
            elif isinstance(event, yaml.CollectionEndEvent):
                anchor, start = starts.pop()
                sizes[anchor or ""] = count - start
            count += sizes.get(event.anchor or "", 1) if isinstance(event, yaml.AliasEvent) else 1
            if count > MAX_YAML_VALUES or len(starts) > MAX_YAML_DEPTH:
                limits = f"{MAX_YAML_VALUES:,} keys and values, or {MAX_YAML_DEPTH} levels"
                raise ValueError(f"{name} holds more than {limits}, the limit")
