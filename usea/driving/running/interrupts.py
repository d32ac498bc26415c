"""Keep Ctrl-C from falling between a result and its record."""

import contextlib
import signal
import threading
from collections.abc import Iterator


class Interrupts:
    """This counts Ctrl-C, and raises `KeyboardInterrupt` for it only inside `allowed()`."""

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
        """Let Ctrl-C end this block, quietly. `count` then tells that it did."""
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
