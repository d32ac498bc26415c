"""The global move of USEA+: the most promising point of the whole box, or a step down into another basin."""

import numpy as np

from usea.numerics.distances import squared_distances
from usea.optimisers.archive import Archive
from usea.optimisers.models.global_model import GlobalModel
from usea.optimisers.models.improvement import Acquisition, Offer
from usea.optimisers.settings import DEFAULTS, Settings
from usea.shared.types import Array
from usea.space.parsing import parse_space
from usea.surrogates.matern import Posterior
from usea.task.outcome import Outcome
from usea.task.task import Task

from .base import Move, SearchState


def compile_loops() -> None:
    """Use each compiled loop once. They have no fixed types, so an import alone does not compile them."""
    space = parse_space([(0, 1)])
    archive = Archive(space.dim)
    for u in np.linspace(0, 1, 3):
        archive.add(np.array([u]), Outcome(np.array([u])))
    model = GlobalModel(space.dim)
    model.fit(archive, np.empty((0, space.dim)))
    Acquisition(model.posterior, 0.0, None, space, DEFAULTS).maximise([archive.U], 1, np.array([[0.0], [1.0]]))


class GlobalMove(Move):
    """The schedule says when it is due."""

    kind = "global"
    ranks_itself = True

    def __init__(self, task: Task, settings: Settings) -> None:
        super().__init__(task, settings)
        self.model = GlobalModel(task.space.dim, task.noisy, settings)

    def suits(self) -> bool:
        return True

    def is_regular(self, state: SearchState) -> bool:
        return False

    def propose(self, state: SearchState) -> Array:
        self.model.fit(state.archive, state.pending, state.penalty)
        t = self.model.ranked.f
        depth = float(np.quantile(t, self.settings.high) - t[0])
        offer = self._anywhere(state)
        if self.settings.uses("basins") and depth > 0 and not self._stays(state, offer.gain / depth):
            offer = max(self._in_other_basins(state, depth), key=lambda other: other.gain, default=offer)
        return offer.U

    def _stays(self, state: SearchState, gain: float) -> bool:
        """Whether to take the best offer of the whole box. A known budget lets all polishing wait until its end."""
        settings = self.settings
        if state.left is None:
            return gain > settings.worthwhile or (not state.converged and state.rng.random() < settings.polish_chance)
        return gain > settings.worthwhile_before_final or (state.is_ending(self.space) and not state.converged)

    def _acquisition(self, state: SearchState, posterior: Posterior, best: float) -> Acquisition:
        log_chance = state.constraints.log_chance if state.constraints else None
        return Acquisition(posterior, best, log_chance, self.space, self.settings)

    def _anywhere(self, state: SearchState) -> Offer:
        settings, ranked = self.settings, self.model.ranked
        rng, dim, count = state.rng, self.space.dim, settings.global_sample
        far = rng.random((count, dim))
        good = ranked.X[(len(ranked) * rng.random(count) ** settings.favour).astype(int)]
        sizes = np.minimum(self.model.kernel.lengths, 1) * 10 ** rng.uniform(*settings.near_decades, (count, 1))
        near = np.clip(good + sizes / dim**0.25 * rng.standard_normal((count, dim)), 0, 1)
        near = np.where(rng.random((count, dim)) < 0.5 / dim, far, near)  # now and then, one variable jumps
        cube = np.array([np.zeros(dim), np.ones(dim)])
        acquisition = self._acquisition(state, self.model.posterior, ranked.f[0])
        return acquisition.maximise([far, near], settings.global_starts, cube)

    def _in_other_basins(self, state: SearchState, depth: float) -> list[Offer]:
        """A step from each leader: a good point that lies far from all better ones, and so may have a basin of its own.

        Its model is blind to the better points, which would draw it back. A descent that heads for them anyway comes
        nearer to them, and loses its turn.
        """
        settings, rng = self.settings, state.rng
        U, t = self.model.ranked.X, self.model.ranked.f
        kernel, relevance = self.model.kernel, self.model.relevance
        Z = U * relevance / np.linalg.norm(relevance)
        to_better = np.where(np.tri(len(U), k=-1, dtype=bool), squared_distances(Z, Z), np.inf)
        distance = np.sqrt(np.maximum(to_better.min(axis=1), 0))
        lowness = (t[-1] - t) / (t[-1] - t[0])
        promise = np.minimum(distance, settings.isolated) ** settings.isolation_power * lowness**settings.lowness_power
        promise[0] = 0
        offers = []
        for leader in np.argsort(-promise)[: min(settings.leaders, np.count_nonzero(promise))]:
            reach = np.minimum(settings.leader_reach * distance[leader] / relevance, np.minimum(kernel.lengths, 1))
            box = np.clip([U[leader] - reach, U[leader] + reach], 0, 1)
            steps = rng.uniform(-1, 1, (settings.leader_sample, len(reach))) * rng.random((settings.leader_sample, 1))
            values = t[leader:] - np.quantile(t[leader:], settings.high)
            acquisition = self._acquisition(state, Posterior(U[leader:], values, kernel), values[0])
            found = acquisition.maximise([np.clip(U[leader] + reach * steps, 0, 1)], 2, box)
            gap = t[leader] - t[0] + settings.gap_allowance * depth
            offers.append(Offer(found.U, found.gain * promise[leader] / gap))
        return offers
