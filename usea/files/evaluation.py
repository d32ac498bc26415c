"""One evaluation, from the moment that it is asked for."""

import enum
import math
from dataclasses import dataclass, field

import numpy as np

from usea.shared.types import Array


class Role(enum.StrEnum):
    """What an evaluation is to its run. Any but the first is also its status in a journal."""

    SEARCH = "search"
    REPEAT = "repeat"  # of the best point of a noisy problem, to measure its value
    PENDING = "pending"  # asked for, and without a value yet
    CANCELLED = "cancelled"
    CHECK = "check"  # of the best point, to tell an outage from a bad region
    OUTAGE = "outage"  # it failed, but not for its own fault
    RETRIED = "retried"  # it failed, and a later row tries its point again


@dataclass(frozen=True)
class Outcome:
    """What one evaluation gave: a vector of outputs, or a failure, of which `note` then gives the cause."""

    outputs: Array = field(default_factory=lambda: np.array([math.nan]))  # in the order that the goal reads them
    seconds: float = 0.0
    note: str = ""
    extras: dict[str, str] = field(default_factory=dict)  # further cells of its row, by their titles

    @property
    def f(self) -> float:
        """The value, which is NaN or infinite if it failed."""
        return float(self.outputs[0])

    @property
    def g(self) -> Array:
        """The values of the simulated constraints. A failure may have none."""
        return self.outputs[1:]

    @property
    def ok(self) -> bool:
        return math.isfinite(self.f)


@dataclass(eq=False)
class Evaluation:
    """`asked` and `told` are ticks of one clock, so that a replay can repeat every ask and tell in its order.

    A point that the optimiser did not propose has no `asked`, and one that it has not learnt has no `told`.
    """

    x: Array
    outcome: Outcome = field(default_factory=Outcome)
    number: int = 0
    role: Role = Role.SEARCH
    asked: int | None = None
    told: int | None = None

    @property
    def counts(self) -> bool:
        """Whether it is charged to the budget."""
        return self.role in (Role.SEARCH, Role.REPEAT)
