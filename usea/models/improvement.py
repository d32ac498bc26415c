"""Expected improvement (Jones et al., 1998), as a logarithm so that it never rounds to 0 (Ament et al., 2023)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import erfcx

from usea.numerics.descent import descend
from usea.shared.types import Array
from usea.space.box import Space
from usea.surrogates.matern import Posterior

LEAST_VARIANCE = 1e-14
SCORES = (-1e3, 30.0)  # the range of a standardised gain in which the formula keeps its digits

STARTS = 3  # of descents, in each sample
MOST_CHECKED = 2000  # candidates whose chance of being feasible is predicted
DESCENT_ITERATIONS = 6  # of each descent
OFFERED = 40  # candidates, in case the best are repeats or likely to fail


def log_improvement(mean: Array, variance: Array, best: float) -> tuple[Array, Array, Array]:
    """Return the logarithm of the expected improvement, and its derivatives by the mean and by the variance."""
    deviation = np.sqrt(variance + LEAST_VARIANCE)
    z = np.clip((best - mean) / deviation, *SCORES)
    mills = np.sqrt(np.pi / 2) * erfcx(-z / np.sqrt(2))  # Φ(z) / φ(z)
    factor = 1 + z * mills
    value = np.log(deviation * factor / np.sqrt(2 * np.pi)) - z**2 / 2
    return value, -mills / (factor * deviation), 1 / (2 * factor * deviation**2)


@dataclass(frozen=True)
class Acquisition:
    """This is the expected improvement on `best`, times the chance of being feasible (Gardner et al., 2014)."""

    posterior: Posterior
    best: float
    log_chance: Callable[[Array], Array] | None
    space: Space

    def maximise(self, samples: list[Array]) -> Array:
        """Return good points, best first.

        The numbers descend from the most promising points of each sample. Then each choice in turn tries all its
        options at the best point.
        """
        leading = [self._ranked(self.space.snap(sample)) for sample in samples]
        if len(self.space.ordered):
            first, dim = np.concatenate([U[:STARTS] for U in leading]), self.space.dim
            ends = descend(self._cost, first, np.zeros(dim), np.ones(dim), DESCENT_ITERATIONS)[0]
            leading.insert(0, self.space.snap(ends))
        U = self._ranked(np.concatenate(leading))
        for i, axes in self.space.choices.items():
            others = np.tile(U[0], (len(self.space.places[i]), 1))
            others[:, axes] = self.space.places[i]
            U = self._ranked(np.concatenate([U, self.space.snap(others) if self.space.conditions else others]))
        return U

    def _cost(self, U: Array, _: Array) -> tuple[Array, Array]:
        """Return minus the log expected improvement, and its gradient.

        It ignores the constraints, so a descent that ends beyond them ranks behind its start.
        """
        mean, variance, mean_slope, variance_slope = self.posterior.with_gradients(U)
        value, by_mean, by_variance = log_improvement(mean, variance, self.best)
        slope = by_mean[:, None] * mean_slope + by_variance[:, None] * variance_slope
        slope[:, len(self.space.ordered) :] = 0
        return -value, -slope

    def _ranked(self, U: Array) -> Array:
        scores = log_improvement(*self.posterior.predict(U), self.best)[0]
        if self.log_chance:
            kept = np.argsort(-scores)[:: len(U) // MOST_CHECKED + 1]
            U, scores = U[kept], scores[kept] + self.log_chance(U[kept])
        return U[np.argsort(-scores)[:OFFERED]]
