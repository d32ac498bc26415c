"""The state of one descent of USEA+, and the bandit that shares its evaluations among the moves."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from usea.optimisers.archive import Archive
from usea.shared.types import Array

from .model import MixtureModel
from .moves import Coordinates, Gaussian, Jumps, Move, Newton, Offspring

MOVES = ("newton", "gaussian", "coordinates", "jumps", "eda")
LEAST_SHARE = 0.1  # of the evaluations, for every move
MEMORY = 0.98  # the factor by which rewards and trials fade at each evaluation
PRIOR_REWARD = 0.02  # what every move is taken to have earned beforehand,
PRIOR_TRIALS = 0.5  # and in how many trials
STILL = 1e-5  # a best point that moves less than this, as a share of the box, has not moved


class Proposal(NamedTuple):
    """The state in which a point was proposed, against which it is judged however late its value comes."""

    search: "Search"
    move: int
    centre: Array
    best: float
    gap: float  # half the distance from the best value to the tenth after it


class Search:
    """All that a restart forgets: the points, the model, and what each move has earned."""

    def __init__(self, dim: int, without: Collection[str]) -> None:
        self.archive = Archive(dim)
        self.model = MixtureModel(dim, without)
        moves = [Newton(), Gaussian(), Coordinates(), Jumps(), Offspring(dim, "unevaluated" not in without)]
        self.moves: list[Move] = [move for name, move in zip(MOVES, moves, strict=True) if name not in without]
        self.rewards = np.zeros(len(self.moves))
        self.trials = np.zeros(len(self.moves))
        self.fitted = 0  # successes that the model has seen
        self.anchor = np.full(dim, np.inf)  # where the best point was when it last moved
        self.stalled = 0  # steps since then

    def shares(self) -> Array:
        """Each move's chance: a least share, and the rest in proportion to its recent reward a trial."""
        quality = (self.rewards + PRIOR_REWARD) / (self.trials + PRIOR_TRIALS)
        return LEAST_SHARE + (1 - LEAST_SHARE * len(quality)) * quality / quality.sum()

    def credit(self, proposal: Proposal, u: Array, value: float) -> None:
        gain = 0.0
        if math.isfinite(value):
            gain = 0.5 * proposal.best - 0.5 * value  # halved, so that values near ±1e308 stay finite
        self.rewards *= MEMORY
        self.trials *= MEMORY
        if gain > 0:
            self.rewards[proposal.move] += 1 / (1 + proposal.gap / gain)  # from 0 to 1; a half if it equals the gap
        self.trials[proposal.move] += 1
        step = float(np.sqrt(((u - proposal.centre) ** 2).mean()))
        self.moves[proposal.move].adapt(gain > 0, step)

        self.stalled += 1
        if np.abs(proposal.centre - self.anchor).max() > STILL:
            self.anchor = proposal.centre
            self.stalled = 0
