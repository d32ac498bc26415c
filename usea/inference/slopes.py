"""Estimate the slopes of a fit's residuals, and how wrong those slopes may be.

A search ends in steps so short that a program's rounding, or its noise, is all that they show. So this takes the points
from there out to some standard errors, and lets their likelihood say how large that noise is. With d a point's offset
and t = d · d′ / ℓ², each
residual is a Gaussian process with the kernel

    k(d, d′) = 1 + t + t² + t³ + δ (noise² + t⁴ (1 + t)²),     δ = 1 between an evaluation and itself.

That is a Taylor series with its remainder. It sees the differences from the best point, so the constant drops out.
"""

import functools
import itertools
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from usea.shared.types import Array

LENGTHS = (-2.5, 2.0, 0.75)  # the least logarithm of ℓ, the most, and the step of the first grid
NOISES = (-13.0, 0.0, 1.5)  # likewise for the noise
ROUNDING = 1e-13  # added to the diagonal of the kernel, relative to it
MOST_POINTS = (30, 5)  # that it sees: so many, and so many more for each variable
LOCAL = 30.0  # the change of the residuals, in units of their scatter or noise, up to which a point counts as near
MOST_STRETCH = 30.0  # of an axis, either way, by how much it changes the residuals
SHORT = 1e-3  # the length of a step below which unchanged residuals are a sign of rounding
UNCHANGED = 0.3  # the share of them that marks a step as lost in the rounding
PROBE_LENGTHS = np.geomspace(1e-7, 0.3, 14)
TINY = 1e-300


class _Factor(NamedTuple):
    lower: Array  # the Cholesky factor of the kernel with a unit diagonal
    sizes: Array  # the roots of its true diagonal, as a column

    def whiten(self, rows: Array) -> Array:
        return solve_triangular(self.lower, rows / self.sizes, lower=True, check_finite=False)


class _Kernel(NamedTuple):
    likelihood: float  # its logarithm
    scales: Array  # of the axes: their stretch over ℓ
    noise: float
    amplitude: float


class Slopes:
    """`jacobian` has a row for each residual. For a direction v, the error of `jacobian @ v` has the expected squared
    length `v @ doubt @ v`. `changes` are the residuals at the `offsets`, less those at the best point.
    """

    def __init__(self, offsets: Array, changes: Array) -> None:
        """The `changes` are in units of the residuals' scatter."""
        rows, self._noise_limits = _telling(offsets, changes)
        offsets, changes = offsets[rows], changes[rows]
        self._condensed = triangle(changes.T).T  # which has the same products, in few columns
        plain = self._most_likely(offsets, np.ones(offsets.shape[1]))
        sizes = np.linalg.norm(self._slopes(plain, offsets, self._condensed), axis=0) + TINY
        stretched = self._most_likely(offsets, np.clip(sizes / np.median(sizes), 1 / MOST_STRETCH, MOST_STRETCH))
        self._offsets, self._kernel = offsets, max(plain, stretched, key=lambda kernel: kernel.likelihood)
        self.jacobian = self._slopes(self._kernel, offsets, changes)
        self.doubt = self.doubt_with(np.empty((0, offsets.shape[1])))

    def doubt_with(self, further: Array) -> Array:
        """Return what `doubt` would be if the residuals were known at these offsets too."""
        _, scales, noise, amplitude = self._kernel
        Z = np.vstack([self._offsets, further]) * scales
        rest = np.vstack([self._factor(Z, noise, linear=False).whiten(Z), np.eye(len(scales))])
        root = solve_triangular(triangle(rest), np.diag(scales), trans=1)
        return amplitude * root.T @ root

    def is_near(self, offset: Array) -> bool:
        """Return whether a point at this offset is likely to be among those that are modelled."""
        return bool(np.linalg.norm(self.jacobian @ offset) < 0.5 * LOCAL * max(1, self._noise_limits[1]))

    def _slopes(self, kernel: _Kernel, offsets: Array, changes: Array) -> Array:
        factor = self._factor(offsets * kernel.scales, kernel.noise)
        return factor.whiten(changes).T @ factor.whiten(offsets * kernel.scales**2)

    def _most_likely(self, offsets: Array, stretch: Array) -> _Kernel:
        """Search a coarse grid of lengths and noises, and then twice a finer one around its best."""

        @functools.cache
        def kernel(logs: tuple[float, ...]) -> _Kernel:
            return self._judged(offsets, stretch / 10 ** logs[0], 10 ** logs[1])

        def best(*axes: Array) -> tuple[float, ...]:
            return max(itertools.product(*axes), key=lambda logs: kernel(logs).likelihood)

        logs = best(np.arange(*LENGTHS), np.arange(*NOISES))
        for share in (0.5, 0.2):
            steps = share * np.array([-1, 0, 1])
            logs = best(logs[0] + LENGTHS[2] * steps, logs[1] + NOISES[2] * steps)
        return kernel(logs)

    def _judged(self, offsets: Array, scales: Array, noise: float) -> _Kernel:
        """Return a kernel with its most likely amplitude. A noise beyond its limits makes it far less likely."""
        try:
            factor = self._factor(offsets * scales, noise)
        except np.linalg.LinAlgError:
            return _Kernel(-np.inf, scales, noise, 0.0)
        amplitude = max(float((factor.whiten(self._condensed) ** 2).sum()) / len(offsets), TINY)
        volume = np.log(factor.lower.diagonal() * factor.sizes[:, 0]).sum()
        size = noise * np.sqrt(amplitude)
        beyond = np.log(size / np.clip(size, *self._noise_limits))
        return _Kernel(-len(offsets) * (0.5 * np.log(amplitude) + 3 * beyond**2) - volume, scales, noise, amplitude)

    @staticmethod
    def _factor(Z: Array, noise: float, linear: bool = True) -> _Factor:
        t = Z @ Z.T
        K, own = t * (linear + t * (1 + t)) + noise**2, t.diagonal()
        K[np.diag_indices_from(K)] += noise**2 + own**4 * (1 + own) ** 2
        K[np.diag_indices_from(K)] += ROUNDING * (K.diagonal() + own * (not linear))
        sizes = np.sqrt(K.diagonal())[:, None]
        return _Factor(np.linalg.cholesky(K / sizes / sizes.T), sizes)


def triangle(matrix: Array) -> Array:
    """Return the R of a QR decomposition."""
    return np.asarray(np.linalg.qr(matrix, mode="r"))


def _telling(offsets: Array, changes: Array) -> tuple[Array, tuple[float, float]]:
    """Return the rows worth modelling, and the least and the most that the noise can be.

    A short step that leaves many residuals exactly as they were would pass for proof that there is no noise. The others
    show the size of the rounding. And no change can be much smaller than the noise.
    """
    lengths, varying = np.linalg.norm(offsets, axis=1), changes[:, changes.any(axis=0)]
    places, seen = np.zeros((1, offsets.shape[1])), np.zeros((1, varying.shape[1]))
    kept, quanta = [], []
    for row in np.argsort(-lengths, kind="stable").tolist() if varying.size else []:
        distances = np.linalg.norm(places - offsets[row], axis=1)
        gaps = np.abs(varying[row] - seen[distances.argmin()])
        if distances.min() < SHORT and (gaps == 0).mean() > UNCHANGED:
            quanta += [np.median(gaps[gaps > 0])] if gaps.any() else []
        else:
            kept.append(row)
            places, seen = np.vstack([places, offsets[row]]), np.vstack([seen, varying[row]])
    rows = np.array(kept or np.argsort(-lengths)[: 2 * offsets.shape[1]], np.intp)
    sizes = np.linalg.norm(changes[rows], axis=1)
    least = float(min(quanta, default=0.0) * np.sqrt(varying.shape[1] / 12))
    most = max(2 * least, sizes[sizes > 0].min(initial=np.inf) if sizes.any() else 0.0, TINY)
    enough = np.sort(sizes)[: 2 * offsets.shape[1] + 2][-1]
    rows = np.sort(rows[sizes <= max(LOCAL * max(1, most), enough)])
    count = MOST_POINTS[0] + MOST_POINTS[1] * offsets.shape[1]
    if len(rows) > count:  # the latest are a run's probes
        earlier = rows[: -count // 2]
        rows = np.append(earlier[np.argsort(lengths[earlier])[: count // 2]], rows[-count // 2 :])
    return rows, (least, most)
