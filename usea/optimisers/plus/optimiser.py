"""USEA+, this project's own extension of USEA. docs/usea-plus.md explains it."""

import math
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import numpy as np

from usea.operators import Population
from usea.optimisers.archive import Archive
from usea.optimisers.base import MIN_SUCCESSES, Optimiser
from usea.shared.checks import check_choice
from usea.shared.types import Array
from usea.space.designs import latin_hypercube

from .model import MixtureModel
from .moves import Coordinates, Gaussian, Jumps, Move, Newton, Offspring, Scene

MOVES = ("newton", "gaussian", "coordinates", "jumps", "eda")
PARTS = (*MOVES, "unevaluated", "quadratic", "additive", "noise", "warp", "metric", "bandit", "restarts")
LEAST_SHARE, MEMORY, PRIOR_REWARD = 0.1, 0.98, 0.02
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
        self.archive, self.model = Archive(dim), MixtureModel(dim, without)
        moves = [Newton(), Gaussian(), Coordinates(), Jumps(), Offspring(dim, "unevaluated" not in without)]
        self.moves: list[Move] = [move for name, move in zip(MOVES, moves, strict=True) if name not in without]
        self.rewards, self.trials = np.zeros((2, len(self.moves)))
        self.fitted = 0  # successes that the model has seen
        self.anchor, self.stalled = np.full(dim, np.inf), 0

    def shares(self) -> Array:
        """Each move's chance: a least share, and the rest in proportion to its recent reward a trial."""
        quality = (self.rewards + PRIOR_REWARD) / (self.trials + 0.5)
        return LEAST_SHARE + (1 - LEAST_SHARE * len(quality)) * quality / quality.sum()

    def credit(self, proposal: Proposal, u: Array, value: float) -> None:
        gain = max(0.5 * proposal.best - 0.5 * value, 0.0) if math.isfinite(value) else 0.0
        self.rewards *= MEMORY
        self.trials *= MEMORY
        self.rewards[proposal.move] += gain and 1 / (1 + proposal.gap / gain)
        self.trials[proposal.move] += 1
        self.moves[proposal.move].adapt(gain > 0, float(np.sqrt(((u - proposal.centre) ** 2).mean())))
        self.stalled += 1
        if np.abs(proposal.centre - self.anchor).max() > STILL:
            self.anchor, self.stalled = proposal.centre, 0


class USEAPlus(Optimiser):
    """A local model ranks the candidates of one of five moves, USEA's EDA among them, chosen by recent success.

    >>> opt = USEAPlus([(-5, 5)] * 10, seed=1)
    >>> for _ in range(25):
    ...     X = opt.ask(4)
    ...     opt.tell(X, ((X - 1) ** 2).sum(axis=1))
    >>> opt.result().fun < 1e-3
    True

    It has nothing to tune and does not need to know the budget. `without` switches parts off, for ablations.
    """

    def __init__(
        self,
        bounds: Any,
        seed: int | np.random.Generator | None = None,
        *,
        integrality: Any = None,
        without: str | Collection[str] | None = None,
    ) -> None:
        self._without = {without} if isinstance(without, str) else set(without or ())
        for part in self._without:
            check_choice("part", part, PARTS)
        if self._without >= set(MOVES):
            raise ValueError(f"without must leave one of the moves {', '.join(MOVES)}")
        super().__init__(bounds, integrality, seed)
        n = self._dim
        self._training_size = max(100, 4 * n, min(260, int(0.575 * (n + 1) * (n + 2))))  # a full quadratic, if it can
        self._patience = math.inf if "restarts" in self._without else 40 + 12 * n
        self._search = Search(n, self._without)
        self._restart_design: list[Array] = []

    @property
    def _start_size(self) -> int:
        return max(6, self._dim + 1)

    def _proposals(self) -> Iterator[tuple[Array, Proposal | None]]:
        if self._search.stalled > self._patience:
            self._search = Search(self._dim, self._without)
            self._restart_design = list(latin_hypercube(self._start_size, self._dim, self._rng))
        search = self._search
        while self._restart_design or len(search.archive.succeeded) < MIN_SUCCESSES:
            yield self._restart_design.pop()[None] if self._restart_design else self._rng.random((10, self._dim)), None
        best = search.archive.best(self._training_size)
        if search.fitted != len(search.archive.succeeded):
            search.model.fit(best.X, best.f)
            search.fitted = len(search.archive.succeeded)
        scene = Scene(search.model, best, self._space.step, self._rng)
        values = search.archive.y[search.archive.best_rows(11)].tolist()
        for index in self._move_order(search):
            move = search.moves[index]
            U = self._space.snap(move.propose(scene))
            predicted = search.model.predict(U, move.optimism)
            order = self._rank(U, predicted)
            move.ranked(Population(U[order], predicted[order]))
            proposal = Proposal(search, index, best.X[0], values[0], 0.5 * values[-1] - 0.5 * values[0])
            yield U[order], proposal
            search.credit(proposal, proposal.centre, math.inf)  # it had nothing new to offer

    def _move_order(self, search: Search) -> list[int]:
        """A draw without replacement. A second Newton step before the first has its value would repeat it."""
        shares = np.ones(len(search.moves)) if "bandit" in self._without else search.shares()
        keys = self._rng.exponential(size=len(shares)) / shares
        for pending in filter(None, self._pending.values()):
            if isinstance(search.moves[pending.move], Newton):
                keys[pending.move] = np.inf
        return np.argsort(keys).tolist()

    def _observe(self, u: Array, value: float, tag: Proposal | None) -> None:
        super()._observe(u, value, tag)
        if tag is None or tag.search is self._search:  # a late value from before a restart would pull it back
            self._search.archive.add(u, value)
        if tag is not None:
            tag.search.credit(tag, u, value)
