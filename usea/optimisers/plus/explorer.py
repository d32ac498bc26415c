"""The global move of USEA+: the most promising point of the whole box, or a step down into another basin."""

import numpy as np

from usea.optimisers.archive import Archive
from usea.shared.distances import squared_distances
from usea.shared.types import Array
from usea.space.parsing import parse_space
from usea.surrogates.matern import Posterior

from .global_model import GlobalModel
from .improvement import Offer, most_improving
from .moves import Move, Scene

SAMPLE = 300  # candidates all over the box, and as many near good points
STARTS = 3  # of descents, in each of those samples
NEAR_DECADES = (-1.7, -0.3)  # the range of the logarithm of a near candidate's distance, in length scales
FAVOUR = 4  # the power by which its good point's rank leans towards the best
HIGH = 0.8  # the quantile of the values that counts as the level of the landscape; the best lies `depth` below it
WORTHWHILE = 2e-3  # of the depth: the expected gain below which the best basin counts as known
POLISH_CHANCE = 0.3  # of taking a smaller gain all the same, until the search has converged
WORTHWHILE_BEFORE_FINAL = 1e-2  # the same, where the budget is known and its final steps will polish
FINAL_STEPS = 7
FINAL_STEPS_A_VARIABLE = 1.5
FINAL_VARIABLES = 8  # at most

LEADERS = 3  # that are considered for a step into another basin
ISOLATED = 0.3  # the root mean square distance from all better points beyond which more is no advantage
ISOLATION_WEIGHT = 1.5  # the powers of that distance and of a value's lowness in a leader's promise
LOWNESS_WEIGHT = 0.7
REACH = 0.7  # of that distance: the longest such step
LEADER_SAMPLE = 60
GAP_ALLOWANCE = 0.2  # of the depth, added to a leader's gap to the best value


def compile_loops() -> None:
    """Use each compiled loop once. They have no fixed types, so an import alone does not compile them."""
    space = parse_space([(0, 1)])
    archive = Archive(space.dim)
    for u in np.linspace(0, 1, 3):
        archive.add(np.array([u]), u, np.empty(0))
    model = GlobalModel(space.dim)
    model.fit(archive, np.empty((0, space.dim)))
    posterior = Posterior(model.U, model.t, model.kernel)
    most_improving(posterior, model.t[0], [model.U], 1, np.array([[0.0], [1.0]]), space)


class Explorer(Move):
    ranks_itself = True

    def __init__(self, dim: int, warp: bool, other_basins: bool) -> None:
        self.model = GlobalModel(dim, warp)
        self._other_basins = other_basins

    def propose(self, scene: Scene) -> Array:
        model = self.model
        model.fit(scene.archive, scene.pending)
        depth = float(np.quantile(model.t, HIGH) - model.t[0])
        offer = self._anywhere(scene)
        if self._other_basins and depth > 0 and not self._stays(scene, offer.gain / depth):
            offer = max(self._in_other_basins(scene, depth), key=lambda other: other.gain, default=offer)
        return offer.U

    def _stays(self, scene: Scene, gain: float) -> bool:
        """Whether to take the best offer of the whole box. A known budget lets all polishing wait until its end."""
        if scene.left is None:
            return gain > WORTHWHILE or (not scene.converged and scene.rng.random() < POLISH_CHANCE)
        variables = min(len(scene.space.free), FINAL_VARIABLES)
        if scene.left <= FINAL_STEPS + FINAL_STEPS_A_VARIABLE * variables and not scene.converged:
            return True
        return gain > WORTHWHILE_BEFORE_FINAL

    def _anywhere(self, scene: Scene) -> Offer:
        U, t, kernel = self.model.U, self.model.t, self.model.kernel
        rng, dim = scene.rng, scene.space.dim
        far = rng.random((SAMPLE, dim))
        good = U[(len(U) * rng.random(SAMPLE) ** FAVOUR).astype(int)]
        sizes = np.minimum(kernel.lengths, 1) * 10 ** rng.uniform(*NEAR_DECADES, (SAMPLE, 1)) / dim**0.25
        near = np.clip(good + sizes * rng.standard_normal((SAMPLE, dim)), 0, 1)
        near = np.where(rng.random((SAMPLE, dim)) < 0.5 / dim, far, near)  # now and then, one variable jumps
        cube = np.array([np.zeros(dim), np.ones(dim)])
        return most_improving(Posterior(U, t, kernel), t[0], [far, near], STARTS, cube, scene.space)

    def _in_other_basins(self, scene: Scene, depth: float) -> list[Offer]:
        """A step from each leader: a good point that lies far from all better ones, and so may have a basin of its own.

        Its model is blind to the better points, which would draw it back. A descent that heads for them anyway comes
        nearer to them, and loses its turn.
        """
        U, t, kernel = self.model.U, self.model.t, self.model.kernel
        relevance = self.model.relevance
        Z = U * relevance / np.linalg.norm(relevance)
        to_better = np.where(np.tri(len(U), k=-1, dtype=bool), squared_distances(Z, Z), np.inf)
        distance = np.sqrt(np.maximum(to_better.min(axis=1), 0))
        lowness = (t[-1] - t) / (t[-1] - t[0])
        promise = np.minimum(distance, ISOLATED) ** ISOLATION_WEIGHT * lowness**LOWNESS_WEIGHT
        promise[0] = 0
        offers = []
        for leader in np.argsort(-promise)[: min(LEADERS, np.count_nonzero(promise))]:
            reach = np.minimum(REACH * distance[leader] / relevance, np.minimum(kernel.lengths, 1))
            box = np.clip([U[leader] - reach, U[leader] + reach], 0, 1)
            steps = scene.rng.uniform(-1, 1, (LEADER_SAMPLE, len(reach))) * scene.rng.random((LEADER_SAMPLE, 1))
            values = t[leader:] - np.quantile(t[leader:], HIGH)
            posterior = Posterior(U[leader:], values, kernel)
            found = most_improving(
                posterior, values[0], [np.clip(U[leader] + reach * steps, 0, 1)], 2, box, scene.space
            )
            gap = t[leader] - t[0] + GAP_ALLOWANCE * depth
            offers.append(Offer(found.U, found.gain * promise[leader] / gap))
        return offers
