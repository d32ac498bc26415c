"""Long steps in one to three coordinates that never shrink, to leave a local minimum."""

import numpy as np

from usea.operators.variation import repair
from usea.optimisers.settings import Settings
from usea.shared.types import Array
from usea.task.task import Task

from .base import Move, SearchState


class Jumps(Move):
    kind = "jump"

    def __init__(self, task: Task, settings: Settings) -> None:
        super().__init__(task, settings)
        self.optimism = settings.jump_optimism

    def propose(self, state: SearchState) -> Array:
        settings, rng, x = self.settings, state.rng, state.model.centre
        mask = self._masks(rng, np.flatnonzero(self.space.slides(x)))
        if rng.random() < settings.far_jump_chance:
            return np.where(mask, (x + rng.uniform(*settings.far_jumps, mask.shape)) % 1, x)
        steps = np.where(mask, rng.standard_normal(mask.shape), 0.0) * settings.least_jump_sigma * 10 ** rng.random()
        steps = np.sign(steps) * np.maximum(np.abs(steps), self.space.steps_at(x))  # an integer goes at least one on
        return repair(x + steps, x, "reflect")

    def _masks(self, rng: np.random.Generator, axes: Array) -> Array:
        """For each candidate, which of those axes move. Their expected number is log-uniform."""
        count, dim = self.settings.candidates, len(axes)
        mask = np.zeros((count, self.space.dim), bool)
        if dim:
            size = self.settings.jump_coordinates ** rng.random()
            mask[:, axes] = rng.random((count, dim)) < (size - 1) / dim
            mask[np.arange(count), axes[rng.integers(dim, size=count)]] = True
        return mask
