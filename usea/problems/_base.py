"""What a problem is."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from usea.shared.types import Array


@dataclass(frozen=True, eq=False)
class Problem:
    """A function to minimise and its box, `bounds`, of shape (n, 2)."""

    function: Callable[[Array], Any]
    bounds: Array

    @property
    def dim(self) -> int:
        return len(self.bounds)

    def __call__(self, x: Array) -> Any:
        """The value of one point. The built-in problems also take rows of points and give one value each."""
        x = np.asarray(x, dtype=float)
        if x.shape[-1:] != (self.dim,):
            raise ValueError(f"this problem has {self.dim} variables, got points of shape {x.shape}")
        return self.function(x)
