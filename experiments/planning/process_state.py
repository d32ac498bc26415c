"""Undo what a user's code does to its process, so that it cannot reach the store or a later run."""

import contextlib
import os
import signal
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from usea.system.signals import CATCHABLE, cancel_alarm


class Setting(NamedTuple):
    read: Callable[[], Any]
    write: Callable[[Any], object]


def _folder() -> str | None:
    with contextlib.suppress(OSError):  # it may have been deleted
        return os.getcwd()
    return None


def _set_environment(environment: dict[str, str]) -> None:
    os.environ.clear()
    os.environ.update(environment)


def _umask() -> int:
    mask = os.umask(0o077)
    os.umask(mask)
    return mask


def _set_handlers(handlers: list[Any]) -> None:
    for number, handler in zip(CATCHABLE, handlers, strict=True):
        if handler is not None and signal.getsignal(number) != handler:
            signal.signal(number, handler)


def _set_path(path: list[str]) -> None:
    """Added folders stay, at the end: a library may have added one for what it imports later."""
    sys.path = list(dict.fromkeys([*path, *sys.path]))


def _set_streams(streams: tuple[Any, Any]) -> None:
    sys.stdout, sys.stderr = streams


SETTINGS = [
    Setting(_folder, os.chdir),
    Setting(lambda: dict(os.environ), _set_environment),
    Setting(lambda: list(sys.path), _set_path),
    Setting(lambda: (sys.stdout, sys.stderr), _set_streams),
    Setting(_umask, os.umask),
    Setting(sys.getrecursionlimit, sys.setrecursionlimit),
    Setting(np.geterr, lambda modes: np.seterr(**modes)),
    Setting(lambda: [signal.getsignal(number) for number in CATCHABLE], _set_handlers),
]


@contextlib.contextmanager
def preserved(users_modules: Iterable[str] = ()) -> Iterator[None]:
    """Restore the settings after this block.

    If any had changed, the user's modules are forgotten too. One that changed a setting when it was imported then
    does so again for the next run, which so starts as the first one did.
    """
    before = [setting.read() for setting in SETTINGS]
    try:
        yield
    finally:
        cancel_alarm()
        changed = [(setting, old) for setting, old in zip(SETTINGS, before, strict=True) if setting.read() != old]
        for setting, old in changed:
            setting.write(old)
        for name in users_modules if changed else []:
            sys.modules.pop(name, None)
