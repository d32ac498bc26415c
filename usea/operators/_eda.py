"""The EDA operator: Algorithm 4, then the cheap local search of EDA/LS (Zhou, Sun and Zhang, 2015)."""

from dataclasses import dataclass

import numpy as np

from usea.shared.checks import check_count, check_range
from usea.shared.types import Array

from ._base import Population


@dataclass(frozen=True)
class EDA:
    """Sample a variable-width histogram with `bins` (K) bins over both populations.

    With probability `local_rate` a coordinate then moves to the vertex of a parabola through three neighbours in
    rank among the best `local_share` of the evaluated population.

    >>> optimiser = usea.USEA([(-5, 5)] * 10, operator=usea.operators.EDA(bins=15), seed=1)
    >>> optimiser.tell(X := optimiser.ask(50), (X**2).sum(axis=1))
    >>> optimiser.ask().shape
    (1, 10)
    """

    bins: int = 10
    local_share: float = 0.2
    local_rate: float = 0.2

    def __post_init__(self) -> None:
        check_count("bins", self.bins, 3, 10_000)
        check_range("local_share", self.local_share)
        check_range("local_rate", self.local_rate)

    def __call__(self, evaluated: Population, unevaluated: Population, count: int, rng: np.random.Generator) -> Array:
        from ._eda_kernels import local_search, sample_histogram

        dim = evaluated.X.shape[1]
        offspring = sample_histogram(np.concatenate([evaluated.X, unevaluated.X]), self.bins, rng.random((dim, count)))
        elite = int(self.local_share * len(evaluated))
        if elite >= 3:
            local_search(offspring, evaluated.X, evaluated.f, elite, self.local_rate, rng.random((count, dim + 1)))
        return offspring
