"""The move of USEA+ that finds the bottom of a noisy or rough bowl from its sides."""

from collections import deque
from typing import NamedTuple

import numpy as np

from usea.models.base import Without
from usea.models.local_model import LocalModel
from usea.optimisers.plus.state import SearchState
from usea.shared.types import Array
from usea.task.task import Task

from .base import Move


class Probing(NamedTuple):
    share: float  # of the steps, while probes are due
    deviations: float  # of the noise, by which a probe's value should rise
    shortest: float  # the length below which the noise is not worth averaging out


PROBING_UNDER_NOISE = Probing(share=0.7, deviations=12.0, shortest=0.0)
PROBING_WITHOUT_NOISE = Probing(share=0.5, deviations=20.0, shortest=0.003)
SETTLING = 25  # steps over which the centre must have moved less than a probe's length, before probes start
LONGEST_PROBE = 0.25


class Probes(Move):
    """A probe is a step so long that the value rises clearly above the noise, followed by the opposite step.

    Points near the minimum all look alike, so it is the slopes around it that show where it lies. The pairs run along
    perpendicular directions, so that no slope is measured twice before all have been measured once.
    """

    name = "probes"
    precedence = 60

    def suits(self) -> bool:
        """Return False for several objectives, since probes need a centre that stays."""
        return not self.task.goal.has_front and super().suits()

    def __init__(self, task: Task, without: Without) -> None:
        super().__init__(task, without)
        self._probing = PROBING_UNDER_NOISE if task.noisy else PROBING_WITHOUT_NOISE
        self._centres: deque[Array] = deque(maxlen=SETTLING)
        self._directions: list[Array] = []
        self._last: Array | None = None
        self._length = 0.0

    def after_fit(self, model: LocalModel) -> None:
        self._centres.append(model.centre)
        self._length = min(LONGEST_PROBE, model.noise_radius(self._probing.deviations))
        self.finds_rough = self._length > self._probing.shortest and not self.task.noisy

    def weight(self, state: SearchState) -> float:
        return 0.0

    def is_due(self, state: SearchState) -> bool:
        """Return True now and then, once the centre moves less than the noise lets it see."""
        if len(self._centres) < SETTLING or not (self._length > self._probing.shortest and state.on_trend):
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
