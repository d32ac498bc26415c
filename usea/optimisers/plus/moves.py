"""The ways in which USEA+ proposes candidates. Each returns rows of the unit cube for the model to rank."""

from dataclasses import dataclass

import numpy as np

from usea.operators import EDA, Population
from usea.operators.variation import repair
from usea.optimisers.archive import Archive
from usea.shared.types import Array
from usea.space.box import Space

from .model import MixtureModel

CANDIDATES = 50
MAX_STEP = 0.3  # steps are root mean squares over the coordinates that move, as shares of the box
LEAST_SPACING = 0.1  # the shortest step, as a share of the spacing of the best points
SHORTEST_STEP = 1e-16
NOISE_DEVIATIONS = 8.0  # by how much a random step must be able to change the value,
MAX_NOISE_STEP = 0.2  # unless that takes a longer step than this


@dataclass(frozen=True)
class Scene:
    """What a move works from."""

    model: MixtureModel
    best: Population
    space: Space
    rng: np.random.Generator
    noisy: bool
    zoomed: bool  # whether the model has found no trend, and looks only at the lowest point's surroundings
    archive: Archive
    pending: Array  # points that have been asked for, and have no value yet
    converged: bool  # whether the best value has stopped falling
    left: int | None  # evaluations, if the budget is known

    @property
    def least_step(self) -> float:
        """A step much shorter than the spacing of the best points would teach the model nothing."""
        nearest = self.best.X[: self.best.X.shape[1] + 1]
        spacing = float(np.sqrt(((nearest - self.model.centre) ** 2).mean()))
        return max(LEAST_SPACING * spacing, SHORTEST_STEP)

    @property
    def least_random_step(self) -> float:
        """Nor would a random step whose effect is lost in the noise, unless smoothing it has led nowhere."""
        if self.zoomed:
            return self.least_step
        return max(self.least_step, min(MAX_NOISE_STEP, self.model.noise_radius(NOISE_DEVIATIONS)))


class Move:
    optimism = 0.0  # standard deviations that the ranking takes off each prediction
    ranks_itself = False  # whether its candidates come best first, by a model of its own

    def propose(self, scene: Scene) -> Array:
        raise NotImplementedError

    def adapt(self, improved: bool, step: float) -> None:
        """See how the evaluated candidate did."""


class Newton(Move):
    """The minima of the model's Taylor expansion in trust regions of many sizes, shaped by the metric."""

    START_RADIUS = 0.15
    SHRINKING = 0.7  # of the radius, at every step
    GROWTH = 2  # after a success, the radius is at least this many times that step
    DAMPINGS = np.logspace(-6, 1, 36)[:, None]  # one for each candidate, relative to the slope over the radius

    def __init__(self) -> None:
        self._radius = self.START_RADIUS

    def propose(self, scene: Scene) -> Array:
        model = scene.model
        x = model.centre
        self._radius = max(self._radius, scene.least_random_step if scene.noisy else scene.least_step)
        held = ((x <= 0) & (model.gradient > 0)) | ((x >= 1) & (model.gradient < 0))  # by a bound
        held[len(scene.space.ordered) :] = True  # choices
        if held.all():
            return x[None]

        # The Hessian's principal directions among the free variables, measured by the metric.
        root = model.root[~held]
        basis = np.linalg.solve(np.linalg.cholesky(root @ root.T), np.eye(len(x))[~held])
        curvatures, eigenvectors = np.linalg.eigh(basis @ model.hessian @ basis.T)
        directions = eigenvectors.T @ basis
        slopes = directions @ model.gradient

        # Levenberg-Marquardt steps, cut to the trust region.
        reach = self._radius * np.sqrt(len(x))
        damping = (np.linalg.norm(slopes) / reach + 1e-200) * self.DAMPINGS
        convex_curvatures = curvatures - min(curvatures[0], 0)
        steps = -(slopes / (convex_curvatures + damping)) @ directions
        lengths = np.linalg.norm(steps, axis=1, keepdims=True)
        return np.clip(x + steps * reach / np.maximum(lengths, reach), 0, 1)

    def adapt(self, improved: bool, step: float) -> None:
        radius = self.SHRINKING * self._radius
        if improved:
            radius = max(radius, self.GROWTH * step)
        self._radius = min(MAX_STEP, radius)


class Dare(Newton):
    """A long Newton step that ignores the simulated constraints, whose models cannot see another feasible island."""

    START_RADIUS = MAX_STEP
    ranks_itself = True
    tried = False

    def adapt(self, improved: bool, step: float) -> None:
        self.tried = True

    def propose(self, scene: Scene) -> Array:
        U = super().propose(scene)
        return U[np.argsort(scene.model.predict(U))]


class Gaussian(Move):
    """Random steps in all coordinates, shaped by the metric. They also keep the model's points well spread."""

    START_SIGMA = 0.15
    GROWTH = 1.5  # of the step size, after a success
    SHRINKING = 0.9  # after a failure

    def __init__(self) -> None:
        self._sigma = self.START_SIGMA

    def propose(self, scene: Scene) -> Array:
        self._sigma = max(self._sigma, scene.least_random_step)
        steps = scene.rng.standard_normal((CANDIDATES, len(scene.model.centre))) @ scene.model.inverse_root
        steps[:, len(scene.space.ordered) :] = 0  # choices
        return np.clip(scene.model.centre + steps * (self._sigma / np.sqrt((steps**2).mean())), 0, 1)

    def adapt(self, improved: bool, step: float) -> None:
        factor = self.GROWTH if improved else self.SHRINKING
        self._sigma = min(MAX_STEP, self._sigma * factor)


class Jumps(Move):
    """Long steps in one to three coordinates that never shrink, to leave a local minimum."""

    optimism = 0.7
    MOST_COORDINATES = 3
    FAR_CHANCE = 0.5  # of a jump to anywhere along the axis,
    FAR_RANGE = (0.04, 0.96)  # which is a shift by this much, wrapping around
    LEAST_SIGMA = 0.02  # of the other jumps, whose size is log-uniform over one decade from here

    def propose(self, scene: Scene) -> Array:
        mask = self._masks(scene)
        rng = scene.rng
        x = scene.model.centre
        if rng.random() < self.FAR_CHANCE:
            return np.where(mask, (x + rng.uniform(*self.FAR_RANGE, mask.shape)) % 1, x)
        steps = np.where(mask, rng.standard_normal(mask.shape), 0.0) * self.LEAST_SIGMA * 10 ** rng.random()
        steps = np.sign(steps) * np.maximum(np.abs(steps), scene.space.steps_at(x))  # an integer goes at least one on
        return repair(x + steps, x, "reflect")

    def _masks(self, scene: Scene) -> Array:
        """For each candidate, the ordered axes that move. Their expected number is log-uniform."""
        dim = len(scene.space.ordered)
        size = self.MOST_COORDINATES ** scene.rng.random()
        mask = scene.rng.random((CANDIDATES, dim)) < (size - 1) / dim
        mask[np.arange(CANDIDATES), scene.rng.integers(dim, size=CANDIDATES)] = True
        return np.hstack([mask, np.zeros((CANDIDATES, scene.space.dim - dim), bool)])


class Offspring(Move):
    """A generation of USEA's EDA, from evaluated points alone."""

    def propose(self, scene: Scene) -> Array:
        return EDA()(scene.best.head(CANDIDATES), scene.best.head(0), CANDIDATES, scene.rng)


class Switches(Move):
    """Another option of one choice. The other variables stay, go to where that option did best, or are shaken."""

    optimism = 1.0
    SHAKE_DECADES = (-2.0, -0.5)  # the range of the logarithm of a shake's size

    def propose(self, scene: Scene) -> Array:
        rng, best = scene.rng, scene.best.X
        choices = list(scene.space.choices.values())
        ordered = len(scene.space.ordered)
        U = np.tile(scene.model.centre, (CANDIDATES, 1))
        for u in U:
            axes = choices[rng.integers(len(choices))]
            current = u[axes].argmax()
            option = (current + rng.integers(1, axes.stop - axes.start)) % (axes.stop - axes.start)
            u[axes] = np.roll(u[axes], option - current)
            with_option = np.flatnonzero(best[:, axes].argmax(axis=1) == option)
            if len(with_option) and rng.random() < 0.5:
                u[:ordered] = best[with_option[0], :ordered]
            if rng.random() < 0.5:
                u[:ordered] += 10 ** rng.uniform(*self.SHAKE_DECADES) * rng.standard_normal(ordered)
        return np.clip(U, 0, 1)
