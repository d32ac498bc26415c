"""How often USEA+ takes its global move.

That move is the best use of a few evaluations on a few variables. With more of either, the local moves get further, and
it waits until they have converged.
"""

from typing import NamedTuple

BASE_ODDS = 6.0  # against all the local moves together
FEW_VARIABLES = 6  # that matter. Beyond, the odds fall with the square of their number,
FEW_EVALUATIONS = 100  # and beyond this budget with its cube.
AHEAD_A_VARIABLE = 12  # evaluations that are taken to be left where the budget is unknown
CONVERGED_ODDS = 8.0  # a factor, once the local moves have converged
LEAST_ODDS = 0.25  # on a larger budget, below which it is never taken: a rare global step only disturbs the rest
PRIOR_REWARD = 1.0  # what each side is taken to have earned beforehand,
PRIOR_TRIALS = 5.0  # and in how many trials


class Earnings(NamedTuple):
    reward: float
    trials: float

    @property
    def quality(self) -> float:
        return (self.reward + PRIOR_REWARD) / (self.trials + PRIOR_TRIALS)


def global_chance(variables: float, evaluations: int, own: Earnings, local: Earnings, converged: bool) -> float:
    odds = BASE_ODDS * own.quality / local.quality
    odds *= min(1, FEW_VARIABLES / variables) ** 2 * min(1, FEW_EVALUATIONS / evaluations) ** 3
    if converged:
        odds *= CONVERGED_ODDS
    if evaluations > FEW_EVALUATIONS and odds < LEAST_ODDS:
        return 0.0
    return odds / (1 + odds)
