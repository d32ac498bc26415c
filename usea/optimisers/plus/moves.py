"""The five ways in which USEA+ proposes candidates. Each returns rows of the unit cube for the model to rank."""

from dataclasses import dataclass

import numpy as np

from usea.operators import EDA, Population
from usea.operators.variation import repair
from usea.shared.types import Array

from .model import MixtureModel

CANDIDATES = 50
MAX_STEP = 0.3  # steps are root mean squares over the coordinates that move, as shares of the box
NOISE_DEVIATIONS = 8.0


@dataclass(frozen=True)
class Scene:
    """What a move works from."""

    model: MixtureModel
    best: Population
    integer_step: Array
    rng: np.random.Generator

    @property
    def least_step(self) -> float:
        """A step much shorter than the spacing of the best points would teach the model nothing."""
        nearest = self.best.X[: self.best.X.shape[1] + 1]
        return max(0.1 * float(np.sqrt(((nearest - self.model.centre) ** 2).mean())), 1e-16)

    @property
    def least_random_step(self) -> float:
        """Nor would a random step whose effect is lost in the noise."""
        return max(self.least_step, min(0.2, self.model.noise_radius(NOISE_DEVIATIONS)))

    def subsets(self, most: float) -> Array:
        """For each candidate, a mask of coordinates. Their expected number is log-uniform from 1 to `most`."""
        dim, size = self.best.X.shape[1], max(1.0, most) ** self.rng.random()
        mask = self.rng.random((CANDIDATES, dim)) < (size - 1) / dim
        mask[np.arange(CANDIDATES), self.rng.integers(dim, size=CANDIDATES)] = True
        return mask

    def displaced(self, steps: Array) -> Array:
        """The best point plus each step, mirrored into the cube. An integer that moves goes at least to the next."""
        steps = np.sign(steps) * np.maximum(np.abs(steps), self.integer_step)
        return repair(self.model.centre + steps, self.model.centre, "reflect")


class Move:
    optimism = 0.0  # standard deviations that the ranking takes off each prediction

    def propose(self, scene: Scene) -> Array:
        raise NotImplementedError

    def ranked(self, candidates: Population) -> None:
        """See the candidates in the model's order."""

    def adapt(self, improved: bool, step: float) -> None:
        """See how the evaluated candidate did."""


class Newton(Move):
    """The minima of the model's Taylor expansion in trust regions of many sizes, shaped by the metric."""

    def __init__(self) -> None:
        self._radius = 0.15

    def propose(self, scene: Scene) -> Array:
        model, x = scene.model, scene.model.centre
        self._radius = max(self._radius, scene.least_step)
        free = ~(((x <= 0) & (model.gradient > 0)) | ((x >= 1) & (model.gradient < 0)))
        if not free.any():
            return x[None]
        root = model.root[free]
        basis = np.linalg.solve(np.linalg.cholesky(root @ root.T), np.eye(len(x))[free])
        curvatures, directions = np.linalg.eigh(basis @ model.hessian @ basis.T)
        directions, reach = directions.T @ basis, self._radius * np.sqrt(len(x))
        slopes = directions @ model.gradient
        damping = (np.linalg.norm(slopes) / reach + 1e-200) * np.logspace(-6, 1, 36)[:, None]
        steps = -(slopes / (curvatures - min(curvatures[0], 0) + damping)) @ directions
        return np.clip(x + steps * reach / np.maximum(np.linalg.norm(steps, axis=1, keepdims=True), reach), 0, 1)

    def adapt(self, improved: bool, step: float) -> None:
        self._radius = min(MAX_STEP, max(0.7 * self._radius, 2 * step * improved))


class Gaussian(Move):
    """Random steps in all coordinates, shaped by the metric. They also keep the model's points well spread."""

    def __init__(self) -> None:
        self._sigma = 0.15

    def propose(self, scene: Scene) -> Array:
        self._sigma = max(self._sigma, scene.least_random_step)
        steps = scene.rng.standard_normal((CANDIDATES, len(scene.model.centre))) @ scene.model.inverse_root
        return np.clip(scene.model.centre + steps * (self._sigma / np.sqrt((steps**2).mean())), 0, 1)

    def adapt(self, improved: bool, step: float) -> None:
        self._sigma = min(MAX_STEP, self._sigma * (1.5 if improved else 0.9))


class Coordinates(Move):
    """Random steps in a few coordinates, as in DYCORS, each scaled by its sensitivity."""

    def __init__(self) -> None:
        self._sigma = 0.2

    def propose(self, scene: Scene) -> Array:
        self._sigma = max(self._sigma, 2 * scene.least_random_step)
        sensitivity = scene.model.diagonal / np.exp(np.log(scene.model.diagonal).mean())
        mask = scene.subsets(0.3 * len(sensitivity))
        normal = scene.rng.standard_normal(mask.shape)
        return scene.displaced(mask * (normal + 0.3 * np.sign(normal)) * (self._sigma / sensitivity))

    def adapt(self, improved: bool, step: float) -> None:
        self._sigma = min(MAX_STEP, self._sigma * (1.4 if improved else 0.92))


class Jumps(Move):
    """Long steps in one to three coordinates that never shrink, to leave a local minimum."""

    optimism = 0.7

    def propose(self, scene: Scene) -> Array:
        mask, rng, x = scene.subsets(3), scene.rng, scene.model.centre
        if rng.random() < 0.5:
            return np.where(mask, (x + rng.uniform(0.04, 0.96, mask.shape)) % 1, x)
        return scene.displaced(mask * rng.standard_normal(mask.shape) * 0.02 * 10 ** rng.random())


class Offspring(Move):
    """A generation of USEA's EDA, with its un-evaluated population."""

    def __init__(self, dim: int, use_unevaluated: bool) -> None:
        self._unevaluated = Population(np.empty((0, dim)), np.empty(0))
        self._kept = CANDIDATES // 2 if use_unevaluated else 0

    def propose(self, scene: Scene) -> Array:
        return EDA()(scene.best.head(CANDIDATES), self._unevaluated, CANDIDATES, scene.rng)

    def ranked(self, candidates: Population) -> None:
        self._unevaluated = candidates.head(self._kept)
