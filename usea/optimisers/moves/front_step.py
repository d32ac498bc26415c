"""The move of several objectives: the largest predicted gain in hypervolume, within the predicted constraints.

Rounds of random candidates find a gap in the front, and SLSQP then puts the best of them exactly onto it. SAMO-COBRA
(de Winter et al., 2021) maximises the same gain.
"""

import warnings
from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize

from usea.shared.types import Array

from .base import Move, SearchState

Rating = Callable[[Array], Array]  # a row for each point: its gain, and then its room to each limit
DIFFERENCE = 1e-6  # the step of a finite difference
OUT_OF_PLAY = 1e3  # room that stands for that to no limit


class FrontStep(Move):
    ranks_itself = True
    aims_at_limits = True

    def suits(self) -> bool:
        return self.task.goal.has_front and super().suits()

    def is_due(self, state: SearchState) -> bool:
        return state.rng.random() < self.settings.front_first

    def propose(self, state: SearchState) -> Array:
        settings, rng, front = self.settings, state.rng, state.front
        assert front is not None
        optimism = float(rng.choice(settings.front_optimisms))

        def rate(U: Array) -> Array:
            return np.column_stack([front.gain(U, optimism), *self._rooms(state, U)])

        U = self._first_round(state, front.leaders)
        ratings = rate(U)
        for sigma in settings.front_sigmas:
            best = _order(ratings)[: settings.front_parents]
            offspring = self._varied(rng, U[best], sigma)
            U, ratings = np.vstack([U[best], offspring]), np.vstack([ratings[best], rate(offspring)])
        polished = self.space.snap(self._polished(U[_order(ratings)[0]], rate)[None])
        return np.vstack([polished, U])[_order(np.vstack([rate(polished), ratings]))]

    def _rooms(self, state: SearchState, U: Array) -> list[Array]:
        rooms = []
        if state.constraints:
            rooms.append(state.constraints.room(*state.constraints.predict(U)))
        if region := self.task.region:
            rooms.append(region.room(U))
        return rooms

    def _first_round(self, state: SearchState, leaders: Array) -> Array:
        """Between points of the front, a little beyond them, and around them."""
        rng, count = state.rng, self.settings.front_candidates
        first, second = (leaders[rng.integers(len(leaders), size=count)] for _ in range(2))
        between = np.clip(first + rng.uniform(-0.25, 0.5, (count, 1)) * (second - first), 0, 1)
        return np.vstack([self.space.snap(between), self._varied(rng, leaders, self.settings.largest_step)])

    def _varied(self, rng: np.random.Generator, parents: Array, sigma: float) -> Array:
        """Steps in a few coordinates or in all, of sizes over a decade."""
        count, axes = self.settings.front_candidates, len(self.space.ordered)
        U = parents[rng.integers(len(parents), size=count)]
        moving = rng.random((count, axes)) < axes ** -rng.random((count, 1))
        moving[np.arange(count), rng.integers(axes, size=count)] = True
        U[:, :axes] += moving * sigma * 10 ** -rng.random((count, 1)) * rng.standard_normal((count, axes))
        return self.space.snap(np.clip(U, 0, 1))

    def _polished(self, start: Array, rate: Rating) -> Array:
        """Along the continuous axes, and no further than the models are trusted."""
        free = np.flatnonzero(self.space.slides(start) & (self.space.steps_at(start) == 0))
        if not len(free):
            return start
        known: dict[bytes, tuple[Array, Array]] = {}

        def linearised(x: Array) -> tuple[Array, Array]:
            if x.tobytes() not in known:
                U = np.tile(start, (len(free) + 1, 1))
                U[:, free] = x + np.vstack([np.zeros(len(free)), DIFFERENCE * np.eye(len(free))])
                ratings = np.minimum(rate(U), OUT_OF_PLAY)
                known[x.tobytes()] = ratings[0], (ratings[1:] - ratings[0]).T / DIFFERENCE
            return known[x.tobytes()]

        reach = self.settings.front_reach
        limits = {"type": "ineq", "fun": lambda x: linearised(x)[0][1:], "jac": lambda x: linearised(x)[1][1:]}
        with warnings.catch_warnings(action="ignore"):  # of steps that it clips to the bounds
            found = minimize(
                lambda x: (-linearised(x)[0][0], -linearised(x)[1][0]),
                start[free],
                jac=True,
                method="SLSQP",
                bounds=np.clip(np.column_stack([start[free] - reach, start[free] + reach]), 0, 1),
                constraints=limits if len(linearised(start[free])[0]) > 1 else (),
                options={"maxiter": self.settings.front_iterations, "ftol": self.settings.front_tolerance},
            )
        polished = start.copy()
        polished[free] = np.clip(found.x, 0, 1) if np.isfinite(found.x).all() else start[free]
        return polished


def _order(ratings: Array) -> Array:
    """Those within the limits first, by their gain. SLSQP may end a hair into the margin of a limit."""
    return np.lexsort((-ratings[:, 0], np.maximum(-ratings[:, 1:] - DIFFERENCE, 0).sum(axis=1)))
