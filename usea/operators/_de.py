"""The DE operator, Algorithm 3."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._checks import check_choice, check_flag, check_range
from .._types import Array
from ._base import Population
from ._variation import REPAIRS, binomial_crossover, distinct_others, polynomial_mutation, repair

# Equations 4-8: the mutant from the target x, the best point, five random points r and the scale F.
VARIANTS: dict[str, Callable[[Array, Array, Array, float | Array], Array]] = {
    "rand/1": lambda x, best, r, F: r[0] + F * (r[1] - r[2]),
    "rand/2": lambda x, best, r, F: r[0] + F * (r[1] - r[2] + r[3] - r[4]),
    "best/1": lambda x, best, r, F: best + F * (r[0] - r[1]),
    "best/2": lambda x, best, r, F: best + F * (r[0] - r[1] + r[2] - r[3]),
    "current-to-best/1": lambda x, best, r, F: x + F * (best - x + r[0] - r[1]),
}


@dataclass(frozen=True)
class DE:
    """Targets and the best point are evaluated solutions; the random points come from both populations.

    The paper leaves open the boundary `repair` ("clip", "reflect" or "midpoint") and whether polynomial
    `mutation` follows.
    """

    variant: str = "best/2"
    F: float = 0.5
    Cr: float = 0.9
    repair: str = "midpoint"
    mutation: bool = False

    def __post_init__(self) -> None:
        check_choice("variant", self.variant, VARIANTS)
        check_range("F", self.F, 0, 2)
        check_range("Cr", self.Cr)
        check_choice("repair", self.repair, REPAIRS)
        check_flag("mutation", self.mutation)

    def __call__(self, evaluated: Population, unevaluated: Population, count: int, rng: np.random.Generator) -> Array:
        pool = np.concatenate([evaluated.X, unevaluated.X])  # line 2
        own = np.arange(count) % len(evaluated)
        targets = pool[own]
        mutants = VARIANTS[self.variant](targets, pool[0], pool[distinct_others(own, len(pool), 5, rng)], self.F)
        trials = repair(binomial_crossover(targets, mutants, self.Cr, rng), targets, self.repair)
        return polynomial_mutation(trials, 20.0, rng) if self.mutation else trials
