"""Test whether a function is additive: f(x) = Σ gᵢ(xᵢ).

If it is, and two points x and z swap some coordinates, the sum of their values stays the same. This is the test of
differential grouping (Omidvar et al., 2014), for half of all the pairs of variables at once.
"""

import numpy as np

from usea.shared.types import Array
from usea.task.archive import Archive

SAME = 1e-9  # the distance in any coordinate within which a row of the archive is a point that was asked for


class AdditivityTest:
    """The test crosses the best point with a good one far away, since near a minimum much looks additive."""

    def __init__(self, archive: Archive, rows: Array, rng: np.random.Generator) -> None:
        """Choose the parents among `rows`, which are the best of the archive in order."""
        distances = np.linalg.norm(archive.U[rows] - archive.U[rows[0]], axis=1)
        self._parents = rows[[0, int(np.argmax(distances >= 0.5 * distances.max()))]]
        x, z = archive.U[self._parents]
        by_difference = np.argsort(np.abs(x - z), kind="stable")
        swapped = np.isin(np.arange(len(x)), by_difference[rng.integers(2) :: 2])
        self.children = np.array([np.where(swapped, z, x), np.where(swapped, x, z)])

    def interaction(self, archive: Archive) -> float | None:
        """Return the change of the sum, as a share of the values' spread.

        It is None until both children have a value.
        """
        rows = [np.flatnonzero(np.abs(archive.U - child).max(axis=1) < SAME) for child in self.children]
        if not all(map(len, rows)):
            return None
        if np.isin(np.hstack(rows), self._parents).any():  # they differ in one coordinate, which shows nothing
            return np.inf
        values = 0.25 * archive.y[[*self._parents, *(found[0] for found in rows)]]  # quartered, to stay finite
        spread = np.ptp(values) if np.isfinite(values).all() else 0.0
        return float(abs(values @ [1, 1, -1, -1]) / spread) if spread else np.inf
