"""The loop of USEA+, this project's own extension of USEA."""

import math
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from usea.optimisers.base import MIN_SUCCESSES, Optimiser
from usea.optimisers.risk import HIGH_RISK, failure_risk, safest_first
from usea.optimisers.task import Task
from usea.shared.checks import check_choice, check_count
from usea.shared.types import Array
from usea.space.limits import EQUALITY_TOLERANCE

from .guarded_search import GuardedSearch
from .model import quadratic_terms
from .moves import Move, Newton, Scene
from .search import MOVES, Proposal, Search

PARTS = (
    *MOVES,
    "global",
    "basins",
    "probes",
    "trend",
    "zoom",
    "quadratic",
    "additive",
    "noise",
    "warp",
    "metric",
    "restarts",
)
RETIRED_PARTS = ("bandit", "coordinates", "unevaluated")  # which `without` accepts, although USEA+ does not have them
START_SIZES = (6, 6, 8, 10)  # the least points in the start design, for 0, 1, 2 and more variables
LEAST_TRAINING = 100  # the model sees at least this many of the best points,
TRAINING_A_VARIABLE = 4  # and at least this many for each variable,
QUADRATIC_MARGIN = 1.15  # and this many for each term of a full quadratic,
MOST_FOR_QUADRATIC = 260  # as far as that stays cheap
PATIENCE = 40  # steps in which the best point does not move, before a restart,
PATIENCE_A_VARIABLE = 4  # and this many more for each variable,
NOISY_PATIENCE_A_VARIABLE = 12  # or this many under noise, where repeated measurements still teach something
CONSTRAINED_PATIENCE = 14  # in place of PATIENCE under simulated constraints, where only a restart leaves a basin
RANDOM_CANDIDATES = 10  # at a time, while a search has too few successes for a model


def _patience(task: Task, dim: int) -> int:
    if task.noisy:
        return PATIENCE + NOISY_PATIENCE_A_VARIABLE * dim
    return (CONSTRAINED_PATIENCE if len(task.limits) else PATIENCE) + PATIENCE_A_VARIABLE * dim


class USEAPlus(Optimiser[Proposal]):
    """Local moves, ranked by a local model, and a global move, by expected improvement.

    >>> opt = USEAPlus([(-5, 5)] * 10, seed=1)
    >>> for _ in range(25):
    ...     X = opt.ask(4)
    ...     opt.tell(X, ((X - 1) ** 2).sum(axis=1))
    >>> opt.result().fun < 1e-3
    True

    It has nothing to tune. `budget` is a hint of how many results it will be told in all, with which it can explore
    first and polish last; it goes on past that. `without` switches parts off, for ablations.
    The arguments that describe the problem are those of `minimize`.
    """

    def __init__(
        self,
        bounds: Any,
        seed: int | np.random.Generator | None = None,
        *,
        integrality: Any = None,
        budget: int | None = None,
        without: str | Collection[str] | None = None,
        constraints: Any = None,
        n_constraints: int = 0,
        n_equalities: int = 0,
        equality_tolerance: float = EQUALITY_TOLERANCE,
        noisy: bool = False,
        x0: Any = None,
    ) -> None:
        self._without = {without} if isinstance(without, str) else set(without or ())
        for part in self._without.difference(RETIRED_PARTS):
            check_choice("part", part, PARTS)
        if self._without >= {*MOVES, "coordinates"}:
            raise ValueError(f"without must leave one of the moves {', '.join(MOVES)}")
        if budget is not None:
            check_count("budget", budget)
        self._budget = budget
        task = Task.parse(bounds, integrality, constraints, n_constraints, n_equalities, equality_tolerance, noisy, x0)
        super().__init__(task, seed)
        n = self._dim
        for_quadratic = min(MOST_FOR_QUADRATIC, int(QUADRATIC_MARGIN * quadratic_terms(n)))
        self._training_size = max(LEAST_TRAINING, TRAINING_A_VARIABLE * n, for_quadratic)
        self._patience = math.inf if "restarts" in self._without else _patience(task, n)
        self._search = self._new_search()
        self._restart_design: list[Array] = []
        self._most_options = max((axes.stop - axes.start for axes in self._space.choices.values()), default=1)

    @property
    def _start_size(self) -> int:
        free = len(self._space.free)
        return max(START_SIZES[min(free, len(START_SIZES) - 1)], free + self._most_options)

    @property
    def _has_global_move(self) -> bool:
        return self._search.explorer is not None

    def _new_search(self) -> Search:
        plain = not (len(self._task.limits) or self._task.region or self._task.noisy)
        return Search(self._task, self._without) if plain else GuardedSearch(self._task, self._without)

    def _proposals(self) -> Iterator[tuple[Array, Proposal | None]]:
        if self._search.stalled > self._patience:
            self._search = self._new_search()
            self._restart_design = list(self._start_design())
        search = self._search
        while self._restart_design:
            yield self._restart_design.pop()[None], None
        while len(search.archive.succeeded) < MIN_SUCCESSES:
            yield self._random_points(RANDOM_CANDIDATES), None

        best, standing = search.refresh(self._training_size, self._left())
        pending = np.frombuffer(b"".join(self._pending)).reshape(-1, len(self._space.names))
        scene = Scene(
            search.model,
            best,
            self._space,
            self._rng,
            self._task.noisy,
            search.focus.zoomed,
            search.archive,
            self._space.to_unit(pending),
            search.converged,
            self._left(),
        )
        order = self._move_order(search, scene)
        for move in order:
            proposal = Proposal(search, move, standing)
            U = self._admitted(move.propose(scene))
            risk = failure_risk(self._archive, U, self._rng, search.penalty)
            # Every candidate is likely to fail when a move heads for a minimum among the failures.
            if len(U) and (move is order[-1] or risk.min() <= HIGH_RISK):
                scores = [np.arange(len(U))] if move.ranks_itself else search.scores(U, move.optimism)
                yield U[safest_first(risk, *scores)], proposal
            search.credit(proposal, standing.centre, math.inf, standing.g)  # it had nothing new and safe to offer

    def _left(self) -> int | None:
        """Evaluations that are still to be asked for. A run that goes on past its budget has an unknown number."""
        left = (self._budget or 0) - len(self._archive) - len(self._pending)
        return left if left > 0 else None

    def _move_order(self, search: Search, scene: Scene) -> list[Move]:
        """An urgent move, and the local ones at random. Newton's goes last while its latest step has no value yet."""
        order = [search.moves[i] for i in self._rng.permutation(len(search.moves))]
        if urgent := search.urgent_move(scene):
            order = [urgent, *(move for move in order if move is not urgent)]
        waiting = {pending.move for pending in self._pending.values() if pending}
        return sorted(order, key=lambda move: isinstance(move, Newton) and move in waiting)

    def _observe(self, u: Array, value: float, g: Array, tag: Proposal | None) -> None:
        super()._observe(u, value, g, tag)
        if tag is None or tag.search is self._search:  # a late value from before a restart would pull it back
            self._search.archive.add(u, value, g)
        if tag is not None:
            tag.search.credit(tag, u, value, g)
