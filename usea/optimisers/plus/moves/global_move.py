"""The global move of USEA+: the most promising point of the whole box, or a step down into another basin."""

import numpy as np

from usea.models.base import Observations, Without
from usea.models.global_model import GlobalModel
from usea.models.improvement import Acquisition, Offer
from usea.numerics.distances import squared_distances
from usea.optimisers.plus.bandit import GLOBAL
from usea.optimisers.plus.state import SearchState
from usea.shared.types import Array
from usea.space.parsing import parse_space
from usea.surrogates.matern import Posterior
from usea.task.archive import Archive
from usea.task.outcome import Outcome
from usea.task.task import Task

from .base import Move

# How often it is taken
FEW_VARIABLES = 6  # that matter. Beyond, its odds fall with the square of their number
FEW_EVALUATIONS = 100  # beyond this budget, its odds fall with the budget's cube
AHEAD_A_VARIABLE = 12  # evaluations that are taken to be left where the budget is unknown
CONVERGED_ODDS = 8.0  # a factor, once the local moves have converged
BINDING_ODDS = 0.02  # a factor, where constraints bind
LEAST_ODDS = 0.25  # on a larger budget, below which it is never taken: a rare global step only disturbs

# Its search of the whole box
GLOBAL_SAMPLE = 300  # candidates all over the box, and as many near good points
GLOBAL_STARTS = 3  # of descents, in each of those samples
NEAR_DECADES = (-1.7, -0.3)  # the range of the logarithm of a near one's distance, in lengths
FAVOUR = 4  # the power by which its good point's rank leans towards the best
HIGH = 0.8  # the quantile of the values that is the landscape's level. The best lies a "depth" below it
WORTHWHILE = 2e-3  # of the depth: the expected gain below which the best basin counts as known
POLISH_CHANCE = 0.3  # of taking a smaller gain all the same, until the search has converged
WORTHWHILE_BEFORE_FINAL = 1e-2  # as `WORTHWHILE`, where the last steps of a known budget will polish

# Its steps into other basins
LEADERS = 3  # good points far from all better ones, which are considered for a step into another basin
ISOLATED = 0.3  # the distance from all better points beyond which more is no advantage
ISOLATION_POWER = 1.5  # of that distance, in a leader's promise
LOWNESS_POWER = 0.7  # of its value's lowness, in its promise
LEADER_RADIUS = 0.7  # of that distance: the longest step from a leader
LEADER_SAMPLE = 60  # candidates around each leader
GAP_ALLOWANCE = 0.2  # of the depth, added to a leader's gap to the best value


def compile_loops() -> None:
    """Use each compiled loop once. They have no fixed types, so an import alone does not compile them."""
    space = parse_space([(0, 1)])
    archive = Archive(space.dim)
    for u in np.linspace(0, 1, 3):
        archive.add(np.array([u]), Outcome(np.array([u])))
    model = GlobalModel(space.dim)
    model.fit(Observations(archive, np.arange(3)))
    Acquisition(model.posterior, 0.0, None, space).maximise([archive.U], 1, np.array([[0.0], [1.0]]))


class GlobalMove(Move):
    """It is the best use of a few evaluations on a few variables.

    With more of either, or along constraints that bind, the local moves get further, and it waits until they have
    converged.
    """

    name = arm = GLOBAL
    precedence = 40
    ranks_itself = True

    def __init__(self, task: Task, without: Without) -> None:
        super().__init__(task, without)
        self.model = GlobalModel(task.space.dim, task.noisy, without)

    def suits(self) -> bool:
        return True

    def weight(self, state: SearchState) -> float:
        return 0.0

    def is_due(self, state: SearchState) -> bool:
        return state.feasible and state.rng.random() < self._chance(state)

    def propose(self, state: SearchState) -> Array:
        self.model.fit(state.data)
        t = self.model.ranked.f
        depth = float(np.quantile(t, HIGH) - t[0])
        offer = self._anywhere(state)
        if "basins" not in self.without and depth > 0 and not self._stays(state, offer.gain / depth):
            offer = max(self._in_other_basins(state, depth), key=lambda other: other.gain, default=offer)
        return offer.U

    def _chance(self, state: SearchState) -> float:
        """Return the probability that it takes this step."""
        space = self.space
        variables = (self.model.relevance**2).sum() * len(space.free) / space.dim  # that matter
        converged = state.converged and not state.rough  # where gains come seldom, a pause is no sign of the end
        evaluations = len(state.data.archive)
        if not converged:
            evaluations += state.left or AHEAD_A_VARIABLE * len(space.free)

        odds = state.bandit.global_odds
        odds *= min(1, FEW_VARIABLES / variables) ** 2 * min(1, FEW_EVALUATIONS / evaluations) ** 3
        if converged:
            odds *= CONVERGED_ODDS
        if state.binding:
            odds *= BINDING_ODDS
        if evaluations > FEW_EVALUATIONS and odds < LEAST_ODDS:
            return 0.0
        return odds / (1 + odds)

    def _stays(self, state: SearchState, gain: float) -> bool:
        """Return whether to take the best offer of the whole box.

        A known budget lets all polishing wait until its end.
        """
        if state.left is None:
            return gain > WORTHWHILE or (not state.converged and state.rng.random() < POLISH_CHANCE)
        return gain > WORTHWHILE_BEFORE_FINAL or (state.is_ending(self.space) and not state.converged)

    def _acquisition(self, state: SearchState, posterior: Posterior, best: float) -> Acquisition:
        log_chance = state.constraints.log_chance if state.constraints else None
        return Acquisition(posterior, best, log_chance, self.space)

    def _anywhere(self, state: SearchState) -> Offer:
        ranked = self.model.ranked
        rng, dim, count = state.rng, self.space.dim, GLOBAL_SAMPLE
        far = rng.random((count, dim))
        good = ranked.X[(len(ranked) * rng.random(count) ** FAVOUR).astype(int)]
        sizes = np.minimum(self.model.kernel.lengths, 1) * 10 ** rng.uniform(*NEAR_DECADES, (count, 1))
        near = np.clip(good + sizes / dim**0.25 * rng.standard_normal((count, dim)), 0, 1)
        near = np.where(rng.random((count, dim)) < 0.5 / dim, far, near)  # now and then, one variable jumps
        cube = np.array([np.zeros(dim), np.ones(dim)])
        acquisition = self._acquisition(state, self.model.posterior, ranked.f[0])
        return acquisition.maximise([far, near], GLOBAL_STARTS, cube)

    def _in_other_basins(self, state: SearchState, depth: float) -> list[Offer]:
        """Offer a step from each leader: a good point far from all better ones, which may have its own basin.

        Its model is blind to the better points, which would draw it back. A descent that heads for them anyway comes
        nearer to them, and loses its turn.
        """
        rng = state.rng
        U, t = self.model.ranked.X, self.model.ranked.f
        kernel, relevance = self.model.kernel, self.model.relevance
        Z = U * relevance / np.linalg.norm(relevance)
        to_better = np.where(np.tri(len(U), k=-1, dtype=bool), squared_distances(Z, Z), np.inf)
        distance = np.sqrt(np.maximum(to_better.min(axis=1), 0))
        lowness = (t[-1] - t) / (t[-1] - t[0])
        promise = np.minimum(distance, ISOLATED) ** ISOLATION_POWER * lowness**LOWNESS_POWER
        promise[0] = 0
        offers = []
        for leader in np.argsort(-promise)[: min(LEADERS, np.count_nonzero(promise))]:
            radius = np.minimum(LEADER_RADIUS * distance[leader] / relevance, np.minimum(kernel.lengths, 1))
            box = np.clip([U[leader] - radius, U[leader] + radius], 0, 1)
            steps = rng.uniform(-1, 1, (LEADER_SAMPLE, len(radius))) * rng.random((LEADER_SAMPLE, 1))
            values = t[leader:] - np.quantile(t[leader:], HIGH)
            acquisition = self._acquisition(state, Posterior(U[leader:], values, kernel), values[0])
            found = acquisition.maximise([np.clip(U[leader] + radius * steps, 0, 1)], 2, box)
            gap = t[leader] - t[0] + GAP_ALLOWANCE * depth
            offers.append(Offer(found.U, found.gain * promise[leader] / gap))
        return offers
