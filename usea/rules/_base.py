"""The interface of a rule: the candidates that it takes, and the indices that it gives."""

from typing import Any, Protocol

import numpy as np

from usea.operators import Population
from usea.shared.types import Array


class Rule(Protocol):
    """A rule returns the indices of the `candidates` to keep, usually `count` of them, in any order.

    The candidates come best first. For `selection` they are the offspring, with their predicted values. For `training`
    and `survival` they are all the evaluated points that have a value. `evaluated` is the evaluated population, which
    for `survival` is that of the last generation.

    >>> def every_second(candidates, evaluated, count, rng):
    ...     return np.arange(len(candidates))[::2][:count]
    >>> usea.minimize(sum, [(0, 1)] * 3, 60, selection=every_second).nfev
    60
    """

    def __call__(self, candidates: Population, evaluated: Population, count: int, rng: np.random.Generator) -> Array:
        """Return indices into `candidates`. There may be fewer candidates than `count`."""


def checked_indices(part: str, kept: Any, size: int, least: int) -> Array:
    """Return what a rule kept of `size` candidates as ascending indices, so that the best comes first."""
    indices = np.asarray(kept)
    if indices.ndim != 1 or (len(indices) and indices.dtype.kind not in "iu"):
        found = f"values of type {indices.dtype} and shape {indices.shape}" if indices.ndim else type(kept).__name__
        raise ValueError(f"the {part} rule must return a list of indices of its candidates, got {found}")
    indices = np.sort(indices).astype(np.intp)
    if len(indices) < least:
        raise ValueError(f"the {part} rule must keep at least {least} candidates, and it kept {len(indices)}")
    if len(indices) and not 0 <= indices[0] <= indices[-1] < size:
        stray = indices[0] if indices[0] < 0 else indices[-1]
        raise ValueError(f"the {part} rule returned the index {stray}, and its candidates are 0 to {size - 1}")
    if (indices[1:] == indices[:-1]).any():
        raise ValueError(f"the {part} rule returned an index twice")
    return indices
