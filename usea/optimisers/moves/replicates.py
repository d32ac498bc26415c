"""Measure a known point again, where noise hides which is best and no new point lies nearby."""

import numpy as np

from usea.shared.types import Array

from .base import Move, SearchState


class Replicates(Move):
    """LUCB (Kalyanakrishnan et al., 2012): of the best point and its most hopeful challenger, the less certain one.

    The uncertainty is that of a mean of replicates. The model's own would let one unlucky value write a point off.
    """

    ranks_itself = True
    repeats = True

    def suits(self) -> bool:
        return self.task.noisy and self.space.finite

    def propose(self, state: SearchState) -> Array:
        U, group, counts = np.unique(state.best.X, axis=0, return_inverse=True, return_counts=True)
        mean = np.bincount(group.ravel(), state.best.f) / counts
        noise = max(state.model.noise, self.settings.least_replicate_noise / np.sqrt(counts.max()))
        hope = mean - self.settings.challenger_deviations * noise / np.sqrt(counts)
        hope[mean.argmin()] = -np.inf
        order = np.argsort(hope, kind="stable")
        order[:2] = sorted(order[:2], key=lambda point: counts[point])
        return U[order]
