"""Random rotations, which make the variables of a function interact."""

import numpy as np

from usea.shared.types import Array


def random_rotation(dim: int, rng: np.random.Generator) -> Array:
    """Return an orthogonal matrix from the Haar distribution (Mezzadri, 2007)."""
    Q, R = np.linalg.qr(rng.standard_normal((dim, dim)))
    return Q * np.sign(np.diag(R))
