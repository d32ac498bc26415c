"""Try an evaluation again that failed for a passing cause, such as a refused licence. Only the last try counts."""

import dataclasses
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from usea.driving.evaluate import Evaluator
from usea.shared.checks import check_count, check_range
from usea.shared.errors import UserError
from usea.shared.log import log
from usea.shared.text import fold, one_line
from usea.shared.types import Array
from usea.task.outcome import Outcome

USUAL_RETRIES = 5  # where only the causes are given
FIRST_PAUSE = 1.0  # seconds. Each further one is twice as long,
LONGEST_PAUSE = 300.0  # up to this
SLICE = 0.1  # seconds between two looks at whether the run has been stopped


@dataclass(frozen=True)
class Retries:
    """`texts` and `errors` are the causes that pass. Without any, every failure is tried again."""

    count: int
    texts: tuple[str, ...]
    errors: tuple[type[Exception], ...]
    pause: float

    @classmethod
    def parse(cls, retries: int | None, retry_on: Any, pause: float = FIRST_PAUSE) -> "Retries":
        causes = list(retry_on) if isinstance(retry_on, list | tuple) else [] if retry_on is None else [retry_on]
        texts = tuple(cause for cause in causes if isinstance(cause, str) and cause.strip())
        errors = tuple(cause for cause in causes if isinstance(cause, type) and issubclass(cause, Exception))
        if len(texts) + len(errors) < len(causes):
            raise ValueError(f"retry_on takes a text that is not empty, or a class of exceptions, got {retry_on!r}")
        count = USUAL_RETRIES * bool(causes) if retries is None else retries
        check_count("retries", count, 0)
        check_range("retry_pause", pause, 0, 1e6)
        if not count and (causes or pause != FIRST_PAUSE):
            raise ValueError("retry_on and retry_pause have no effect without retries")
        return cls(count, texts, errors, pause)

    def around(self, evaluate: Evaluator, is_stopped: Callable[[], bool] = bool) -> Evaluator:
        return Retrying(evaluate, self, is_stopped) if self.count else evaluate

    def pause_after(self, tries: int) -> float:
        return float(min(self.pause * 2 ** min(tries - 1, 30), max(LONGEST_PAUSE, self.pause)))

    def last(self, outcome: Outcome, tries: int) -> Outcome:
        """Return the outcome of the last of several tries, as it is recorded."""
        return (
            outcome if outcome.ok else dataclasses.replace(outcome, note=f"{outcome.note} (in each of {tries} tries)")
        )

    def passes(self, cause: str, error: Exception | None = None) -> bool:
        """Return True if a failure with this message or this exception is worth another try."""
        if not (self.texts or self.errors):
            return True
        by_name = any(cause.startswith(f"{kind.__name__}: ") for kind in self.errors)  # as on_error="fail" notes it
        return isinstance(error, self.errors) or by_name or any(fold(text) in fold(cause) for text in self.texts)


@dataclass(frozen=True)
class Retrying:
    evaluate: Evaluator
    retries: Retries
    is_stopped: Callable[[], bool]

    def __call__(self, x: Array, number: int) -> Outcome:
        for done in range(self.retries.count):
            try:
                outcome = self.evaluate(x, number)
            except UserError:  # as when a program cannot be started, which no pause mends
                raise
            except Exception as error:
                cause = f"{type(error).__name__}: {error}"
                if not self.retries.passes(cause, error):
                    raise
            else:
                if outcome.ok or not self.retries.passes(cause := outcome.note):
                    return outcome
            pause = self.retries.pause_after(done + 1)
            log.warning(f"Evaluation {number} failed, and is tried again in {pause:g} s: {one_line(cause)[:200]}")
            self._wait(pause)
        return self.retries.last(self.evaluate(x, number), self.retries.count + 1)

    def _wait(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while (left := end - time.monotonic()) > 0 and not self.is_stopped():
            time.sleep(min(left, SLICE))
