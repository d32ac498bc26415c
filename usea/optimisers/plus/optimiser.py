"""The loop of USEA+, this project's own extension of USEA."""

import collections
from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from usea.optimisers.base import MIN_SUCCESSES, Optimiser
from usea.optimisers.risk import HIGH_RISK, failure_risk, safest_first
from usea.shared.checks import check_count
from usea.shared.types import Array
from usea.space.limits import EQUALITY_TOLERANCE
from usea.task.archive import lies_apart
from usea.task.keywords import parse_task
from usea.task.outcome import Outcome

if TYPE_CHECKING:
    from .search import Proposal, Search

RANDOM_CANDIDATES = 10  # at a time, while a search has too few points for a model

START_SIZES = (6, 6, 8, 10)  # the least points in the start design, for n = 0, 1, 2 and more
DISTINCT = 0.03  # the distance between known points that each stand in for one of the start design
SCOUTING_SIGMA = 0.15  # of steps around the only ordinary points, while all others are penalised
GUESS_STEP = 0.1  # along each axis, in a start design around a guess


class USEAPlus(Optimiser["Proposal"]):
    """USEA+ mixes local moves, ranked by a local model, with a global move by expected improvement.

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

    _attempts = 10  # enough for every move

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
        residuals: bool = False,
        n_objectives: int = 1,
        maximize: Any = False,
        reference: Any = None,
    ) -> None:
        from .parts import parse_without  # which loads scipy and numba

        self._without = parse_without(without)
        if budget is not None:
            check_count("budget", budget)
        super().__init__(parse_task(locals()), seed)
        self._budget = budget
        self._search = self._new_search()
        self._restart_design: list[Array] = []
        self._started = False

    def _proposals(self) -> Iterator[tuple[Array, "Proposal | None"]]:
        """Take one step: restart if that is due, fit the models, and yield one move's candidates after another's."""
        if self._search.should_restart:
            self._search = self._new_search()
            self._restart_design = list(self._start_design())
        search = self._search
        while self._restart_design:
            yield self._restart_design.pop()[None], None
        ordinary = search.archive.best_rows(MIN_SUCCESSES, search.penalty)
        while len(ordinary) < MIN_SUCCESSES:
            yield self._scouts(search.archive.U[ordinary]), None

        state = search.state(self._rng, self._pending_points(), self._left(), len(self._archive))
        order = search.moves(state, waiting={tag.move for tag in self._pending.values() if tag})
        # Earlier searches show where evaluations fail too, if the penalty means the same for their values.
        with_failures = self._archive if search.objective.is_fixed else search.archive
        for move in order:
            proposal = search.proposal(move, state)
            U = self._admitted(move.propose(state))
            risk = failure_risk(with_failures, U, self._rng, search.penalty)
            # Every candidate is likely to fail when a move heads for a minimum among the failures.
            if len(U) and (move is order[-1] or risk.min() <= HIGH_RISK):
                yield U[safest_first(risk, *search.scores(U, move, state))], proposal
            search.update(proposal, proposal.incumbent.u, None)  # it had nothing new and safe to offer

    def _observe(self, u: Array, outcome: Outcome, tag: "Proposal | None", admissible: bool) -> None:
        super()._observe(u, outcome, tag, admissible)
        if tag is None or tag.search is self._search:  # a late value from before a restart would pull it back
            self._search.archive.add(u, outcome, admissible)
        if tag is not None and admissible:
            tag.search.update(tag, u, self._task.goal.outputs(outcome))

    def _may_repeat(self, tag: "Proposal | None") -> bool:
        return tag is not None and tag.move.repeats

    def _replicate(self) -> Array | None:
        """Return, under noise, the point with the fewest successes. A tiny space runs out before there is a model."""
        counts = collections.Counter(self._X[row].tobytes() for row in np.sort(self._archive.best_rows(len(self._X))))
        free = [key for key in counts if key not in self._pending]
        return np.frombuffer(min(free, key=counts.__getitem__)).copy() if free and self._task.noisy else None

    @property
    def _start_size(self) -> int:
        free = len(self._space.free)
        if self._starts_at_guess:
            return len(self._task.guesses) + len(self._space.ordered)
        most_options = max((axes.stop - axes.start for axes in self._space.choices.values()), default=1)
        return max(START_SIZES[min(free, len(START_SIZES) - 1)], free + most_options)

    def _start_design(self) -> Array:
        if not self._starts_at_guess:
            return super()._start_design()
        guess = self._space.to_unit(self._task.guesses[0])
        steps = np.maximum(GUESS_STEP, self._space.steps_at(guess)) * np.where(guess > 0.5, -1, 1)
        return self._admitted(np.clip(guess + np.diag(steps)[: len(self._space.ordered)], 0, 1))

    @property
    def _starts_at_guess(self) -> bool:
        """Return True while a fit's first search is to measure the slopes at its guess, a step along each axis."""
        return self._search.objective.starts_at_guess and len(self._task.guesses) > 0 and not self._started

    def _is_starting(self) -> bool:
        """Return True while the start design is incomplete. Known points count towards it only if they lie apart."""
        if not self._started and not super()._is_starting():
            spread: list[Array] = []
            for u in [*self._archive.U, *self._pending_points()]:
                others = np.reshape(spread, (len(spread), len(u)))
                if len(spread) < self._start_size and lies_apart(u, others, DISTINCT):
                    spread.append(u)
            self._started = len(spread) >= self._start_size or not self._design
        return not self._started

    @property
    def _has_global_move(self) -> bool:
        return "global" not in self._without

    def _new_search(self) -> "Search":
        from .search import Search

        return Search(self._task, self._without)

    def _scouts(self, ordinary: Array) -> Array:
        """Draw points around the few that are not penalised, or anywhere if there are none or no others."""
        if not len(ordinary) or len(ordinary) == self._search.archive.ranked:
            return self._random_points(RANDOM_CANDIDATES)
        steps = SCOUTING_SIGMA * self._rng.standard_normal((RANDOM_CANDIDATES, self._dim))
        return self._admitted(np.clip(self._rng.choice(ordinary) + steps, 0, 1))

    def _pending_points(self) -> Array:
        return self._space.to_unit(np.frombuffer(b"".join(self._pending)).reshape(-1, len(self._space.names)))

    def _left(self) -> int | None:
        """Return how many evaluations are still to be asked for, or None without a budget or past it."""
        left = (self._budget or 0) - len(self._archive) - len(self._pending)
        return left if left > 0 else None
