"""What an operator takes and gives."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from usea.shared.types import Array


@dataclass(frozen=True, eq=False)
class Population:
    """Rows `X` of the unit cube, best first, with their real or predicted values `f`."""

    X: Array
    f: Array

    def __len__(self) -> int:
        return len(self.f)

    def head(self, count: int) -> "Population":
        return Population(self.X[:count], self.f[:count])


class Operator(Protocol):
    def __call__(self, evaluated: Population, unevaluated: Population, count: int, rng: np.random.Generator) -> Array:
        """Equation 3: `count` offspring in the unit cube. `unevaluated` may be empty."""
