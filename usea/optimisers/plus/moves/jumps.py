"""Long steps in one to three coordinates that never shrink, to leave a local minimum."""

import numpy as np

from usea.operators.variation import repair
from usea.optimisers.plus.bandit import MoveWeight
from usea.optimisers.plus.state import SearchState
from usea.shared.types import Array

from .base import CANDIDATES, Move

WEIGHT = MoveWeight(prior_gain=0.5, least=0.15, most=1.0, fixed=1.0)  # against each other local move
JUMP_COORDINATES = 3  # the most that a jump is expected to move
FAR_JUMP_CHANCE = 0.5  # of a jump to anywhere along the axis
FAR_JUMPS = (0.04, 0.96)  # the range of such a shift, which wraps around
LEAST_JUMP_SIGMA = 0.02  # of the other jumps, whose size is log-uniform over one decade from here


class Jumps(Move):
    name = arm = "jumps"
    precedence = 90
    optimism = 0.7

    def weight(self, state: SearchState) -> float:
        return 1.0 if state.converged else state.bandit.weight(self.arm, WEIGHT)

    def propose(self, state: SearchState) -> Array:
        rng, x = state.rng, state.model.centre
        mask = self._masks(rng, np.flatnonzero(self.space.slides(x)))
        if rng.random() < FAR_JUMP_CHANCE:
            return np.where(mask, (x + rng.uniform(*FAR_JUMPS, mask.shape)) % 1, x)
        steps = np.where(mask, rng.standard_normal(mask.shape), 0.0) * LEAST_JUMP_SIGMA * 10 ** rng.random()
        steps = np.sign(steps) * np.maximum(np.abs(steps), self.space.steps_at(x))  # an integer goes at least one on
        return repair(x + steps, x, "reflect")

    def _masks(self, rng: np.random.Generator, axes: Array) -> Array:
        """Draw, for each candidate, which of these axes move. Their expected number is log-uniform."""
        count, dim = CANDIDATES, len(axes)
        mask = np.zeros((count, self.space.dim), bool)
        if dim:
            size = JUMP_COORDINATES ** rng.random()
            mask[:, axes] = rng.random((count, dim)) < (size - 1) / dim
            mask[np.arange(count), axes[rng.integers(dim, size=count)]] = True
        return mask
