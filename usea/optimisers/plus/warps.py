"""Transforms of the values, from which a model of USEA+ takes the most likely."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from usea.shared.types import Array

TINY = 1e-300
LARGEST_EXPONENT = 300  # keeps the squares of transformed values finite


class Warp(NamedTuple):
    """Box-Cox, for an objective."""

    power: float
    quantile: float  # of the values, which is added to them first

    def apply(self, y: Array) -> tuple[Array, float]:
        """The transformed values, with unit deviation, and the logarithm of the transform's Jacobian.

        The least of `y` must be 0.
        """
        offset = max(np.sort(y)[int(self.quantile * (len(y) - 1))] or 1.0, TINY)
        logs = np.log1p(y / offset)
        target = logs
        if self.power != 0:
            target = np.expm1(np.minimum(self.power * logs, LARGEST_EXPONENT)) / self.power
        spread = target.std() or 1.0
        log_jacobian = (self.power - 1) * logs.sum() - len(y) * (np.log(offset) + np.log(spread))
        return target / spread, log_jacobian


class SignedWarp(NamedTuple):
    """For a constraint: keeps 0 and the sign, and is logarithmic beyond a `quantile` of the sizes, if it has one."""

    quantile: float | None

    def apply(self, y: Array) -> tuple[Array, float]:
        target, spread = self._unscaled(y, y), self._spread(y)
        log_jacobian = -len(y) * np.log(spread)
        if self.quantile is not None:
            log_jacobian -= np.log(np.hypot(y, self._knee(y))).sum()
        return target / spread, log_jacobian

    def apply_to(self, values: Array, y: Array) -> Array:
        """Other values, under the transform that `apply` takes for `y`."""
        return self._unscaled(values, y) / self._spread(y)

    def _knee(self, y: Array) -> float:
        return float(np.sort(np.abs(y))[int((self.quantile or 0) * (len(y) - 1))]) or 1.0

    def _unscaled(self, values: Array, y: Array) -> Array:
        if self.quantile is None:
            return values
        return np.arcsinh(values / self._knee(y))

    def _spread(self, y: Array) -> float:
        """The root mean square, since a constraint's distance from 0 counts as well as its variation."""
        target = self._unscaled(y, y)
        largest = np.abs(target).max()
        return float(largest * np.sqrt(((target / largest) ** 2).mean())) if largest else 1.0


AnyWarp = Warp | SignedWarp
SIGNED_WARPS = [SignedWarp(None), SignedWarp(0.8), SignedWarp(0.4)]
IDENTITY = Warp(1.0, 0.5)
# No power is above 1. That would squeeze the best values together, which passes for a good fit on rough or noisy ones.
WARPS = [IDENTITY] + [Warp(power, quantile) for power in (-0.5, 0, 0.25, 0.5, 0.75) for quantile in (0.15, 0.6)]


class Evidence(NamedTuple):
    warp: AnyWarp
    log_likelihood: float  # up to a constant
    amplitude: float  # the factor on the kernel at which that is reached


def most_likely(warps: Sequence[AnyWarp], y: Array, cholesky: Array) -> Evidence:
    """The warp under which `y` is most likely, for a kernel matrix with this factor and any amplitude."""
    from scipy.linalg.lapack import dtrtrs

    targets, log_jacobians = zip(*(warp.apply(y) for warp in warps), strict=True)
    amplitudes = np.maximum((dtrtrs(cholesky, np.transpose(targets), lower=1)[0] ** 2).mean(axis=0), TINY)
    likelihoods = log_jacobians - len(y) / 2 * np.log(amplitudes) - np.log(cholesky.diagonal()).sum()
    best = int(np.argmax(likelihoods))
    return Evidence(warps[best], float(likelihoods[best]), float(amplitudes[best]))
