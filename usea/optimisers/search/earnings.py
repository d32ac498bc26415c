"""What the kinds of local steps have lately gained, by which jumps and lines get their share of the steps."""

from collections import deque

import numpy as np

from usea.optimisers.moves import Jumps, Lines, Move
from usea.optimisers.settings import Odds, Settings

OTHERS, JUMPS, LINES = range(3)


class Earnings:
    """A step earns its share of the recent gains. Unlike the gain itself, that has one scale all through a search."""

    def __init__(self, dim: int, settings: Settings) -> None:
        self._settings = settings
        self._gains: deque[float] = deque(maxlen=settings.recent_gains + dim)
        self._earned = np.zeros(3)
        self._trials = np.zeros(3)

    def record(self, move: Move, gain: float) -> None:
        kind = JUMPS if isinstance(move, Jumps) else LINES if isinstance(move, Lines) else OTHERS
        self._gains.append(max(float(gain), 0.0))
        self._earned *= self._settings.memory
        self._trials *= self._settings.memory
        self._earned[kind] += float(gain) / sum(self._gains) if 0 < gain < np.inf else 0.0
        self._trials[kind] += 1

    @property
    def jump_odds(self) -> float:
        return self._odds(JUMPS, self._settings.jump_odds) if self._settings.uses("bandit") else 1.0

    @property
    def line_odds(self) -> float:
        odds = self._settings.line_odds
        return self._odds(LINES, odds) if self._settings.uses("bandit") else odds.least

    def _odds(self, kind: int, odds: Odds) -> float:
        settings = self._settings
        priors = settings.prior_earning * np.array([odds.prior_gain, 1])
        own, others = (self._earned[[kind, OTHERS]] + priors) / (self._trials[[kind, OTHERS]] + settings.prior_trials)
        return min(max(float(own / others) ** settings.earning_power, odds.least), odds.most)
