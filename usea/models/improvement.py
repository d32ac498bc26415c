"""Expected improvement (Jones et al., 1998), as a logarithm so that it never rounds to 0 (Ament et al., 2023)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import erfcx

from usea.numerics.descent import descend
from usea.shared.types import Array
from usea.space.box import Space
from usea.surrogates.matern import Posterior

LEAST_VARIANCE = 1e-14
SCORES = (-1e3, 30.0)  # the range of a standardised gain in which the formula keeps its digits

DESCENT_ITERATIONS = 6  # of each descent
OFFERED = 40  # candidates, in case the best are repeats or likely to fail


class Offer(NamedTuple):
    U: Array  # best first
    gain: float  # that the first is expected to bring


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

    def maximise(self, samples: list[Array], starts: int, box: Array) -> Offer:
        """Descend within the `box` from the most promising `starts` points of each sample. Choices stay as they are."""
        leading = [self._ranked(sample).U for sample in samples]
        first = np.concatenate([U[:starts] for U in leading])
        ends = descend(self._cost, first, box[0], box[1], DESCENT_ITERATIONS)[0]
        return self._ranked(np.concatenate([ends, *leading]))

    def _cost(self, U: Array, _: Array) -> tuple[Array, Array]:
        """Return minus the log expected improvement, and its gradient.

        It ignores the constraints, so a descent that ends beyond them ranks behind its start.
        """
        mean, variance, mean_slope, variance_slope = self.posterior.with_gradients(U)
        value, by_mean, by_variance = log_improvement(mean, variance, self.best)
        slope = by_mean[:, None] * mean_slope + by_variance[:, None] * variance_slope
        slope[:, len(self.space.ordered) :] = 0
        return -value, -slope

    def _ranked(self, U: Array) -> Offer:
        U = self.space.snap(U)
        scores = log_improvement(*self.posterior.predict(U), self.best)[0]
        if self.log_chance:
            scores = scores + self.log_chance(U)
        return Offer(U[np.argsort(-scores)[:OFFERED]], float(np.exp(scores.max())))
