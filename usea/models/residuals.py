"""A model of each residual of a fit, as a Taylor series around the best point.

A fit closes in on its minimum by decades, so its points lie at all scales. With d a point's offset and t = d · d′ / ℓ²,
the change of each residual is a Gaussian process with

    k(d, d′) = t + t² + t³ + noise² (1 + δ) + δ t⁴ (1 + t)²,     δ = 1 between an evaluation and itself.

The powers of t are the series, and the last term is its remainder, by which far points count for little. As ℓ grows
this becomes the least-change quadratic of Powell (2004). The residuals share ℓ, the noise and one factorisation.
"""

import itertools

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotrs, dtrtrs

from usea.shared.types import Array
from usea.space.box import Space
from usea.task.outcome import RESIDUALS

from .base import Observations
from .kernels.terms import quadratic_terms

ROUNDING = 1e-13  # added to the diagonal of the kernel, relative to it
LEAST_SCALE = 1e-60  # of the largest change, whose square must not overflow beside an exact fit
TINY = 1e-300

# ℓ is a Euclidean length in the unit cube.
SERIES_LENGTHS = (0.03, 0.1, 0.3, 1.0, 3.0, 30.0)  # from which it takes the most likely ℓ
SERIES_NOISES = (1e-13, 1e-7, 1e-5, 1e-3, 3e-2)  # and the most likely noise
SERIES_POINTS_A_VARIABLE = 3  # that it sees
SERIES_POINTS = 60  # or, up to this many, those for a full quadratic
SERIES_SPARE_POINTS = 6  # and this many more


class ResidualModel:
    """This predicts the residuals at an offset from the centre.

    Offsets are along the ordered axes. The residuals are rotated and scaled, which keeps their sum of squares but for
    the factor `scale`², and leaves no more of them than there are points.
    """

    def __init__(self, offsets: Array, centre: Array, others: Array) -> None:
        """Fit to the residuals `centre` at the offset 0, and to `others`, a row for each of the `offsets`."""
        changes = others - centre
        sizes = np.abs(changes).max(axis=1)
        self.scale = max(float(np.abs(centre).max()), float(sizes.min()), LEAST_SCALE * float(sizes.max()), TINY)
        columns = np.column_stack([centre, changes.T]) / self.scale
        if len(columns) > columns.shape[1]:
            columns = np.linalg.qr(columns, mode="r")
        self.residuals, changes = columns[:, 0], columns[:, 1:].T
        self._offsets = offsets
        products = offsets @ offsets.T
        options = itertools.product(SERIES_LENGTHS, SERIES_NOISES)
        _, self.length, self._factor, self._sizes = max(
            (_evidence(products, changes, length, noise) for length, noise in options), key=lambda found: found[0]
        )
        self._alpha = dpotrs(self._factor, changes / self._sizes, lower=1)[0] / self._sizes

    @classmethod
    def around(cls, space: Space, data: Observations) -> "ResidualModel | None":
        """Fit to the points nearest to the centre that share its options. Return None if there are none."""
        archive, row, below = data.archive, data.centre, data.penalty
        axes = len(space.ordered)
        if RESIDUALS not in archive.responses[row]:
            return None
        count = max(SERIES_POINTS_A_VARIABLE * axes, min(quadratic_terms(axes), SERIES_POINTS))
        rows = archive.nearest_rows(row, len(archive), below)
        offsets = archive.U[rows] - archive.U[row]
        usable = offsets[:, :axes].any(axis=1) & ~offsets[:, axes:].any(axis=1)
        if space.conditions:  # an integer may open a branch too
            usable &= (
                space.active(space.from_unit(archive.U[rows])) == space.active(space.from_unit(archive.U[row]))
            ).all(1)
        usable &= [RESIDUALS in archive.responses[other] for other in rows.tolist()]
        kept = _thinned(offsets[:, :axes], np.flatnonzero(usable), count + SERIES_SPARE_POINTS)
        if not len(kept):
            return None
        centre, others = archive.responses[row][RESIDUALS], archive.stacked(rows[kept], RESIDUALS)
        return cls(offsets[kept, :axes], centre, others)

    def at(self, d: Array) -> tuple[Array, Array]:
        """Return the residuals at an offset, and their Jacobian."""
        t = self._offsets @ d / self.length**2
        slopes = (1 + 2 * t + 3 * t**2)[:, None] * self._offsets / self.length**2
        return self.residuals + (t + t**2 + t**3) @ self._alpha, self._alpha.T @ slopes

    def least_known(self, axes: Array) -> tuple[Array, float]:
        """Return the direction of the least certain slope among some axes, and the share of its prior deviation that is
        left.
        """
        explained = dtrtrs(self._factor, self._offsets / self.length / self._sizes, lower=1)[0] * axes
        variances, directions = np.linalg.eigh(np.diag(axes) - explained.T @ explained)
        return directions[:, -1], float(np.sqrt(max(variances[-1], 0)))


def _evidence(products: Array, changes: Array, length: float, noise: float) -> tuple[float, float, Array, Array]:
    """Return the log likelihood and the length, then the factor of the kernel with a unit diagonal, and the rows'
    sizes.
    """
    t = products / length**2
    K = t * (1 + t * (1 + t)) + noise**2
    own = t.diagonal()
    K[np.diag_indices_from(K)] += noise**2 + own**4 * (1 + own) ** 2 + ROUNDING * own
    sizes = np.sqrt(K.diagonal())[:, None]
    factor, failed = dpotrf(K / sizes / sizes.T, lower=1, clean=1)
    if failed:
        return -np.inf, length, np.eye(len(K)), sizes
    misfit = max((dtrtrs(factor, changes / sizes, lower=1)[0] ** 2).sum(), TINY)
    return -len(K) / 2 * np.log(misfit) - np.log(factor.diagonal() * sizes[:, 0]).sum(), length, factor, sizes


def _thinned(offsets: Array, nearest_first: Array, count: int) -> Array:
    """Keep `count` points: the nearest ones, and some others that reach out in directions which those lack."""
    if len(nearest_first) <= count:
        return nearest_first
    kept, rest = list(nearest_first[: count - offsets.shape[1]]), nearest_first[count - offsets.shape[1] :]
    directions = offsets / np.maximum(np.linalg.norm(offsets, axis=1, keepdims=True), TINY)
    information = directions[kept].T @ directions[kept]
    for weak in np.linalg.eigh(information)[1].T:
        reach = np.abs(directions[rest] @ weak)
        choice = int(np.argmax(reach >= 0.5 * reach.max()))
        kept.append(rest[choice])
        rest = np.delete(rest, choice)
    return np.array(kept)
