"""The metric of USEA+: an estimate of the curvature, by which it measures distances and shapes its steps."""

import numpy as np

from usea.shared.types import Array

LEAST_CURVATURE = 1e-9  # of the largest, below which rounding could make one negative

METRIC_RATE_ENTRIES = 40  # it moves this over n² of the way to each new estimate
METRIC_RATES = (0.05, 0.3)  # the least and the most of that share
METRIC_FLOOR = 1e-7  # its least curvature, as a share of the mean one
METRIC_SHRINKAGE = 1e-3  # of a covariance's mean variance, added for directions that the points lack


class Metric:
    """The metric is a positive definite matrix of determinant 1, with the roots `root` and `inverse_root`."""

    def __init__(self, dim: int) -> None:
        self._rate = np.clip(METRIC_RATE_ENTRIES / max(dim, 1) ** 2, *METRIC_RATES)
        self._logarithm = np.zeros((dim, dim))
        self.root = self.inverse_root = np.eye(dim)

    def learn(self, points: Array, slopes: Array, basis: Array) -> None:
        """Update the metric from the gradients at some points, both in the coordinates `offsets @ basis`.

        The estimate is the H for which cov(slopes) = H cov(points) H. On a quadratic that is the Hessian. On anything
        else it is the curvature across all the points, which ripples and kinks disturb far less than one at a point.
        """
        if not np.ptp(slopes, axis=0).any() or not np.ptp(points, axis=0).any():
            return
        shrinkage = METRIC_SHRINKAGE
        factor = np.linalg.cholesky(_covariance(points, shrinkage))
        squares, vectors = np.linalg.eigh(factor.T @ _covariance(slopes, shrinkage) @ factor)
        directions = basis @ np.linalg.solve(factor.T, vectors)
        curvatures, vectors = np.linalg.eigh((directions * np.sqrt(np.abs(squares))) @ directions.T)

        # Averaging logarithms keeps the metric positive definite.
        curvatures = np.abs(curvatures) / np.abs(curvatures).max()
        logs = np.log(curvatures + METRIC_FLOOR * curvatures.mean())
        self._logarithm += self._rate * ((vectors * (logs - logs.mean())) @ vectors.T - self._logarithm)
        self._take_roots(*np.linalg.eigh(self._logarithm))

    def ascend(self, gradient: Array, length: float) -> None:
        """Stretch the whitened coordinates along a gradient, such as the likelihood's, by at most exp(`length`).

        The step is M ← √M exp(S) √M, which stays positive definite, as in xNES (Glasmachers et al., 2010).
        """
        slopes, vectors = np.linalg.eigh(gradient)
        stretch = (vectors * np.exp(length * np.tanh(slopes - slopes.mean()))) @ vectors.T
        curvatures, vectors = np.linalg.eigh(self.root @ stretch @ self.root)
        logs = np.log(np.maximum(curvatures, LEAST_CURVATURE * curvatures.max()))
        logs -= logs.mean()
        self._logarithm = (vectors * logs) @ vectors.T
        self._take_roots(logs, vectors)

    def _take_roots(self, logs: Array, vectors: Array) -> None:
        self.root = (vectors * np.exp(0.5 * logs)) @ vectors.T
        self.inverse_root = (vectors * np.exp(-0.5 * logs)) @ vectors.T


def _covariance(rows: Array, shrinkage: float) -> Array:
    """Return the rows' covariance up to a factor, with `shrinkage` of its mean variance added to the diagonal."""
    centred = rows - rows.mean(axis=0)
    centred /= np.abs(centred).max()
    products = centred.T @ centred
    return products + shrinkage * products.diagonal().mean() * np.eye(len(products))
