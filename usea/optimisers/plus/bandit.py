"""The bandit, which gives each kind of move a share of the steps by what it has lately gained."""

from collections import defaultdict, deque
from typing import NamedTuple

import numpy as np

LOCAL, GLOBAL = "local", "global"  # the arm of most moves, and that of the global one

MEMORY = 0.98  # the factor by which rewards and trials fade at each evaluation
PRIOR_TRIALS = 5.0  # in which an arm is taken to have earned its prior reward
GLOBAL_ODDS = 6.0  # of the global move against all the local ones, where both earn the same
PRIOR_REWARD = 1.0  # of each of those two sides
RECENT_GAINS = 30  # steps, and n more. A local step earns its share of their gains
PRIOR_SHARE = 0.15  # the prior reward of the arm `LOCAL`, among the local moves
WEIGHT_POWER = 1.5  # a weight is the ratio of two arms' mean rewards, to this power


class MoveWeight(NamedTuple):
    """This describes how often a local move with an arm of its own is taken, relative to the arm `LOCAL`."""

    prior_gain: float  # what a step of it is expected to gain beforehand, over a step of the others
    least: float
    most: float
    fixed: float  # its weight when the bandit is switched off


class Rewards:
    """Each arm has a sum of rewards and a count of trials, which both fade at every step."""

    def __init__(self) -> None:
        self._sums: dict[str, float] = defaultdict(float)
        self._trials: dict[str, float] = defaultdict(float)

    def record(self, arm: str, reward: float) -> None:
        for known in self._trials:
            self._sums[known] *= MEMORY
            self._trials[known] *= MEMORY
        self._sums[arm] += reward
        self._trials[arm] += 1

    def mean(self, arm: str, prior: float) -> float:
        """Return the arm's mean reward a step, with `prior` earned beforehand in `PRIOR_TRIALS`."""
        return (self._sums[arm] + prior) / (self._trials[arm] + PRIOR_TRIALS)


class MoveBandit:
    """The global move competes with all the local ones together, and the local arms compete with each other."""

    def __init__(self, dim: int, adaptive: bool = True) -> None:
        self._adaptive = adaptive  # whether the local arms' weights follow their rewards
        self._sides = Rewards()
        self._local = Rewards()
        self._local_gains: deque[float] = deque(maxlen=RECENT_GAINS + dim)

    def record(self, arm: str, gain: float, gap: float) -> None:
        """Reward a step. A side earns from 0 to 1, and a half for a gain as large as the `gap`.

        Among the local moves, a step earns its share of their recent gains. Unlike the gain itself, that has one scale
        all through a search.
        """
        self._sides.record(GLOBAL if arm == GLOBAL else LOCAL, 1 / (1 + gap / gain) if gain > 0 else 0.0)
        if arm != GLOBAL:
            self._local_gains.append(max(float(gain), 0.0))
            self._local.record(arm, float(gain) / sum(self._local_gains) if 0 < gain < np.inf else 0.0)

    @property
    def global_odds(self) -> float:
        return GLOBAL_ODDS * self._sides.mean(GLOBAL, PRIOR_REWARD) / self._sides.mean(LOCAL, PRIOR_REWARD)

    def weight(self, arm: str, limits: MoveWeight) -> float:
        if not self._adaptive:
            return limits.fixed
        ratio = self._local.mean(arm, PRIOR_SHARE * limits.prior_gain) / self._local.mean(LOCAL, PRIOR_SHARE)
        return min(max(ratio**WEIGHT_POWER, limits.least), limits.most)
