"""Share a budget out between the levels of a `Fidelity`. A task without one has a single level.

The levels are searched in turn, cheapest first, and each is a source for those after it.
"""

import math

from usea.shared.types import Array
from usea.space.box import Space

CHEAP_SHARE = 0.25  # of the budget, for all the cheaper levels together
CHEAP_EVALUATIONS = 25  # at most, on one of them, for each variable and one more


class Levels:
    """`spaces` holds the fidelity at each level. `budget` is in units of the true level's cost, if it is known."""

    def __init__(self, space: Space, budget: int | None) -> None:
        self._variable = space.fidelity
        self._budget = budget
        cheaper = [] if space.fidelity is None else range(int(space.upper[space.fidelity]))
        self.spaces = [*(space.holding({**space.held, space.fidelity or 0: level}) for level in cheaper), space]
        self._costs = getattr(space.variables[space.fidelity or 0], "costs", (1.0,))
        self._evaluations = [0] * len(self.spaces)  # that were asked for, and have been told
        self._given = 0  # evaluations that were told without being asked for

    def of(self, x: Array) -> int:
        return 0 if self._variable is None else int(x[self._variable])

    def count(self, x: Array, was_asked: bool) -> None:
        if was_asked:
            self._evaluations[self.of(x)] += 1
        else:
            self._given += 1

    def turn(self, pending: Array) -> tuple[int, int | None, float]:
        """Return the level whose turn it is, its evaluations that are left, and their share of all that it has.

        Without a budget, or past it, the true level has no such number.
        """
        used = list(self._evaluations)
        for x in pending:
            used[self.of(x)] += 1
        budget = math.inf if self._budget is None else self._budget - self._given
        variables = len(self.spaces[0].free)
        for level, cost in enumerate(self._costs[:-1]):
            allowed = int(min(CHEAP_SHARE * (budget - 1) / (len(used) - 1) / cost, CHEAP_EVALUATIONS * (variables + 1)))
            if used[level] < allowed and allowed > variables + 1:
                return level, allowed - used[level], 1 - used[level] / allowed
        room = budget - sum(count * cost for count, cost in zip(used[:-1], self._costs, strict=False))
        if not used[-1] + 1 <= room < math.inf:
            return len(used) - 1, None, 1.0
        return len(used) - 1, int(room) - used[-1], 1 - used[-1] / int(room)
