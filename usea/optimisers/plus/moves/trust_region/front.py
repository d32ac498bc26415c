"""The move of several objectives: the largest predicted gain in hypervolume, within the predicted constraints.

Rounds of random candidates find a gap in the front, and SLSQP then puts the best of them exactly onto it. SAMO-COBRA
(de Winter et al., 2021) maximises the same gain.
"""

import warnings
from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize

from usea.optimisers.plus.moves.base import Move
from usea.optimisers.plus.objectives.hypervolume import Hypervolume
from usea.optimisers.plus.state import LARGEST_STEP, SearchState
from usea.shared.types import Array

Rating = Callable[[Array], Array]  # a row for each point: its gain, and then its slack to each limit
DIFFERENCE = 1e-6  # the step of a finite difference
NO_LIMIT = 1e3  # the slack that stands for a constraint without a limit

WEIGHT = 12.0
OPTIMISMS = (0.0, 0.5, 1.5)  # standard deviations taken off its predictions, one at random
ROUND_SIZE = 50  # candidates in each round
SIGMAS = (0.2, 0.1, 0.05)  # their largest steps, after the first
PARENTS = 8  # the best of a round, from which the next is made
POLISH_RADIUS = 0.2  # on each axis
POLISH_ITERATIONS = 12
POLISH_TOLERANCE = 1e-6  # the change of the gain at which polishing ends


class FrontStep(Move):
    name = "front"
    ranks_itself = True

    def suits(self) -> bool:
        return self.task.goal.has_front and super().suits()

    def weight(self, state: SearchState) -> float:
        return WEIGHT

    def aims_at_limits(self, state: SearchState) -> bool:
        return True

    def propose(self, state: SearchState) -> Array:
        rng, front = state.rng, state.objective
        assert isinstance(front, Hypervolume)
        optimism = float(rng.choice(OPTIMISMS))

        def rate(U: Array) -> Array:
            return np.column_stack([-front.score(U, state, optimism), *self._slacks(state, U)])

        U = self._first_round(state, front.leaders)
        ratings = rate(U)
        for sigma in SIGMAS:
            best = _order(ratings)[:PARENTS]
            offspring = self._varied(rng, U[best], sigma)
            U, ratings = np.vstack([U[best], offspring]), np.vstack([ratings[best], rate(offspring)])
        polished = self.space.snap(self._polished(U[_order(ratings)[0]], rate)[None])
        return np.vstack([polished, U])[_order(np.vstack([rate(polished), ratings]))]

    def _slacks(self, state: SearchState, U: Array) -> list[Array]:
        slacks = []
        if state.constraints:
            slacks.append(state.constraints.slack(*state.constraints.means_and_margins(U)))
        if region := self.task.region:
            slacks.append(region.slack(U))
        return slacks

    def _first_round(self, state: SearchState, leaders: Array) -> Array:
        """Draw candidates between points of the front, a little beyond them, and around them."""
        rng, count = state.rng, ROUND_SIZE
        first, second = (leaders[rng.integers(len(leaders), size=count)] for _ in range(2))
        between = np.clip(first + rng.uniform(-0.25, 0.5, (count, 1)) * (second - first), 0, 1)
        return np.vstack([self.space.snap(between), self._varied(rng, leaders, LARGEST_STEP)])

    def _varied(self, rng: np.random.Generator, parents: Array, sigma: float) -> Array:
        """Draw random steps from the parents, in a few coordinates or in all, with sizes that span a decade."""
        count, axes = ROUND_SIZE, len(self.space.ordered)
        U = parents[rng.integers(len(parents), size=count)]
        moving = rng.random((count, axes)) < axes ** -rng.random((count, 1))
        moving[np.arange(count), rng.integers(axes, size=count)] = True
        U[:, :axes] += moving * sigma * 10 ** -rng.random((count, 1)) * rng.standard_normal((count, axes))
        return self.space.snap(np.clip(U, 0, 1))

    def _polished(self, start: Array, rate: Rating) -> Array:
        """Maximise the gain by SLSQP, along the continuous axes and no further than the models are trusted."""
        free = np.flatnonzero(self.space.slides(start) & (self.space.steps_at(start) == 0))
        if not len(free):
            return start
        known: dict[bytes, tuple[Array, Array]] = {}

        def linearised(x: Array) -> tuple[Array, Array]:
            if x.tobytes() not in known:
                U = np.tile(start, (len(free) + 1, 1))
                U[:, free] = x + np.vstack([np.zeros(len(free)), DIFFERENCE * np.eye(len(free))])
                ratings = np.minimum(rate(U), NO_LIMIT)
                known[x.tobytes()] = ratings[0], (ratings[1:] - ratings[0]).T / DIFFERENCE
            return known[x.tobytes()]

        radius = POLISH_RADIUS
        limits = {"type": "ineq", "fun": lambda x: linearised(x)[0][1:], "jac": lambda x: linearised(x)[1][1:]}
        with warnings.catch_warnings(action="ignore"):  # of steps that it clips to the bounds
            found = minimize(
                lambda x: (-linearised(x)[0][0], -linearised(x)[1][0]),
                start[free],
                jac=True,
                method="SLSQP",
                bounds=np.clip(np.column_stack([start[free] - radius, start[free] + radius]), 0, 1),
                constraints=limits if len(linearised(start[free])[0]) > 1 else (),
                options={"maxiter": POLISH_ITERATIONS, "ftol": POLISH_TOLERANCE},
            )
        polished = start.copy()
        polished[free] = np.clip(found.x, 0, 1) if np.isfinite(found.x).all() else start[free]
        return polished


def _order(ratings: Array) -> Array:
    """Sort candidates by their gain, those within the limits first. SLSQP may end a hair beyond a margin."""
    return np.lexsort((-ratings[:, 0], np.maximum(-ratings[:, 1:] - DIFFERENCE, 0).sum(axis=1)))
