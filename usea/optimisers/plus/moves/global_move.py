"""The global move: the point of the whole box with the highest expected improvement."""

import numpy as np

from usea.models.base import Observations, Without
from usea.models.global_model import GlobalModel
from usea.models.improvement import Acquisition
from usea.optimisers.plus.state import SearchState
from usea.shared.types import Array
from usea.space.parsing import parse_space
from usea.task.archive import Archive
from usea.task.outcome import Outcome
from usea.task.task import Task

from .base import Move

WEIGHT = 12.0
FEW_VARIABLES = 6  # that matter. Beyond, its weight falls with the square of their number
FEW_EVALUATIONS = 100  # beyond this budget, its weight falls with the budget's cube
AHEAD_A_VARIABLE = 12  # evaluations that are taken to be left where the budget is unknown
CONVERGED_WEIGHT = 8.0  # a factor, once the local moves have converged
BINDING_WEIGHT = 0.1  # a factor, where constraints bind and some are cheap, since it does not see those
LEAST_WEIGHT = 0.5  # below which a long run does not pay for the model
INFEASIBLE_WEIGHT = 1.5  # until there is a feasible point
SCREEN_WEIGHT = 1e3  # among options alone, where it takes nearly every step
MARGIN = 0.001  # of the values' range: it seeks only gains beyond this, and leaves smaller ones to the local moves
SAMPLE = 300  # candidates all over the box, and as many near good points
NEAR_DECADES = (-1.7, -0.3)  # the range of the logarithm of a near one's distance, in length scales
FAVOUR = 4  # the power by which its good point's rank leans towards the best


def compile_loops() -> None:
    """Use each compiled loop once. They have no fixed types, so an import alone does not compile them."""
    space = parse_space([(0, 1)])
    archive = Archive(space.dim)
    for u in np.linspace(0, 1, 3):
        archive.add(np.array([u]), Outcome(np.array([u])))
    model = GlobalModel(space)
    model.fit(Observations(archive, np.arange(3)))
    Acquisition(model.posterior, 0.0, None, space).maximise([archive.U])


class GlobalMove(Move):
    """It is the best use of a few evaluations on a few variables, and among options.

    With more of either, the local moves get further, and it waits until they have converged.
    """

    name = "global"
    explores = True
    needs_centre = False
    ranks_itself = True

    def __init__(self, task: Task, without: Without) -> None:
        super().__init__(task, without)
        self.model = GlobalModel(task.space, task.noisy, without)
        self.repeats = task.noisy and task.space.finite

    def suits(self) -> bool:
        return True

    def weight(self, state: SearchState) -> float:
        space = self.space
        if not state.feasible:
            return INFEASIBLE_WEIGHT
        if state.polishing and not space.finite:
            return 0.0
        if space.finite and space.choices and not state.binding:
            return SCREEN_WEIGHT
        variables = (self.model.relevance**2).mean() * len(space.free)  # that matter
        converged = state.converged and not state.model.is_rough  # where gains come seldom, a pause is not the end
        evaluations = state.evaluations
        if not converged:
            evaluations += state.left or AHEAD_A_VARIABLE * len(space.free)
        weight = WEIGHT * min(1, FEW_VARIABLES / variables) ** 2 * min(1, FEW_EVALUATIONS / evaluations) ** 3
        weight *= (CONVERGED_WEIGHT if converged else 1) * (BINDING_WEIGHT if state.binding and self.task.region else 1)
        return 0.0 if evaluations > FEW_EVALUATIONS and weight < LEAST_WEIGHT else weight

    def propose(self, state: SearchState) -> Array:
        self.model.fit(state.data)
        rng, space, ranked = state.rng, self.space, self.model.ranked
        far = space.with_random_options(rng.random((SAMPLE, space.dim)), rng)
        good = ranked.X[(len(ranked) * rng.random(SAMPLE) ** FAVOUR).astype(int)]
        sizes = np.minimum(self.model.kernel.lengths, 1) * 10 ** rng.uniform(*NEAR_DECADES, (SAMPLE, 1))
        sizes[:, len(space.ordered) :] = 0
        near = np.clip(good + sizes / space.dim**0.25 * rng.standard_normal(good.shape), 0, 1)
        varied = np.flatnonzero(space.lower < space.upper)
        jumping = rng.random((SAMPLE, len(varied))) < 0.5 / len(space.free)  # now and then, one variable jumps
        np.copyto(
            near[:, : space.searched], far[:, : space.searched], where=jumping[:, varied.searchsorted(space.owners)]
        )
        target = ranked.f[0] - MARGIN * (np.quantile(ranked.f, 0.8) - ranked.f[0])
        log_chance = state.constraints.log_chance if state.constraints else None
        acquisition = Acquisition(self.model.posterior, target if state.feasible else None, log_chance, space)
        return acquisition.maximise([far, near])
