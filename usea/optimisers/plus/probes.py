"""The move of USEA+ that finds the bottom of a noisy or rough bowl from its sides."""

from collections import deque
from typing import NamedTuple

import numpy as np

from usea.shared.types import Array

from .model import MixtureModel
from .moves import Move, Scene

SETTLING = 25  # steps over which the movement of the model's centre is measured
LONGEST = 0.25


class Probing(NamedTuple):
    share: float  # of the steps, while probes are due
    deviations: float  # of the noise, by which a probe's value should rise
    shortest: float  # the length below which the noise is not worth averaging out


UNDER_NOISE = Probing(share=0.7, deviations=12.0, shortest=0.0)
WITHOUT_NOISE = Probing(share=0.5, deviations=20.0, shortest=0.003)


class Probes(Move):
    """A step so long that the value rises clearly above the noise, and then the opposite step.

    Points near the minimum all look alike, so it is the slopes around it that show where it lies. The pairs run along
    perpendicular directions, so that no slope is measured twice before all have been measured once.
    """

    def __init__(self, probing: Probing) -> None:
        self._probing = probing
        self._centres: deque[Array] = deque(maxlen=SETTLING)
        self._directions: list[Array] = []
        self._last: Array | None = None
        self._length = 0.0

    @property
    def rough(self) -> bool:
        return self._length > self._probing.shortest

    def follow(self, model: MixtureModel) -> None:
        """Call after each fit."""
        self._centres.append(model.centre)
        self._length = min(LONGEST, model.noise_radius(self._probing.deviations))

    def due(self, rng: np.random.Generator) -> bool:
        """Now and then, once the search no longer outruns the noise."""
        if len(self._centres) < SETTLING or not self.rough:
            return False
        travelled = np.sqrt(((self._centres[-1] - self._centres[0]) ** 2).mean())
        return bool(travelled < self._length and rng.random() < self._probing.share)

    def propose(self, scene: Scene) -> Array:
        if self._last is None:
            step = self._next_direction(scene) @ scene.model.inverse_root
            step[len(scene.space.ordered) :] = 0  # choices
            self._last = step = step * self._length / np.sqrt((step**2).mean())
        else:
            step = -self._last
            self._last = None
        return np.clip(scene.model.centre + step, 0, 1)[None]

    def _next_direction(self, scene: Scene) -> Array:
        if not self._directions:
            dim = scene.space.dim
            self._directions = list(np.linalg.qr(scene.rng.standard_normal((dim, dim)))[0])
        return self._directions.pop()
