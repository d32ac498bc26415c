"""The signals that ask a process to end."""

import signal
import sys
import threading
import time

LAG = 2.0  # seconds within which a batch system has signalled every process of a job
TERMINATED = threading.Event()  # is set once a command has got SIGTERM, which may have reached its programs too

if sys.platform == "win32":
    TERMINATIONS = (signal.SIGTERM, signal.SIGBREAK)
    CATCHABLE = list(signal.valid_signals())
    WAIT_SLICE: float | None = 0.2  # seconds. Ctrl-C ends no wait there, so a long one is made of short ones
else:
    TERMINATIONS = (signal.SIGTERM, signal.SIGHUP)
    CATCHABLE = [number for number in signal.valid_signals() if number not in (signal.SIGKILL, signal.SIGSTOP)]
    WAIT_SLICE = None


def await_our_turn(code: int) -> None:
    """Pause if a child ended with the code of a signal, since that may also be on its way to us.

    Wait for that, so that a job which is being ended does not take its children's deaths for failures.
    """
    if any(code in (-number, 128 + number) for number in (signal.SIGINT, *TERMINATIONS)):
        time.sleep(LAG)


def describe_exit(code: int) -> str:
    if sys.platform == "win32":
        return f"exit code 0x{code:X}" if code >= 1 << 31 else f"exit code {code}"
    elif code < 0:
        return f"signal {-code}, {signal.strsignal(-code)}" + ("; out of memory?" if code == -signal.SIGKILL else "")
    else:
        return f"exit code {code}"


def cancel_alarm() -> None:
    if sys.platform != "win32":
        signal.alarm(0)
