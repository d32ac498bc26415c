"""Start designs in the unit cube."""

import numpy as np

from usea.shared.types import Array


def latin_hypercube(count: int, dim: int, rng: np.random.Generator) -> Array:
    """Draw a Latin hypercube in the unit cube. Importing scipy.stats for that would take half a second."""
    strata = rng.permuted(np.tile(np.arange(count)[:, None], dim), axis=0)
    return (strata + rng.random((count, dim))) / count
