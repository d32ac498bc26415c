"""What ends a run."""

import enum
import math
from dataclasses import dataclass

from usea.shared.checks import check_count, check_number, check_range


class Ending(enum.IntEnum):
    """This is the result's `status`."""

    BUDGET = 0
    EXHAUSTED = 1
    CALLBACK = 2
    INTERRUPTED = 3
    OUTAGE = 4
    TARGET = 5
    TIME = 6


MESSAGES = {
    Ending.BUDGET: "The budget is spent.",
    Ending.EXHAUSTED: "Every point within the bounds has been evaluated.",
    Ending.CALLBACK: "Stopped by the callback.",
    Ending.INTERRUPTED: "Interrupted.",
    Ending.OUTAGE: "Stopped by an outage: even the best point fails now.",
    Ending.TARGET: "The target is reached.",
    Ending.TIME: "The time is up.",
}


@dataclass(frozen=True)
class StoppingRules:
    """These are the arguments of `minimize` of the same names."""

    budget: int
    target: float | None = None
    max_seconds: float | None = None
    outage_after: int = 0

    def __post_init__(self) -> None:
        check_count("budget", self.budget)
        check_count("outage_after", self.outage_after, 0)
        if self.target is not None:
            check_number("target", self.target)
        if self.max_seconds is not None:
            check_range("max_seconds", self.max_seconds, 0, math.inf)

    def expected_results(self, known: int) -> int | None:
        """Return how many results an optimiser will be told, with those `known`. A time limit leaves that open."""
        return self.budget + known if self.max_seconds is None else None
