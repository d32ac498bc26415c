"""Box-Cox transforms of the values, from which the model of USEA+ takes the most likely."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from usea.shared.types import Array

TINY = 1e-300
LARGEST_EXPONENT = 300  # keeps the squares of transformed values finite


class Warp(NamedTuple):
    power: float
    quantile: float  # of the values, which is added to them first

    def apply(self, y: Array) -> tuple[Array, float]:
        """The transformed values, with unit deviation, and the logarithm of the transform's Jacobian.

        `y` must rise from 0.
        """
        offset = max(y[int(self.quantile * (len(y) - 1))] or 1.0, TINY)
        logs = np.log1p(y / offset)
        target = logs
        if self.power != 0:
            target = np.expm1(np.minimum(self.power * logs, LARGEST_EXPONENT)) / self.power
        spread = target.std() or 1.0
        log_jacobian = (self.power - 1) * logs.sum() - len(y) * (np.log(offset) + np.log(spread))
        return target / spread, log_jacobian


IDENTITY = Warp(1.0, 0.5)
WARPS = [IDENTITY] + [
    Warp(power, quantile) for power in (-0.5, 0, 0.25, 0.5, 0.75, 1.5, 2.5) for quantile in (0.15, 0.6)
]


def most_likely(warps: Sequence[Warp], y: Array, cholesky: Array) -> Warp:
    """The warp under which `y` is most likely, for a kernel matrix with this factor and any amplitude."""
    from scipy.linalg.lapack import dtrtrs

    targets, log_jacobians = zip(*(warp.apply(y) for warp in warps), strict=True)
    misfit = (dtrtrs(cholesky, np.transpose(targets), lower=1)[0] ** 2).sum(axis=0)
    return warps[int(np.argmax(log_jacobians - len(y) / 2 * np.log(np.maximum(misfit, TINY))))]
