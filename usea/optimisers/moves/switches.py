"""Another option of one choice. The other variables stay, go to where that option did best, or are shaken."""

import numpy as np

from usea.optimisers.settings import Settings
from usea.shared.types import Array
from usea.task.task import Task

from .base import Move, SearchState


class Switches(Move):
    def __init__(self, task: Task, settings: Settings) -> None:
        super().__init__(task, settings)
        self.optimism = settings.switch_optimism

    def suits(self) -> bool:
        return bool(self.space.choices)

    def propose(self, state: SearchState) -> Array:
        rng, best = state.rng, state.best.X
        choices = list(self.space.choices.values())
        ordered = len(self.space.ordered)
        U = np.tile(state.model.centre, (self.settings.candidates, 1))
        for u in U:
            axes = choices[rng.integers(len(choices))]
            current = u[axes].argmax()
            option = (current + rng.integers(1, axes.stop - axes.start)) % (axes.stop - axes.start)
            u[axes] = np.roll(u[axes], option - current)
            with_option = np.flatnonzero(best[:, axes].argmax(axis=1) == option)
            if len(with_option) and rng.random() < 0.5:
                u[:ordered] = best[with_option[0], :ordered]
            if rng.random() < 0.5:
                u[:ordered] += 10 ** rng.uniform(*self.settings.shake_decades) * rng.standard_normal(ordered)
        return np.clip(U, 0, 1)
