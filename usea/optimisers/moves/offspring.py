"""A generation of USEA's EDA, from evaluated points alone."""

from usea.operators import EDA
from usea.optimisers.settings import LOCAL_MOVES
from usea.shared.types import Array

from .base import Move, SearchState


class Offspring(Move):
    """It samples widely. That pays where the global move is of little use, and is a last resort elsewhere."""

    def suits(self) -> bool:
        return True

    def is_regular(self, state: SearchState) -> bool:
        return state.binding or state.noisy or self.is_last_resort

    @property
    def is_last_resort(self) -> bool:
        others = any(self.settings.uses(name) for name in LOCAL_MOVES if name != "eda")
        return not (others or self.space.choices)

    def propose(self, state: SearchState) -> Array:
        count = self.settings.candidates
        return EDA()(state.best.head(count), state.best.head(0), count, state.rng)
