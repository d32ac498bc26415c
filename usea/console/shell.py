"""What the commands share: short errors, exit codes and signals."""

import contextlib
import io
import logging
import os
import signal
import sys
import warnings
from collections.abc import Callable
from typing import NoReturn

from usea.shared.errors import UserError
from usea.shared.log import log
from usea.system.signals import TERMINATED, TERMINATIONS

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def say(message: str) -> None:
    """Tell the user something, on standard error. A stream that is gone must not end a run."""
    with contextlib.suppress(OSError, ValueError):
        print(message, file=sys.stderr, flush=True)


class _Say(logging.Handler):
    """Show the library's messages as the command's own."""

    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


def run_command(name: str, command: Callable[[], int], on_interrupt: str = "interrupted") -> NoReturn:
    # A batch system's SIGTERM, or a closed terminal, ends a command as cleanly as Ctrl-C does. nohup is respected.
    for number in TERMINATIONS:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _interrupt)
    log.addHandler(_Say())
    log.propagate = False
    warnings.showwarning = lambda message, *_, **__: say(f"{name}: warning: {message}")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name must not cost the result in an ASCII terminal
    try:
        code = command()
        sys.stdout.flush()
    except UserError as error:
        say(f"{name}: error: {error}")
        code = BAD_INPUT
    except KeyboardInterrupt:
        say(f"{name}: {on_interrupt}")
        code = INTERRUPTED
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        code = FAILED
    sys.exit(code)


def _interrupt(number: int, frame: object) -> None:
    if number == signal.SIGTERM:
        TERMINATED.set()
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler):
        raise KeyboardInterrupt
    handler(signal.SIGINT, None)
