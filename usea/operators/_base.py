"""What an operator takes and gives."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from usea.shared.types import Array


@dataclass(frozen=True, eq=False)
class Population:
    """Rows `X` of the unit cube, best first, with their real or predicted values `f`.

    >>> usea.operators.Population(np.array([[0.2, 0.9], [0.5, 0.1]]), np.array([1.0, 3.0])).X[0].tolist()
    [0.2, 0.9]
    """

    X: Array
    f: Array

    def __len__(self) -> int:
        return len(self.f)

    def head(self, count: int) -> "Population":
        return Population(self.X[:count], self.f[:count])


class Operator(Protocol):
    """Breeds `count` rows of the unit cube from the evaluated population and the un-evaluated one.

    >>> def near_the_best(evaluated, unevaluated, count, rng):
    ...     return rng.normal(evaluated.X[0], 0.05, (count, evaluated.X.shape[1])).clip(0, 1)
    >>> usea.minimize(sum, [(0, 1)] * 3, 60, operator=near_the_best).nfev
    60
    """

    def __call__(self, evaluated: Population, unevaluated: Population, count: int, rng: np.random.Generator) -> Array:
        """Equation 3: `count` offspring in the unit cube. `unevaluated` may be empty."""
