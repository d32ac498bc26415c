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
CONSTRAINED_ITERATIONS = 15  # of one that has to find its way along the limits
DIFFERENCE = 1e-5  # the step of a forward difference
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
    """This is the expected improvement on `best`, times the chance of being feasible (Gardner et al., 2014).

    Until a point is feasible there is no `best`. The model's deviation then takes the improvement's place.
    """

    posterior: Posterior
    best: float | None
    log_chance: Callable[[Array], Array] | None
    space: Space

    def maximise(self, samples: list[Array]) -> Array:
        """Return good points, best first.

        The numbers descend from the most promising points of each sample, and from the last sample's with other
        options. Then each choice in turn tries all its options at the best point.
        """
        space = self.space
        leading = [self._ranked(space.snap(sample)) for sample in samples]
        if len(space.ordered):
            switched = [self._ranked(self._with_each_option(leading[-1][0], i)) for i in space.choices]
            groups = [*leading, self._ranked(np.concatenate(switched))] if switched else leading
            first = np.concatenate([U[:STARTS] for U in groups])
            iterations = CONSTRAINED_ITERATIONS if self.log_chance else DESCENT_ITERATIONS
            ends = descend(self._cost, first, np.zeros(space.dim), np.ones(space.dim), iterations)[0]
            leading.insert(0, space.snap(ends))
        U = self._ranked(np.concatenate(leading))
        for i in space.choices:
            U = self._ranked(np.concatenate([U, self._with_each_option(U[0], i)]))
        return U

    def _with_each_option(self, u: Array, choice: int) -> Array:
        places = self.space.places[choice]
        U = np.tile(u, (len(places), 1))
        U[:, self.space.choices[choice]] = places
        return self.space.snap(U) if self.space.conditions else U

    def _log_worth(self, mean: Array, variance: Array) -> tuple[Array, Array, Array]:
        """Return the logarithm of what a feasible point is worth, and its derivatives by the mean and the variance."""
        if self.best is not None:
            return log_improvement(mean, variance, self.best)
        return 0.5 * np.log(variance + LEAST_VARIANCE), np.zeros(len(mean)), 0.5 / (variance + LEAST_VARIANCE)

    def _cost(self, U: Array, _: Array) -> tuple[Array, Array]:
        """Return minus the acquisition's logarithm, and its gradient. The chance's part is by forward differences."""
        mean, variance, mean_slope, variance_slope = self.posterior.with_gradients(U)
        value, by_mean, by_variance = self._log_worth(mean, variance)
        slope = by_mean[:, None] * mean_slope + by_variance[:, None] * variance_slope
        ordered = len(self.space.ordered)
        slope[:, ordered:] = 0
        if self.log_chance:
            stencils = U[:, None] + DIFFERENCE * np.eye(ordered + 1, U.shape[1], -1)
            logs = self.log_chance(stencils.reshape(-1, U.shape[1])).reshape(len(U), -1)
            value = value + logs[:, 0]
            slope[:, :ordered] += (logs[:, 1:] - logs[:, :1]) / DIFFERENCE
        return -value, -slope

    def _ranked(self, U: Array) -> Array:
        scores = self._log_worth(*self.posterior.predict(U))[0]
        if self.log_chance:
            kept = np.argsort(-scores)[:: len(U) // MOST_CHECKED + 1]
            U, scores = U[kept], scores[kept] + self.log_chance(U[kept])
        return U[np.argsort(-scores)[:OFFERED]]
