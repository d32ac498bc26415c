"""The model of the whole box: a Gaussian process with a length scale for each variable, to find those that matter."""

from typing import NamedTuple

import numpy as np

from usea.optimisers.archive import Archive
from usea.shared.descent import descend
from usea.shared.distances import squared_distances
from usea.shared.types import Array
from usea.shared.values import scaled
from usea.surrogates.matern import Kernel, Posterior, log_likelihood

ORDER = 2.5  # of the Matérn kernel
BEST_POINTS = 30  # the model sees this many of the best points,
OTHER_POINTS = 90  # and this many from all other ranks
FAILURES = 50  # and this many of the latest failures
NEIGHBOURS = 3  # of each of those
RETUNE_GROWTH = 1.08  # of the archive, between two fits of the hyperparameters
ITERATIONS = 10  # of L-BFGS in such a fit
PULL_BACK = 0.2  # the share of the way to the prior's centre that it starts from, so that no early fit sticks
APART = 0.05  # the root mean square distance of points that count as spread out
SKEWED = 8.0  # the highest value over the typical one, both above the least, beyond which logarithms are modelled
TYPICAL = 0.35  # the quantile of that value, among points that are spread out


class Prior(NamedTuple):
    """Normal, within limits."""

    centre: float
    deviation: float
    least: float
    most: float


# For values of unit deviation. All but the constant mean are logarithms.
LENGTH = Prior(np.log(0.25), 1.0, np.log(0.01), np.log(100))  # its centre grows with √n (Hvarfner et al., 2024)
AMPLITUDE = Prior(0.0, 1.5, -4.0, 6.0)
NOISE = Prior(-8.0, 3.0, -14.0, 0.0)
MEAN = Prior(0.0, 1.0, -5.0, 8.0)


class GlobalModel:
    """After `fit`, `U` and `t` are its points and their transformed values less the mean, best first."""

    def __init__(self, dim: int, warp: bool = True) -> None:
        length = LENGTH._replace(centre=LENGTH.centre + 0.5 * np.log(max(dim, 1)))
        priors = np.array([length] * dim + [AMPLITUDE, NOISE, MEAN])
        self._centre, self._deviation, self._least, self._most = priors.T.copy()
        self._parameters = self._centre
        self._warp = warp
        self._tuned_at = 0

    @property
    def kernel(self) -> Kernel:
        return _kernel(self._parameters)

    @property
    def relevance(self) -> Array:
        """For each axis, 1 if it matters as much as any, and towards 0 as its length scale grows beyond theirs."""
        lengths = self.kernel.lengths
        return np.minimum(1, 2 * np.sort(lengths)[:2].max() / lengths)

    def fit(self, archive: Archive, pending: Array) -> None:
        """Pending points get their predicted values, and failed ones at least the worst of their neighbours'."""
        rows = archive.best_rows(len(archive))
        if len(rows) > BEST_POINTS + OTHER_POINTS:
            others = np.linspace(BEST_POINTS, len(rows) - 1, OTHER_POINTS).astype(int)
            rows = np.append(rows[:BEST_POINTS], rows[others])
        U, y = archive.U[rows], scaled(archive.y[rows])
        t = _flattened(U, y) if self._warp else y
        t = (t - t.mean()) / (t.std() or 1.0)
        if len(archive.succeeded) >= RETUNE_GROWTH * self._tuned_at:
            self._tuned_at = len(archive.succeeded)
            self._tune(U, t)
        t = t - self._parameters[-1]
        if len(pending) or archive.failed:
            failed = archive.U[archive.failed[-FAILURES:]]
            neighbours = np.argsort(squared_distances(failed, U), axis=1)[:, :NEIGHBOURS]
            least = np.append(np.full(len(pending), t[0]), t[neighbours].max(axis=1))
            unknown = np.concatenate([pending, failed])
            t_all = np.append(t, np.maximum(Posterior(U, t, self.kernel).predict(unknown)[0], least))
            order = np.argsort(t_all, kind="stable")
            U = np.concatenate([U, unknown])[order]
            t = t_all[order]
        self.U = U
        self.t = t

    def _tune(self, U: Array, t: Array) -> None:
        """Towards the most probable hyperparameters."""

        def cost(rows: Array, _: Array) -> tuple[Array, Array]:
            likelihood = log_likelihood(U, t - rows[0, -1], _kernel(rows[0]))
            slopes = np.append(
                likelihood.by_lengths, [likelihood.by_amplitude, likelihood.by_noise, likelihood.by_mean]
            )
            z = (rows - self._centre) / self._deviation
            return 0.5 * (z**2).sum(axis=1) - likelihood.value, z / self._deviation - slopes

        start = self._parameters + PULL_BACK * (self._centre - self._parameters)
        self._parameters = descend(cost, start[None], self._least, self._most, ITERATIONS)[0][0].copy()


def _kernel(parameters: Array) -> Kernel:
    amplitude, noise = np.exp(parameters[-3:-1])
    return Kernel(ORDER, np.exp(parameters[:-3]), amplitude, noise)


def _flattened(U: Array, y: Array) -> Array:
    """Press down values far above the typical one, which would leave all others looking alike. `y` rises from 0 to 1.

    A cluster counts once, since a scale that followed the polishing of one minimum would hide every other.
    """
    near_a_better = np.tril(squared_distances(U, U) < APART**2 * U.shape[1], -1).any(axis=1)
    spread_out = y[~near_a_better]
    typical = spread_out[int(np.ceil(TYPICAL * (len(spread_out) - 1)))]
    if not 0 < SKEWED * typical < 1:
        return y
    return np.log(y + typical)
