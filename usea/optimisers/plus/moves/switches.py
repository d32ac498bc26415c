"""Switch one choice to another option. The other variables stay, go to where that option did best, or are shaken."""

import numpy as np

from usea.optimisers.plus.state import SearchState
from usea.shared.types import Array

from .base import CANDIDATES, Move

SHAKE_DECADES = (-2.0, -0.5)  # the range of the logarithm of a shake that goes with a switch
BRANCH_DECADES = (-1.5, -0.3)  # the same for the variables that a switch makes active


class Switches(Move):
    precedence = 110
    optimism = 1.0

    def suits(self) -> bool:
        return bool(self.space.choices)

    def propose(self, state: SearchState) -> Array:
        rng, best = state.rng, state.best.X
        active = self.space.active(self.space.from_unit(state.model.centre))
        choices = [axes for i, axes in self.space.choices.items() if active[i]] or list(self.space.choices.values())
        ordered = len(self.space.ordered)
        U = np.tile(state.model.centre, (CANDIDATES, 1))
        for u in U:
            axes = choices[rng.integers(len(choices))]
            current = u[axes].argmax()
            option = (current + rng.integers(1, axes.stop - axes.start)) % (axes.stop - axes.start)
            u[axes] = np.roll(u[axes], option - current)
            with_option = np.flatnonzero(best[:, axes].argmax(axis=1) == option)
            if len(with_option) and rng.random() < 0.5:
                u[:ordered] = best[with_option[0], :ordered]
            if rng.random() < 0.5:
                u[:ordered] += 10 ** rng.uniform(*SHAKE_DECADES) * rng.standard_normal(ordered)
        if self.space.conditions:
            self._fill_branches(U, active, best, rng)
        return np.clip(U, 0, 1)

    def _fill_branches(self, U: Array, before: Array, best: Array, rng: np.random.Generator) -> None:
        """Start each variable that a switch activates near its value in the best point that has it."""
        space = self.space
        known = space.active(space.from_unit(best))[:, space.owners]
        leaders = np.where(known.any(axis=0), best[known.argmax(axis=0), np.arange(space.dim)], 0.5)
        spreads = 10 ** rng.uniform(*BRANCH_DECADES, (len(U), 1))
        asleep = ~before[space.owners]
        U[:, asleep] = (leaders + spreads * rng.standard_normal(U.shape))[:, asleep]
