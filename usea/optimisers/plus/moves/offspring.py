"""A generation of USEA's EDA, from evaluated points alone."""

from usea.operators import EDA
from usea.optimisers.plus.state import SearchState
from usea.shared.types import Array

from .base import CANDIDATES, Move

LOCAL_MOVES = ("newton", "gaussian", "jumps", "eda")  # a search needs at least one of these


class Offspring(Move):
    """It samples widely. That pays where the global move is of little use, and is a last resort elsewhere."""

    name = "eda"

    def is_used(self) -> bool:
        return self.name not in self.without or self._is_last_resort

    def weight(self, state: SearchState) -> float:
        return float(state.binding or self.task.noisy or self._is_last_resort)

    @property
    def _is_last_resort(self) -> bool:
        return self.without >= set(LOCAL_MOVES) - {self.name} and not self.space.choices

    def propose(self, state: SearchState) -> Array:
        count = CANDIDATES
        return EDA()(state.best.head(count), state.best.head(0), count, state.rng)
