"""What ends a run."""

import enum
import math
from dataclasses import dataclass

from usea.inference.best import LEAST_REPEATS
from usea.shared.checks import check_count, check_number, check_range
from usea.task.task import Task

OUTAGE_AFTER = 5  # failures in a row that have the best point checked, by default
REPEAT_SHARE = 0.1  # of a noisy run's budget goes to measuring its result,
MOST_REPEATS = 20  # but no more evaluations than this
PROBE_SHARE = 0.25  # of a fit's budget may measure its slopes, but no more than two for each variable and two more


class Ending(enum.IntEnum):
    """This is the result's `status`."""

    BUDGET = 0
    EXHAUSTED = 1
    CALLBACK = 2
    INTERRUPTED = 3
    OUTAGE = 4
    TARGET = 5
    TIME = 6
    PATIENCE = 7


MESSAGES = {
    Ending.BUDGET: "The budget is spent.",
    Ending.EXHAUSTED: "Every point within the bounds has been evaluated.",
    Ending.CALLBACK: "Stopped by the callback.",
    Ending.INTERRUPTED: "Interrupted.",
    Ending.OUTAGE: "Stopped by an outage.",
    Ending.TARGET: "The target is reached.",
    Ending.TIME: "The time is up.",
    Ending.PATIENCE: "The search has stopped gaining.",
}
GIVEN_UP = "The first evaluations failed, so the run stopped (see --give-up)."


@dataclass(frozen=True)
class StoppingRules:
    """These are the arguments of `minimize` of the same names."""

    budget: int
    target: float | None = None
    max_seconds: float | None = None
    outage_after: int = OUTAGE_AFTER
    patience: int | None = None

    def __post_init__(self) -> None:
        check_count("budget", self.budget)
        check_count("outage_after", self.outage_after, 0)
        if self.target is not None:
            check_number("target", self.target)
        if self.max_seconds is not None:
            check_range("max_seconds", self.max_seconds, 0, math.inf)
        if self.patience is not None:
            check_count("patience", self.patience)

    def check(self, task: Task) -> None:
        """Raise `ValueError` if a rule does not suit the task."""
        task.goal.check_target(self.target)
        if self.patience is not None and task.noisy:
            raise ValueError("patience cannot tell a gain from luck under noise; set a budget or a time limit instead")

    def repeats(self, task: Task) -> int:
        """Return how many of the last evaluations measure the result of a noisy run."""
        count = min(int(REPEAT_SHARE * self.budget), MOST_REPEATS)
        return count if task.noisy and count >= LEAST_REPEATS and not task.goal.has_front else 0

    def probes(self, task: Task) -> int:
        """Return how many of the last evaluations, before any repeats, may measure the slopes of a fit."""
        return min(int(PROBE_SHARE * self.budget), 2 * len(task.space.ordered) + 2) if task.goal.is_fit else 0

    def expected_results(self, task: Task) -> int | None:
        """Return how many results the search will get.

        A time limit leaves that open, unless the budget has to be shared out between levels.
        """
        is_open = self.max_seconds is not None and task.space.fidelity is None
        return None if is_open else self.budget - self.repeats(task)
