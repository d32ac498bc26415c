"""One evaluation, from the moment that it is asked for."""

import enum
from dataclasses import dataclass, field

from usea.shared.types import Array

from .admissibility import Admissibility
from .outcome import Outcome

VERSION = "earlier version"  # the title of an extra: the version of the problem, unless that is today's


class Role(enum.StrEnum):
    """A role says what an evaluation is to its run. Any but the first is also its status in a journal."""

    SEARCH = "search"
    REPEAT = "repeat"  # of the best point of a noisy problem, to measure its value
    PENDING = "pending"  # asked for, and without a value yet
    CANCELLED = "cancelled"
    CHECK = "check"  # of the best point, to tell an outage from a bad region, or an edit from another problem
    OUTAGE = "outage"  # it failed, but not for its own fault
    RETRIED = "retried"  # it failed, and a later row tries its point again
    STALE = "stale"  # it was made before the problem changed


@dataclass(eq=False)
class Evaluation:
    """An evaluation is a point, its outcome, and its place in the run.

    `asked` and `told` are ticks of one clock, so that a replay can repeat every ask and tell in its order.

    A point that the optimiser did not propose has no `asked`, and one that it has not learnt has no `told`.
    """

    x: Array
    outcome: Outcome = field(default_factory=Outcome)
    number: int = 0
    role: Role = Role.SEARCH
    asked: int | None = None
    told: int | None = None
    admissibility: Admissibility = Admissibility.ADMISSIBLE
    place: str = ""  # where it was read, for messages

    @property
    def is_admissible(self) -> bool:
        return self.admissibility == Admissibility.ADMISSIBLE

    @property
    def counts(self) -> bool:
        """Return whether it is charged to the budget."""
        return self.role in (Role.SEARCH, Role.REPEAT)

    @property
    def version(self) -> str:
        """Return the number of the earlier version of the problem that it belongs to, or nothing for today's."""
        return self.outcome.extras.get(VERSION, "")
