"""The model of the whole box: a Gaussian process with a length scale for each variable, to find those that matter."""

import math

import numpy as np

from usea.numerics.descent import descend
from usea.numerics.distances import squared_distances
from usea.operators import Population
from usea.optimisers.archive import Archive
from usea.optimisers.settings import DEFAULTS, Prior, Settings
from usea.shared.types import Array
from usea.shared.values import scaled
from usea.surrogates.matern import Kernel, Posterior, log_likelihood

ORDER = 2.5  # of the Matérn kernel


class GlobalModel:
    """k(u, u′) = amplitude · Matérn(5/2, ‖(u − u′) / lengths‖) + noise, on transformed values less a constant mean.

    After `fit`, `posterior` predicts those, and `ranked` has the points that may be the best, best first.
    """

    def __init__(self, dim: int, noisy: bool = False, settings: Settings = DEFAULTS) -> None:
        centre = np.log(settings.length) + 0.5 * np.log(max(dim, 1))
        length = Prior(centre, settings.length_deviation, *np.log(settings.lengths))
        noise = settings.noisy_noise_prior if noisy else settings.noise_prior
        priors = np.array([length] * dim + [settings.amplitude_prior, noise, settings.mean_prior])
        self._centre, self._deviation, self._least, self._most = priors.T.copy()
        self._parameters = self._centre
        self._noisy = noisy
        self._settings = settings
        self._tuned_at = 0

    @property
    def kernel(self) -> Kernel:
        return _kernel(self._parameters)

    @property
    def relevance(self) -> Array:
        """For each axis, 1 if it matters as much as any, and towards 0 as its length scale grows beyond theirs."""
        lengths = self.kernel.lengths
        return np.minimum(1, 2 * np.sort(lengths)[:2].max() / lengths)

    def fit(self, archive: Archive, pending: Array, penalty: float = math.inf) -> None:
        """Pending points get their predicted values. Failed and penalised ones get at least their neighbours' worst."""
        settings = self._settings
        rows = archive.best_rows(len(archive), penalty)
        if len(rows) > settings.global_best + settings.global_others:
            others = np.linspace(settings.global_best, len(rows) - 1, settings.global_others).astype(int)
            rows = np.append(rows[: settings.global_best], rows[others])
        rows = archive.with_bystanders(rows, penalty)
        rows = rows[np.argsort(archive.y[rows], kind="stable")]
        U, y = archive.U[rows], scaled(archive.y[rows])
        t = _flattened(U, y, settings) if settings.uses("warp") else y
        t = (t - t.mean()) / (t.std() or 1.0)
        if len(archive.succeeded) >= settings.retune_growth * self._tuned_at:
            self._tuned_at = len(archive.succeeded)
            self._tune(U, t)
        t = t - self._parameters[-1]
        eligible = archive.is_eligible(rows)

        failed = archive.U[
            np.flatnonzero(~np.isfinite(archive.y) | (archive.y >= penalty))[-settings.global_failures :]
        ]
        if len(pending) or len(failed):
            neighbours = np.argsort(squared_distances(failed, U), axis=1)[:, : settings.failure_neighbours]
            least = np.append(np.full(len(pending), t[eligible].min()), t[neighbours].max(axis=1))
            unknown = np.concatenate([pending, failed])
            t_all = np.append(t, np.maximum(Posterior(U, t, self.kernel).predict(unknown)[0], least))
            order = np.argsort(t_all, kind="stable")
            U, t = np.concatenate([U, unknown])[order], t_all[order]
            eligible = np.append(eligible, np.ones(len(unknown), bool))[order]

        self.posterior = Posterior(U, t, self.kernel)
        U, t = U[eligible], t[eligible]
        if self._noisy:  # the lowest value is partly luck, so improvement is measured from the lowest mean
            t = self.posterior.predict(U)[0]
        order = np.argsort(t, kind="stable")
        self.ranked = Population(U[order], t[order])

    def _tune(self, U: Array, t: Array) -> None:
        """Towards the most probable hyperparameters."""

        def cost(rows: Array, _: Array) -> tuple[Array, Array]:
            likelihood = log_likelihood(U, t - rows[0, -1], _kernel(rows[0]))
            slopes = np.append(
                likelihood.by_lengths, [likelihood.by_amplitude, likelihood.by_noise, likelihood.by_mean]
            )
            z = (rows - self._centre) / self._deviation
            return 0.5 * (z**2).sum(axis=1) - likelihood.value, z / self._deviation - slopes

        start = self._parameters + self._settings.pull_back * (self._centre - self._parameters)
        iterations = self._settings.tuning_iterations
        self._parameters = descend(cost, start[None], self._least, self._most, iterations)[0][0].copy()


def _kernel(parameters: Array) -> Kernel:
    amplitude, noise = np.exp(parameters[-3:-1])
    return Kernel(ORDER, np.exp(parameters[:-3]), amplitude, noise)


def _flattened(U: Array, y: Array, settings: Settings) -> Array:
    """Press down values far above the typical one, which would leave all others looking alike. `y` rises from 0 to 1.

    A cluster counts once, since a scale that followed the polishing of one minimum would hide every other.
    """
    near_a_better = np.tril(squared_distances(U, U) < settings.apart**2 * U.shape[1], -1).any(axis=1)
    spread_out = y[~near_a_better]
    typical = spread_out[int(np.ceil(settings.typical * (len(spread_out) - 1)))]
    if not 0 < settings.skewed * typical < 1:
        return y
    return np.log(y + typical)
