"""Measure a known point again, where noise hides which is best and no new point lies nearby."""

import numpy as np

from usea.optimisers.plus.state import SearchState
from usea.shared.types import Array

from .base import Move

CHALLENGER_DEVIATIONS = 2.0  # of optimism, by which a replicate picks the best point's challenger
LEAST_REPLICATE_NOISE = 1.0  # the noise that it assumes at first, over the values' deviation


class Replicates(Move):
    """It repeats the best point or its strongest challenger, as in LUCB (Kalyanakrishnan et al., 2012).

    The uncertainty is that of a mean of replicates. The model's own would let one unlucky value write a point off.
    """

    precedence = 120
    ranks_itself = True
    repeats = True

    def suits(self) -> bool:
        return self.task.noisy and self.space.finite

    def propose(self, state: SearchState) -> Array:
        U, group, counts = np.unique(state.best.X, axis=0, return_inverse=True, return_counts=True)
        mean = np.bincount(group.ravel(), state.best.f) / counts
        noise = max(state.model.noise, LEAST_REPLICATE_NOISE / np.sqrt(counts.max()))
        hope = mean - CHALLENGER_DEVIATIONS * noise / np.sqrt(counts)
        hope[mean.argmin()] = -np.inf
        order = np.argsort(hope, kind="stable")
        order[:2] = sorted(order[:2], key=lambda point: counts[point])
        return U[order]
