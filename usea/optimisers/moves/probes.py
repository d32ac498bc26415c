"""The move of USEA+ that finds the bottom of a noisy or rough bowl from its sides."""

from collections import deque

import numpy as np

from usea.optimisers.models.local_model import LocalModel
from usea.optimisers.settings import Settings
from usea.shared.types import Array
from usea.task.task import Task

from .base import Move, SearchState


class Probes(Move):
    """A step so long that the value rises clearly above the noise, and then the opposite step.

    Points near the minimum all look alike, so it is the slopes around it that show where it lies. The pairs run along
    perpendicular directions, so that no slope is measured twice before all have been measured once.
    """

    def suits(self) -> bool:
        """They need a centre that stays."""
        return not self.task.goal.has_front and super().suits()

    def __init__(self, task: Task, settings: Settings) -> None:
        super().__init__(task, settings)
        self._probing = settings.probing_under_noise if task.noisy else settings.probing_without_noise
        self._centres: deque[Array] = deque(maxlen=settings.settling)
        self._directions: list[Array] = []
        self._last: Array | None = None
        self._length = 0.0

    @property
    def rough(self) -> bool:
        return self._length > self._probing.shortest

    def follow(self, model: LocalModel) -> None:
        """Call after each fit."""
        self._centres.append(model.centre)
        self._length = min(self.settings.longest_probe, model.noise_radius(self._probing.deviations))

    def is_regular(self, state: SearchState) -> bool:
        return False

    def is_due(self, state: SearchState) -> bool:
        """Now and then, once the search no longer outruns the noise."""
        if len(self._centres) < self.settings.settling or not (self.rough and state.on_trend):
            return False
        travelled = np.sqrt(((self._centres[-1] - self._centres[0]) ** 2).mean())
        return bool(travelled < self._length and state.rng.random() < self._probing.share)

    def propose(self, state: SearchState) -> Array:
        if self._last is None:
            step = self._next_direction(state) @ state.model.inverse_root
            step[len(self.space.ordered) :] = 0  # choices
            self._last = step = step * self._length / np.sqrt((step**2).mean())
        else:
            step = -self._last
            self._last = None
        return np.clip(state.model.centre + step, 0, 1)[None]

    def _next_direction(self, state: SearchState) -> Array:
        if not self._directions:
            dim = self.space.dim
            self._directions = list(np.linalg.qr(state.rng.standard_normal((dim, dim)))[0])
        return self._directions.pop()
