"""The geometry move, which finds the bottom of a noisy or rough bowl from its sides."""

from collections import deque

import numpy as np

from usea.models.base import Without
from usea.optimisers.plus.state import LARGEST_STEP, SearchState
from usea.shared.types import Array
from usea.task.task import Task

from .base import Move

WEIGHT = 3.0
DEVIATIONS = 16.0  # of the noise, by which a probe's value should rise
SETTLING = 25  # steps over which the centre must have moved less than a probe's length, before probes start


class Geometry(Move):
    """A probe is a step so long that the value rises clearly above the noise, followed by the opposite step.

    Points near the minimum all look alike, so it is the slopes around it that show where it lies. The pairs run along
    perpendicular directions, so that no slope is measured twice before all have been measured once.
    """

    name = "probes"

    def __init__(self, task: Task, without: Without) -> None:
        super().__init__(task, without)
        self._centres: deque[Array] = deque(maxlen=SETTLING)
        self._directions: list[Array] = []

    def suits(self) -> bool:
        """Return False for several objectives, since probes need a centre that stays."""
        return not self.task.goal.has_front and super().suits()

    def weight(self, state: SearchState) -> float:
        """Return its weight once the centre moves less than the noise lets it see."""
        self._centres.append(state.model.centre)
        on_trend = self.task.noisy or (state.model.is_rough and state.objective.follows_trend and not state.zoomed)
        if len(self._centres) < SETTLING or state.polishing or not on_trend:
            return 0.0
        travelled = np.sqrt(((self._centres[-1] - self._centres[0]) ** 2).mean())
        return WEIGHT if travelled < self._length(state) else 0.0

    def propose(self, state: SearchState) -> Array:
        if not self._directions:
            basis = np.linalg.qr(state.rng.standard_normal((self.space.dim, self.space.dim)))[0]
            self._directions = [sign * direction for direction in basis for sign in (1, -1)]
        step = self._directions.pop() @ state.model.inverse_root
        step[len(self.space.ordered) :] = 0  # choices
        return np.clip(state.model.centre + step * self._length(state) / np.sqrt((step**2).mean()), 0, 1)[None]

    def _length(self, state: SearchState) -> float:
        return min(LARGEST_STEP, state.model.noise_radius(DEVIATIONS))
