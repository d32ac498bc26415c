"""The rules that ship with USEA. Each sorts the candidates by one key, and keeps the first."""

from dataclasses import dataclass

import numpy as np

from usea.operators import Population
from usea.shared.checks import check_count, check_range
from usea.shared.types import Array
from usea.shared.values import scaled


@dataclass(frozen=True)
class Best:
    """Keep the best candidates, as the paper does.

    >>> usea.minimize(sum, [(0, 1)] * 3, 60, survival=usea.rules.Best()).nfev
    60
    """

    def __call__(self, candidates: Population, evaluated: Population, count: int, rng: np.random.Generator) -> Array:
        return np.arange(len(candidates))[:count]


@dataclass(frozen=True)
class Distance:
    """Keep candidates that are both good and far from the evaluated population.

    This is the weighted score of Regis and Shoemaker (2007), with ranks in place of values. The distance to the nearest
    other member of the population has the `weight`, and the rank has the rest.

    >>> usea.minimize(sum, [(0, 1)] * 3, 60, selection=usea.rules.Distance(weight=0.3)).nfev
    60
    """

    weight: float = 0.5

    def __post_init__(self) -> None:
        check_range("weight", self.weight)

    def __call__(self, candidates: Population, evaluated: Population, count: int, rng: np.random.Generator) -> Array:
        from scipy.spatial.distance import cdist

        distances = cdist(candidates.X, evaluated.X)
        distances[distances == 0] = distances.max()  # a member is not its own neighbour
        nearness = 1 - scaled(distances.min(axis=1))
        ranks = np.linspace(0, 1, len(candidates))
        return _lowest((1 - self.weight) * ranks + self.weight * nearness, count)


@dataclass(frozen=True)
class Nearest:
    """Keep the candidates nearest to the best evaluated point. As a training set, they give a local model.

    >>> usea.minimize(sum, [(0, 1)] * 3, 60, training=usea.rules.Nearest()).nfev
    60
    """

    def __call__(self, candidates: Population, evaluated: Population, count: int, rng: np.random.Generator) -> Array:
        return _lowest(((candidates.X - evaluated.X[0]) ** 2).sum(axis=1), count)


@dataclass(frozen=True)
class Random:
    """Keep candidates at random. It is the control that shows what another rule's choice is worth.

    >>> usea.minimize(sum, [(0, 1)] * 3, 60, selection=usea.rules.Random()).nfev
    60
    """

    def __call__(self, candidates: Population, evaluated: Population, count: int, rng: np.random.Generator) -> Array:
        return rng.permutation(len(candidates))[:count]


@dataclass(frozen=True)
class Recent:
    """Keep the points that were evaluated last, as GPEME does for its training set (Liu, Zhang and Gielen, 2014).

    >>> usea.minimize(sum, [(0, 1)] * 3, 60, training=usea.rules.Recent()).nfev
    60
    """

    def __call__(self, candidates: Population, evaluated: Population, count: int, rng: np.random.Generator) -> Array:
        return _lowest(candidates.age, count)


@dataclass(frozen=True)
class Aged:
    """Keep the best of the points from the last `lifespan` evaluations. If those are too few, add the youngest others.

    The (μ, κ, λ) evolution strategy limits a life in the same way (Schwefel and Rudolph, 1995). The run's result is
    still the best point of all.

    >>> usea.minimize(sum, [(0, 1)] * 3, 60, survival=usea.rules.Aged(lifespan=80)).nfev
    60
    """

    lifespan: int = 100

    def __post_init__(self) -> None:
        check_count("lifespan", self.lifespan)

    def __call__(self, candidates: Population, evaluated: Population, count: int, rng: np.random.Generator) -> Array:
        return _lowest(np.maximum(candidates.age - self.lifespan + 1, 0), count)


def _lowest(keys: Array, count: int) -> Array:
    """Return the indices of the lowest keys. Among equal keys the better candidate wins."""
    return np.argsort(keys, kind="stable")[:count]
