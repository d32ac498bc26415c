"""What the kinds of steps have lately gained, by which the global move, jumps and lines get their shares."""

from collections import deque
from typing import get_args

import numpy as np

from usea.optimisers.moves.base import Kind
from usea.optimisers.settings import Odds, Settings


class Rewards:
    """Sums of rewards and of trials, which both fade at each step."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._sums: dict[Kind, float] = dict.fromkeys(get_args(Kind), 0.0)
        self._trials: dict[Kind, float] = dict.fromkeys(get_args(Kind), 0.0)

    def record(self, kind: Kind, reward: float) -> None:
        for known in self._trials:
            self._sums[known] *= self._settings.memory
            self._trials[known] *= self._settings.memory
        self._sums[kind] += reward
        self._trials[kind] += 1

    def mean(self, kind: Kind, prior: float) -> float:
        """The reward of a step, with `prior` earned beforehand in `prior_trials`."""
        return (self._sums[kind] + prior) / (self._trials[kind] + self._settings.prior_trials)


class Earnings:
    """The global move is held against all local ones together, and jumps and lines against the other local ones."""

    def __init__(self, dim: int, settings: Settings) -> None:
        self._settings = settings
        self._sides = Rewards(settings)
        self._local = Rewards(settings)
        self._local_gains: deque[float] = deque(maxlen=settings.recent_gains + dim)

    def record(self, kind: Kind, gain: float, gap: float) -> None:
        """A side's reward is from 0 to 1, and a half for a gain as large as the `gap`.

        Among the local moves, a step earns its share of their recent gains. Unlike the gain itself, that has one scale
        all through a search.
        """
        self._sides.record("global" if kind == "global" else "local", 1 / (1 + gap / gain) if gain > 0 else 0.0)
        if kind != "global":
            self._local_gains.append(max(float(gain), 0.0))
            self._local.record(kind, float(gain) / sum(self._local_gains) if 0 < gain < np.inf else 0.0)

    @property
    def global_odds(self) -> float:
        prior = self._settings.prior_reward
        return self._settings.base_odds * self._sides.mean("global", prior) / self._sides.mean("local", prior)

    @property
    def jump_odds(self) -> float:
        return self._odds("jump", self._settings.jump_odds) if self._settings.uses("bandit") else 1.0

    @property
    def line_odds(self) -> float:
        odds = self._settings.line_odds
        return self._odds("line", odds) if self._settings.uses("bandit") else odds.least

    def _odds(self, kind: Kind, odds: Odds) -> float:
        prior = self._settings.prior_earning
        ratio = self._local.mean(kind, prior * odds.prior_gain) / self._local.mean("local", prior)
        return min(max(ratio**self._settings.earning_power, odds.least), odds.most)
