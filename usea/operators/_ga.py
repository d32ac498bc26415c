"""The GA operator, Algorithm 2."""

from dataclasses import dataclass

import numpy as np

from usea.shared.checks import check_choice, check_flag, check_range
from usea.shared.types import Array

from ._base import Population
from .variation import polynomial_mutation, simulated_binary_crossover

ATTEMPTS = 10  # broods, after which there may be fewer distinct offspring than were asked for


@dataclass(frozen=True)
class GA:
    """This operator breeds by simulated binary crossover and polynomial mutation.

    A pair has un-evaluated parents with probability `beta1`: then two with probability `beta2`, else one.
    `selection` draws un-evaluated parents by "tournament" on their predictions, or "uniform"ly.
    With `distinct`, an offspring that repeats a parent or another offspring is bred again, as pymoo does by default.

    >>> optimiser = usea.USEA([(-5, 5)] * 10, operator=usea.operators.GA(beta2=0.5), seed=1)
    >>> optimiser.tell(X := optimiser.ask(50), (X**2).sum(axis=1))
    >>> optimiser.ask().shape
    (1, 10)
    """

    beta1: float = 1.0
    beta2: float = 0.8
    selection: str = "tournament"
    crossover_index: float = 20.0
    mutation_index: float = 20.0
    distinct: bool = False

    def __post_init__(self) -> None:
        check_range("beta1", self.beta1)
        check_range("beta2", self.beta2)
        check_choice("selection", self.selection, ["tournament", "uniform"])
        check_range("crossover_index", self.crossover_index, 0, 1000)
        check_range("mutation_index", self.mutation_index, 0, 1000)
        check_flag("distinct", self.distinct)

    def __call__(self, evaluated: Population, unevaluated: Population, count: int, rng: np.random.Generator) -> Array:
        if not self.distinct:
            return self._breed(evaluated, unevaluated, count, rng)
        parents = {x.tobytes() for x in [*evaluated.X, *unevaluated.X]}
        offspring: dict[bytes, Array] = {}
        for _ in range(ATTEMPTS):
            brood = self._breed(evaluated, unevaluated, count - len(offspring), rng)
            offspring |= {x.tobytes(): x for x in brood if x.tobytes() not in parents}
            if len(offspring) == count:
                break
        return np.reshape(list(offspring.values()), (-1, evaluated.X.shape[1]))

    def _breed(self, evaluated: Population, unevaluated: Population, count: int, rng: np.random.Generator) -> Array:
        pairs = (count + 1) // 2
        parents = _select(evaluated, pairs, 2, rng)  # line 3
        if len(unevaluated):
            mix, both, side = rng.random((3, pairs))
            first = side < 0.5
            replaced = (mix < self.beta1) & ((both < self.beta2) | np.array([first, ~first]))  # lines 6-24
            others = _select(unevaluated, pairs, 2 if self.selection == "tournament" else 1, rng)  # line 4
            parents = np.where(replaced[..., None], others, parents)
        children = simulated_binary_crossover(parents[0], parents[1], self.crossover_index, rng)
        return polynomial_mutation(children[:count], self.mutation_index, rng)


def _select(population: Population, pairs: int, entrants: int, rng: np.random.Generator) -> Array:
    """Return tournament winners, in the shape (2, pairs, n). A population is sorted, so the lowest index wins."""
    return population.X[rng.integers(len(population), size=(entrants, 2, pairs)).min(axis=0)]
