"""The coordinate move: a long step in a few variables, or another option, to leave a local minimum."""

import numpy as np

from usea.operators.variation import repair
from usea.optimisers.plus.state import SearchState
from usea.shared.types import Array

from .base import CANDIDATES, Move

WEIGHT = 0.5
MOST_MOVED = 3  # numbers, on average
LEAST_SIGMA = 0.02  # of a step. Its size is log-uniform from here to 1
SHAKE_DECADES = (-2.0, -0.5)  # the range of the logarithm of a step in all numbers that may go with another option


class Coordinate(Move):
    name = "jumps"
    explores = True
    optimism = 0.7

    def suits(self) -> bool:
        return True

    def is_used(self) -> bool:
        return super().is_used() or bool(self.space.choices)

    def weight(self, state: SearchState) -> float:
        if self.space.choices:
            return 1.0
        return 0.0 if state.polishing and not self.space.finite else WEIGHT

    def propose(self, state: SearchState) -> Array:
        centre = state.model.centre
        active = self.space.active(self.space.from_unit(centre))
        choices = [i for i in self.space.choices if active[i]]
        axes = np.flatnonzero(self.space.slides(centre))
        if state.rng.random() * (len(axes) + 2 * len(choices)) < len(axes):
            return self._jumps(state.rng, centre, axes)
        return self._switches(state, choices or list(self.space.choices), active)

    def _jumps(self, rng: np.random.Generator, centre: Array, axes: Array) -> Array:
        moved = np.zeros((CANDIDATES, len(centre)), bool)
        moved[:, axes] = rng.random((CANDIDATES, len(axes))) < (MOST_MOVED ** rng.random() - 1) / len(axes)
        moved[np.arange(CANDIDATES), rng.choice(axes, CANDIDATES)] = True
        steps = moved * rng.standard_normal(moved.shape) * LEAST_SIGMA ** rng.random()
        least = self.space.steps_at(centre)  # an integer goes at least one on
        steps = np.sign(steps) * np.clip(np.abs(steps), least, 1)
        return repair(centre + steps, centre, "reflect")

    def _switches(self, state: SearchState, choices: list[int], active: Array) -> Array:
        """Give one choice another option. The numbers stay, or go to where that option did best, or are shaken.

        A variable that the option activates starts at its value in the best point that has it.
        """
        rng, space, ordered = state.rng, self.space, len(self.space.ordered)
        best = state.data.archive.U[state.best]
        points, centre = space.from_unit(best), space.from_unit(state.model.centre)
        U, asleep = np.tile(state.model.centre, (CANDIDATES, 1)), np.flatnonzero(~active[space.owners])
        known = space.active(points)[:, space.owners[asleep]]
        U[:, asleep] = np.where(known.any(axis=0), best[known.argmax(axis=0), asleep], 0.5)
        for u, i in zip(U, rng.choice(choices, CANDIDATES), strict=True):
            count = int(space.upper[i]) + 1
            option = int(centre[i] + rng.integers(1, count)) % count
            u[space.choices[i]] = space.places[i][option]
            if (points[:, i] == option).any() and rng.random() < 0.5:
                u[:ordered] = best[(points[:, i] == option).argmax(), :ordered]
            shaken = np.union1d(asleep, np.arange(ordered * (rng.random() < 0.5)))
            u[shaken] += 10 ** rng.uniform(*SHAKE_DECADES) * rng.standard_normal(len(shaken))
        return np.clip(U, 0, 1)
