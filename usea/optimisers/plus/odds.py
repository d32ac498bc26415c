"""How often USEA+ takes its global move.

That move is the best use of a few evaluations on a few variables. With more of either, the local moves get further, and
it waits until they have converged.
"""

import numpy as np

BASE_ODDS = 6.0  # against all the local moves together
FEW_VARIABLES = 6  # that matter. Beyond, the odds fall with the square of their number,
FEW_EVALUATIONS = 100  # and beyond this budget with its cube.
AHEAD_A_VARIABLE = 12  # evaluations that are taken to be left where the budget is unknown
CONVERGED_ODDS = 8.0  # a factor, once the local moves have converged
LEAST_ODDS = 0.25  # on a larger budget, below which it is never taken: a rare global step only disturbs the rest
PRIOR_REWARD = 1.0  # what each side is taken to have earned beforehand,
PRIOR_TRIALS = 5.0  # and in how many trials
MEMORY = 0.98  # the factor by which rewards and trials fade at each evaluation


class Odds:
    """What the local moves together, and the global move, have lately earned."""

    def __init__(self) -> None:
        self._rewards = np.zeros(2)
        self._trials = np.zeros(2)

    def record(self, by_global: bool, gain: float, gap: float) -> None:
        """The reward is from 0 to 1, and a half for a gain as large as the `gap`."""
        self._rewards *= MEMORY
        self._trials *= MEMORY
        self._rewards[int(by_global)] += 1 / (1 + gap / gain) if gain > 0 else 0.0
        self._trials[int(by_global)] += 1

    def global_chance(self, variables: float, evaluations: int, converged: bool) -> float:
        local, own = (self._rewards + PRIOR_REWARD) / (self._trials + PRIOR_TRIALS)
        odds = BASE_ODDS * own / local
        odds *= min(1, FEW_VARIABLES / variables) ** 2 * min(1, FEW_EVALUATIONS / evaluations) ** 3
        if converged:
            odds *= CONVERGED_ODDS
        if evaluations > FEW_EVALUATIONS and odds < LEAST_ODDS:
            return 0.0
        return odds / (1 + odds)
