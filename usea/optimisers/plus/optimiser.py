"""The loop of USEA+, this project's own extension of USEA."""

import math
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from usea.operators import Population
from usea.optimisers.base import MIN_SUCCESSES, Optimiser
from usea.shared.checks import check_choice
from usea.shared.types import Array
from usea.space.designs import latin_hypercube

from .moves import Newton, Scene
from .search import MOVES, Proposal, Search

PARTS = (*MOVES, "unevaluated", "quadratic", "additive", "noise", "warp", "metric", "bandit", "restarts")
LEAST_START = 6  # points in the start design
LEAST_TRAINING = 100  # the model sees at least this many of the best points,
TRAINING_A_VARIABLE = 4  # and at least this many for each variable,
QUADRATIC_MARGIN = 1.15  # and this many for each term of a full quadratic,
MOST_FOR_QUADRATIC = 260  # as far as that stays cheap
PATIENCE = 40  # steps in which the best point does not move, before a restart,
PATIENCE_A_VARIABLE = 12  # and this many more for each variable
GAP_RANK = 10  # a gain is measured against the gap from the best value to the one this many ranks behind
RANDOM_CANDIDATES = 10  # at a time, while a search has too few successes for a model


def quadratic_terms(dim: int) -> int:
    return (dim + 1) * (dim + 2) // 2


class USEAPlus(Optimiser[Proposal]):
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
        for_quadratic = min(MOST_FOR_QUADRATIC, int(QUADRATIC_MARGIN * quadratic_terms(n)))
        self._training_size = max(LEAST_TRAINING, TRAINING_A_VARIABLE * n, for_quadratic)
        self._patience = math.inf if "restarts" in self._without else PATIENCE + PATIENCE_A_VARIABLE * n
        self._search = Search(n, self._without)
        self._restart_design: list[Array] = []

    @property
    def _start_size(self) -> int:
        return max(LEAST_START, self._dim + 1)

    def _proposals(self) -> Iterator[tuple[Array, Proposal | None]]:
        if self._search.stalled > self._patience:
            self._search = Search(self._dim, self._without)
            self._restart_design = list(latin_hypercube(self._start_size, self._dim, self._rng))
        search = self._search
        while self._restart_design:
            yield self._restart_design.pop()[None], None
        while len(search.archive.succeeded) < MIN_SUCCESSES:
            yield self._rng.random((RANDOM_CANDIDATES, self._dim)), None
        best = search.archive.best(self._training_size)
        if search.fitted != len(search.archive.succeeded):
            search.model.fit(best.X, best.f)
            search.fitted = len(search.archive.succeeded)
        scene = Scene(search.model, best, self._space.step, self._rng)
        values = search.archive.y[search.archive.best_rows(GAP_RANK + 1)].tolist()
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
