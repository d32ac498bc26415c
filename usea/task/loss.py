"""The loss of a fit. A robust one turns each residual into another, whose square counts a far measurement less.

The names and the formulas are those of scipy's `least_squares`.
"""

import math
from dataclasses import dataclass

import numpy as np

from usea.shared.checks import check_choice, check_range
from usea.shared.types import Array

LOSSES = ("linear", "soft_l1", "huber", "cauchy")


@dataclass(frozen=True)
class Loss:
    name: str = "linear"
    scale: float = 1.0  # the size of a residual from which on it counts as an outlier

    def __post_init__(self) -> None:
        if self.name == "log":
            raise ValueError("for a logarithmic loss, let fun return np.log(model / measured) as its residuals")
        check_choice("loss", self.name, LOSSES)
        check_range("f_scale", self.scale, 1e-300, 1e300)

    def __str__(self) -> str:
        return "plain squares" if self.is_plain else f"the loss {self.name} at a scale of {self.scale:g}"

    @property
    def is_plain(self) -> bool:
        return self.name == "linear"

    def apply(self, residuals: Array) -> Array:
        if self.is_plain:
            return residuals
        z = np.abs(residuals) / self.scale
        with np.errstate(over="ignore", invalid="ignore"):
            if self.name == "soft_l1":
                z = z * np.sqrt(2 / (1 + np.hypot(1, z)))
            else:
                z = np.where(z <= 1, z, np.sqrt(2 * z - 1)) if self.name == "huber" else np.sqrt(np.log1p(z**2))
        return np.copysign(self.scale * z, residuals)

    def undo(self, residuals: Array) -> Array:
        if self.is_plain:
            return residuals
        z = np.abs(residuals) / self.scale
        if self.name == "soft_l1":
            z = z * np.hypot(1, z / 2)
        elif self.name == "huber":
            z = np.where(z <= 1, z, (z**2 + 1) / 2)
        else:
            z = np.sqrt(np.expm1(np.minimum(z**2, math.log(1e300))))
        return np.copysign(self.scale * z, residuals)
