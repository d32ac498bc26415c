"""The DE operator, Algorithm 3."""

from dataclasses import dataclass

import numpy as np

from usea.shared.checks import check_choice, check_flag, check_range
from usea.shared.types import Array

from ._base import Population
from .variation import REPAIRS, VARIANTS, binomial_crossover, distinct_others, polynomial_mutation, repair


@dataclass(frozen=True)
class DE:
    """This is differential evolution.

    Targets and the best point are evaluated solutions, and the random points come from both populations.

    The paper leaves open the boundary `repair` ("clip", "reflect" or "midpoint") and whether polynomial
    `mutation` follows. With `donors="elite"` the random points are the un-evaluated solutions and only as many of the
    best evaluated ones as make N in all. That reading was inferred from the paper's tables, against its text.

    >>> optimiser = usea.USEA([(-5, 5)] * 10, operator=usea.operators.DE("rand/1", F=0.7), seed=1)
    >>> optimiser.tell(X := optimiser.ask(50), (X**2).sum(axis=1))
    >>> optimiser.ask().shape
    (1, 10)
    """

    variant: str = "best/2"
    F: float = 0.5
    Cr: float = 0.9
    repair: str = "midpoint"
    mutation: bool = False
    donors: str = "all"

    def __post_init__(self) -> None:
        check_choice("variant", self.variant, VARIANTS)
        check_range("F", self.F, 0, 2)
        check_range("Cr", self.Cr)
        check_choice("repair", self.repair, REPAIRS)
        check_flag("mutation", self.mutation)
        check_choice("donors", self.donors, ["all", "elite"])

    def __call__(self, evaluated: Population, unevaluated: Population, count: int, rng: np.random.Generator) -> Array:
        elite = len(evaluated) if self.donors == "all" else max(len(evaluated) - len(unevaluated), 1)
        pool = np.concatenate([evaluated.X[:elite], unevaluated.X])  # line 2
        own = np.arange(count) % len(evaluated)
        targets = evaluated.X[own]
        # A target that is not in the pool leaves out one of the pool's points all the same.
        donors = pool[distinct_others(own % len(pool), len(pool), 5, rng)]
        mutants = VARIANTS[self.variant](targets, pool[0], donors, self.F)
        trials = repair(binomial_crossover(targets, mutants, self.Cr, rng), targets, self.repair)
        return polynomial_mutation(trials, 20.0, rng) if self.mutation else trials
