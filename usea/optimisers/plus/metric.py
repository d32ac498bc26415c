"""The metric of USEA+: an estimate of the curvature, by which it measures distances and shapes its steps."""

import numpy as np

from usea.shared.types import Array

RATES = (0.05, 0.3)  # the least and the most share of the way to a new estimate that it goes in one step
RATE_ENTRIES = 40  # between those, the share is this over the number of entries, n², since each needs its evidence
FLOOR = 1e-7  # its least curvature, as a share of the mean one
SHRINKAGE = 1e-3  # of a covariance's mean variance, added to each, for the directions that the points do not cover


class Metric:
    """`root` and `inverse_root` are its square roots. Its determinant is 1."""

    def __init__(self, dim: int) -> None:
        self._rate = np.clip(RATE_ENTRIES / max(dim, 1) ** 2, *RATES)
        self._logarithm = np.zeros((dim, dim))
        self.root = self.inverse_root = np.eye(dim)

    def learn(self, points: Array, slopes: Array, basis: Array) -> None:
        """From the gradients at some points, both in the coordinates `offsets @ basis`.

        The estimate is the H for which cov(slopes) = H cov(points) H. On a quadratic that is the Hessian. On anything
        else it is the curvature across all the points, which ripples and kinks disturb far less than one at a point.
        """
        if not np.ptp(slopes, axis=0).any() or not np.ptp(points, axis=0).any():
            return
        factor = np.linalg.cholesky(_covariance(points))
        squares, vectors = np.linalg.eigh(factor.T @ _covariance(slopes) @ factor)
        directions = basis @ np.linalg.solve(factor.T, vectors)
        curvatures, vectors = np.linalg.eigh((directions * np.sqrt(np.abs(squares))) @ directions.T)

        # Averaging logarithms keeps the metric positive definite.
        curvatures = np.abs(curvatures) / np.abs(curvatures).max()
        logs = np.log(curvatures + FLOOR * curvatures.mean())
        self._logarithm += self._rate * ((vectors * (logs - logs.mean())) @ vectors.T - self._logarithm)
        logs, vectors = np.linalg.eigh(self._logarithm)
        self.root = (vectors * np.exp(0.5 * logs)) @ vectors.T
        self.inverse_root = (vectors * np.exp(-0.5 * logs)) @ vectors.T


def _covariance(rows: Array) -> Array:
    """Up to a factor."""
    centred = rows - rows.mean(axis=0)
    centred /= np.abs(centred).max()
    products = centred.T @ centred
    return products + SHRINKAGE * products.diagonal().mean() * np.eye(len(products))
