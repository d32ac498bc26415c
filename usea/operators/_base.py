"""The interface of an operator: the populations that it takes, and the offspring that it gives."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from usea.shared.types import Array


@dataclass(frozen=True, eq=False)
class Population:
    """A population is rows `X` of the unit cube, best first, with their real or predicted values `f`.

    `age` counts the evaluations since each point's own. It is 0 for the latest point, and for un-evaluated ones.

    >>> usea.operators.Population(np.array([[0.2, 0.9], [0.5, 0.1]]), np.array([1.0, 3.0])).X[0].tolist()
    [0.2, 0.9]
    """

    X: Array
    f: Array
    age: Array = field(default_factory=lambda: np.empty(0, int))

    def __post_init__(self) -> None:
        if not len(self.age):
            object.__setattr__(self, "age", np.zeros(len(self.f), int))

    def __len__(self) -> int:
        return len(self.f)

    def head(self, count: int) -> "Population":
        return self.take(slice(count))

    def take(self, indices: Array | slice) -> "Population":
        return Population(self.X[indices], self.f[indices], self.age[indices])


class Operator(Protocol):
    """An operator breeds rows of the unit cube from the evaluated population and the un-evaluated one.

    >>> def near_the_best(evaluated, unevaluated, count, rng):
    ...     return rng.normal(evaluated.X[0], 0.05, (count, evaluated.X.shape[1])).clip(0, 1)
    >>> usea.minimize(sum, [(0, 1)] * 3, 60, operator=near_the_best).nfev
    60
    """

    def __call__(self, evaluated: Population, unevaluated: Population, count: int, rng: np.random.Generator) -> Array:
        """Return `count` offspring in the unit cube (equation 3). `unevaluated` may be empty."""
