"""Transforms of the values, from which a local model takes the most likely (Snelson et al., 2004)."""

from typing import NamedTuple

import numpy as np

from usea.shared.types import Array

from .base import Without

TINY = 1e-300
LARGEST_EXPONENT = 300  # keeps the squares of transformed values finite

WARP_POWERS = (-0.5, 0, 0.25, 0.5, 0.75)  # above 1, a power would hide noise among the best
WARP_OFFSETS = (0.15, 0.6)  # quantiles of the values, one of which is added to them first
# The forms of a signed warp: its origin, at the least value (-1), at 0 or at the largest (1), and the quantile of the
# distances from there that is its knee. The first form only scales. An origin at one end suits a limit on a power law.
FORMS = ((0, 0.0), (0, 0.8), (0, 0.4), (-1, 0.3), (1, 0.3))


class BoxCox(NamedTuple):
    """This warps an objective to t = ((1 + y/c)^p − 1) / p, or log(1 + y/c) at p = 0 (Box and Cox, 1964)."""

    power: float  # p
    quantile: float  # of the values, which is c

    def apply(self, y: Array) -> tuple[Array, float]:
        """Return the transformed values, with unit deviation, and the logarithm of the transform's Jacobian.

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


def box_cox_family(without: Without) -> list[BoxCox]:
    """Return the warps from which a model chooses. The first one changes nothing."""
    others = [BoxCox(power, quantile) for power in WARP_POWERS for quantile in WARP_OFFSETS]
    return [BoxCox(1.0, 0.5), *(others if "warp" not in without else [])]


class SignedWarp:
    """This warps outputs whose 0 matters to t = arsinh((y − origin) / knee), less its value at y = 0.

    That is linear near the origin and logarithmic beyond. Each column has its `forms`, an index into `FORMS`. `targets`
    have a root mean square of 1, since an output's distance from 0 counts as well as its variation.
    """

    def __init__(self, Y: Array, forms: Array) -> None:
        self._Y = Y
        self._bent = np.flatnonzero(forms)
        sides, quantiles = np.array(FORMS)[forms[self._bent]].T
        own = Y[:, self._bent]
        self._origins = np.select([sides < 0, sides > 0], [own.min(axis=0, initial=0), own.max(axis=0, initial=0)], 0.0)
        places = (quantiles * (len(Y) - 1)).astype(int)
        knees = np.sort(np.abs(own - self._origins), axis=0)[places, np.arange(len(places))]
        self._knees = np.where(knees > 0, knees, 1.0)
        self._at_zero = np.arcsinh(-self._origins / self._knees)
        targets = self._unscaled(Y)
        largest = np.maximum(np.abs(targets).max(axis=0), TINY)
        spreads = largest * np.sqrt(((targets / largest) ** 2).mean(axis=0))
        self._spreads = np.where(spreads > 0, spreads, 1.0)
        self.targets = targets / self._spreads

    def apply(self, values: Array) -> Array:
        """Warp other rows in the same way."""
        return self._unscaled(values) / self._spreads

    def undo(self, targets: Array) -> Array:
        values = targets * self._spreads
        exponents = np.clip(values[:, self._bent] + self._at_zero, -LARGEST_EXPONENT, LARGEST_EXPONENT)
        values[:, self._bent] = self._origins + np.sinh(exponents) * self._knees
        return values

    def log_jacobians(self) -> Array:
        logs = -len(self._Y) * np.log(self._spreads)
        logs[self._bent] -= np.log(np.hypot(self._Y[:, self._bent] - self._origins, self._knees)).sum(axis=0)
        return logs

    def _unscaled(self, values: Array) -> Array:
        targets = values.copy()
        targets[:, self._bent] = np.arcsinh((values[:, self._bent] - self._origins) / self._knees) - self._at_zero
        return targets
