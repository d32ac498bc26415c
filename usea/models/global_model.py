"""The model of the whole box: a Gaussian process with a length scale for each variable, to find those that matter."""

from typing import NamedTuple

import numpy as np

from usea.numerics.descent import descend
from usea.numerics.distances import squared_distances
from usea.operators import Population
from usea.shared.types import Array
from usea.shared.values import scaled
from usea.space.box import Space
from usea.surrogates.matern import Kernel, Posterior, log_likelihood

from .base import NOTHING, Model, Observations, Prediction, Without


class Prior(NamedTuple):
    """A normal distribution that is cut off at two limits."""

    centre: float
    deviation: float
    least: float
    most: float


ORDER = 2.5  # of the Matérn kernel

GLOBAL_BEST = 30  # of the best points, which it sees
GLOBAL_OTHERS = 90  # points from all other ranks, which it sees
GLOBAL_FAILURES = 50  # of the latest failures, which it sees
RETUNE_GROWTH = 1.08  # of the archive, between two fits of the hyperparameters
TUNING_ITERATIONS = 10  # of L-BFGS in such a fit
PULL_BACK = 0.2  # the share of the way to the prior's centre from which it starts, so that no fit sticks
APART = 0.05  # the distance of points that count as spread out
TYPICAL = 0.15  # the quantile of the typical value, among points that are spread out
SKEWED = 8.0  # the highest value over the typical one, beyond which logarithms are modelled

# The priors are for values of unit deviation. All but that of the mean are on logarithms.
LENGTH = 0.25  # the prior's typical length scale, over √n (Hvarfner et al., 2024)
LENGTH_DEVIATION = 1.0  # of its logarithm
OPTION_LENGTH = 2.0  # the typical length scale among a choice's options, and their descriptors
OPTION_DEVIATION = 0.7  # of its logarithm
OWN_DEVIATION = 0.5  # of the logarithm of one descriptor's length scale, from the one that they share
HELD_LENGTH = 2.0  # the typical length scale of an axis that is not searched
LENGTHS = (0.01, 100)  # the least and the most
AMPLITUDE_PRIOR = Prior(0.0, 1.5, -4.0, 6.0)
NOISE_PRIOR = Prior(-8.0, 3.0, -14.0, 0.0)
NOISY_NOISE_PRIOR = Prior(-3.0, 2.0, -14.0, 0.5)  # for a problem that is said to be noisy
MEAN_PRIOR = Prior(0.0, 1.0, -5.0, 8.0)


class GlobalModel(Model):
    """This is a Gaussian process on transformed values less a constant mean.

    Its kernel is k(u, u′) = amplitude · Matérn(5/2, ‖(u − u′) / lengths‖) + noise.

    After `fit`, `posterior` predicts those, and `ranked` has the points that may be the best, best first.
    """

    def __init__(self, space: Space, noisy: bool = False, without: Without = NOTHING) -> None:
        lengths, self._sharing = length_priors(space)
        priors = np.array([*lengths, AMPLITUDE_PRIOR, NOISY_NOISE_PRIOR if noisy else NOISE_PRIOR, MEAN_PRIOR])
        self._centre, self._deviation, self._least, self._most = priors.T.copy()
        self._parameters = self._centre
        self._space = space
        self._noisy = noisy
        self._without = without
        self._tuned_at = 0

    @property
    def kernel(self) -> Kernel:
        return self._kernel(self._parameters)

    @property
    def relevance(self) -> Array:
        """Return how much each axis matters: 1 for a short length scale, and towards 0 for a long one."""
        lengths = self.kernel.lengths[: self._space.searched]
        return np.minimum(1, 2 * np.sort(lengths)[:2].max() / lengths)

    def fit(self, data: Observations) -> None:
        """Fit to points of every rank in the archive, and not only to those around the centre.

        Pending, failed and penalised points get their predicted values, or the best one's if that is higher. So they
        promise no gain, and yet do not hide a minimum beside them.
        """
        archive, penalty, pending = data.archive, data.penalty, data.pending.reshape(-1, data.archive.U.shape[1])
        kinds = archive.best_rows(len(archive), penalty), archive.best_model_only(len(archive), penalty)
        rows = np.concatenate([_thinned(ranked) for ranked in kinds])
        rows = rows[np.argsort(archive.y[rows], kind="stable")]
        data_centre, data = data.centre, data.select(rows)
        U, y = data.U, scaled(data.values)
        if archive.infeasible and (feasible := archive.is_eligible(rows)).any():
            y = _tamed(y, y[feasible].min())
        t = y if "warp" in self._without else _flattened(U, y)
        t = (t - t.mean()) / (t.std() or 1.0)
        if len(archive.succeeded) >= RETUNE_GROWTH * self._tuned_at:
            self._tuned_at = len(archive.succeeded)
            self._tune(U, t)
        t = t - self._parameters[-1]
        eligible = archive.is_eligible(rows)
        has_own = eligible.any()
        if not has_own:  # the model-only points stand in, where they would lie today
            eligible = archive.goal.feasible(archive.Y[rows]) | (rows == data_centre)

        failed = archive.U[np.flatnonzero(~np.isfinite(archive.y) | (archive.y >= penalty))[-GLOBAL_FAILURES:]]
        if len(unknown := np.concatenate([pending, failed])):
            t_all = np.append(t, np.maximum(Posterior(U, t, self.kernel).predict(unknown)[0], t[eligible].min()))
            order = np.argsort(t_all, kind="stable")
            U, t = np.concatenate([U, unknown])[order], t_all[order]
            eligible = np.append(eligible, np.ones(len(unknown), bool))[order]

        self.posterior = Posterior(U, t, self.kernel)
        U, t = U[eligible] if has_own else self._space.snap(np.clip(U[eligible], 0, 1)), t[eligible]
        if self._noisy or not has_own:  # the lowest value is partly luck, so gains are measured from the lowest mean
            t = self.predict(U).mean
        order = np.argsort(t, kind="stable")
        self.ranked = Population(U[order], t[order])

    def predict(self, U: Array) -> Prediction:
        mean, variance = self.posterior.predict(U)
        return Prediction(mean, np.sqrt(variance))

    def _tune(self, U: Array, t: Array) -> None:
        """Take some L-BFGS steps towards the most probable hyperparameters."""

        def cost(rows: Array, _: Array) -> tuple[Array, Array]:
            likelihood = log_likelihood(U, t - rows[0, -1], self._kernel(rows[0]))
            slopes = np.append(
                likelihood.by_lengths @ self._sharing,
                [likelihood.by_amplitude, likelihood.by_noise, likelihood.by_mean],
            )
            z = (rows - self._centre) / self._deviation
            return 0.5 * (z**2).sum(axis=1) - likelihood.value, z / self._deviation - slopes

        start = self._parameters + PULL_BACK * (self._centre - self._parameters)
        self._parameters = descend(cost, start[None], self._least, self._most, TUNING_ITERATIONS)[0][0].copy()

    def _kernel(self, parameters: Array) -> Kernel:
        amplitude, noise = np.exp(parameters[-3:-1])
        return Kernel(ORDER, np.exp(self._sharing @ parameters[:-3]), amplitude, noise)


def length_priors(space: Space) -> tuple[list[Prior], Array]:
    """Return the priors of the length scales' parameters, and the matrix that turns those into each axis's logarithm.

    A number has its own. All the options of a choice share one, so what is learnt of one option's reach holds for those
    that have not been tried. Its descriptors share another, from which each may depart a little. So useless ones fade
    together.
    """
    limits, axes = np.log(LENGTHS), np.arange(space.dim)
    size = 0.5 * np.log(max(len(space.free), 1))
    priors = [Prior(np.log(LENGTH) + size, LENGTH_DEVIATION, *limits)] * len(space.ordered)
    columns = [axes == axis for axis in range(len(space.ordered))]
    for i in space.choices:
        own = axes[space.choices[i]]
        named, described = np.isin(axes, own[~space.describes[own]]), np.isin(axes, own[space.describes[own]])
        if named.any():
            priors.append(Prior(np.log(OPTION_LENGTH), OPTION_DEVIATION, *limits))
            columns.append(named)
        if described.any():
            priors.append(Prior(np.log(OPTION_LENGTH), LENGTH_DEVIATION, *limits))
            priors += [Prior(0.0, OWN_DEVIATION, *limits)] * described.sum()
            columns += [described, *(axes == axis for axis in axes[described])]
    priors += [Prior(np.log(HELD_LENGTH), LENGTH_DEVIATION, *limits)] * (space.dim - space.searched)
    columns += [axes == axis for axis in range(space.searched, space.dim)]
    return priors, np.array(columns, float).reshape(len(columns), space.dim).T


def _thinned(ranked: Array) -> Array:
    if len(ranked) <= GLOBAL_BEST + GLOBAL_OTHERS:
        return ranked
    return np.append(ranked[:GLOBAL_BEST], ranked[np.linspace(GLOBAL_BEST, len(ranked) - 1, GLOBAL_OTHERS).astype(int)])


def _tamed(y: Array, best: float) -> Array:
    """Press up the values below the `best` feasible one. Beyond its limits, a simulation can promise any gain."""
    if y.max() <= best:
        return y
    knee = np.median(y[y > best]) - best
    return scaled(np.where(y < best, best - knee * np.arcsinh((best - y) / knee), y))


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
