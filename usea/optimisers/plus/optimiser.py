"""The loop of USEA+, this project's own extension of USEA."""

import collections
import dataclasses
from collections.abc import Collection, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from usea.numerics.threads import own_numerics
from usea.optimisers.base import MIN_SUCCESSES, Optimiser
from usea.optimisers.risk import HIGH_RISK, failure_risk, safest_first
from usea.optimisers.sources import PAIRS, Source
from usea.shared.checks import check_count
from usea.shared.types import Array
from usea.space.box import Space
from usea.space.limits import EQUALITY_TOLERANCE
from usea.space.variables import Real, Variable
from usea.task.archive import Archive, lies_apart
from usea.task.keywords import parse_task
from usea.task.outcome import Outcome
from usea.warm_start.knowledge import with_related

from .levels import Levels

if TYPE_CHECKING:
    from .search import Proposal, Search

RANDOM_CANDIDATES = 10  # at a time, while a search has too few points for a model

START_SIZES = (5, 10)  # the start design has 2 points and 2 for each continuous variable within these, or else n + 1
ENDGAME = 0.2  # the share of a known budget that polishes the best point
DISTINCT = 0.03  # the distance between known points that each stand in for one of the start design
SCOUTING_SIGMA = 0.15  # of steps around the only ordinary points, while all others are penalised
LOG_RATIOS = (300, 1e5)  # of a range's ends, within which it is searched on a log scale. Beyond, the lower end means 0
GUESS_STEP = 0.1  # along each axis, in a start design around a guess


class Told(NamedTuple):
    x: Array
    u: Array
    outcome: Outcome
    admissible: bool  # by the bounds and the rules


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
        loss: str = "linear",
        f_scale: float = 1.0,
        absolute_sigma: bool = False,
        mask: Any = None,
        n_objectives: int = 1,
        maximize: Any = False,
        reference: Any = None,
        fixed: Mapping[str, Any] | None = None,
        related: Any = None,
    ) -> None:
        from .parts import parse_without  # which loads scipy and numba

        self._without = parse_without(without)
        if budget is not None:
            check_count("budget", budget)
        task = with_related(parse_task(locals()), related)
        super().__init__(task.on(_with_log_scales(task.space)), seed)
        self._levels = Levels(self._task.space, budget)
        self._studies = self._sources
        self._all: list[Told] = []
        self._trust: dict[str, float] = {}
        self._begin(0, restart=False)

    @property
    def trust(self) -> dict[str, float]:
        return dict(self._trust)

    def _begin(self, level: int, restart: bool) -> None:
        """Begin a search on this level. Unless it is a `restart`, it has the level's points so far, and the sources."""
        earlier: list[Search] = [self._search, *self._earlier] if restart else []
        self._earlier: list[Search] = sorted(earlier, key=lambda search: search.best_value)[:1]
        self._level, self._space = level, self._levels.spaces[level]
        self._own = [] if restart else [told for told in self._all if self._levels.of(told.x) == level]
        self._sources = [] if restart else [*self._cheaper_levels(), *self._studies]
        self._design, self._started, self._paired = None, False, 0
        self._has_guess = len(self._task.guesses) > 0 and not restart and self._space is self._task.space
        self._search: Search = self._new_search()

    def _next(self, guesses: Array) -> tuple[Array, "Proposal | None"] | None:
        """Go on to the next level, or restart, or take in what the last points showed of the sources. Then step."""
        level, self._left, share = self._levels.turn(self._pending_rows())
        self._polishing = share <= ENDGAME
        with own_numerics():
            if level > self._level:
                self._begin(level, restart=False)
            elif self._search.should_restart and not self._polishing:
                self._begin(self._level, restart=True)
            elif self._polishing and self._earlier and self._earlier[0].best_value < self._search.best_value:
                self._search, self._started = self._earlier.pop(), True
            elif self._sources and self._paired < PAIRS and len(self._spread_rows()) > self._paired:
                self._search = self._new_search()
        return super()._next(guesses)

    def _proposals(self) -> Iterator[tuple[Array, "Proposal | None"]]:
        """Take one step: fit the models, and yield one move's candidates after another's."""
        from usea.models.edge import is_within  # which loads scipy

        search = self._search
        ordinary = search.archive.best_rows(MIN_SUCCESSES, search.penalty)
        while len(ordinary) + len(search.archive.best_model_only(MIN_SUCCESSES, search.penalty)) < MIN_SUCCESSES:
            yield self._scouts(search.archive.U[ordinary]), None

        pending = self._space.to_unit(self._pending_rows())
        state = search.state(self._rng, pending, self._left, len(self._archive), self._polishing)
        order = search.schedule.order(state, waiting={tag.move for tag in self._pending.values() if tag})
        # Earlier searches show where evaluations fail too, if the penalty means the same for their values.
        with_failures = self._archive if search.objective.is_fixed and not self._sources else search.archive
        for move in order:
            proposal = search.proposal(move, state)
            U = self._admitted(move.propose(state))
            risk = failure_risk(with_failures, U, self._rng, search.penalty)
            if state.edge is not None:  # which near the centre knows better than the forest
                risk = np.where(is_within(state.edge, U - state.model.centre), np.minimum(risk, HIGH_RISK), risk)
            # Every candidate is likely to fail when a move heads for a minimum among the failures.
            if len(U) and (move is order[-1] or risk.min() <= HIGH_RISK):
                yield U[safest_first(risk, *search.scores(U, move, state))], proposal
            search.update(proposal, proposal.incumbent.u, None)  # it had nothing new and safe to offer

    def _observe(self, u: Array, outcome: Outcome, tag: "Proposal | None", admissible: bool) -> None:
        super()._observe(u, outcome, tag, admissible)
        told = Told(self._X[-1], u, outcome, admissible)
        self._all.append(told)
        is_late = tag is not None and tag.search is not self._search and not self._sources  # from before a restart
        if self._levels.of(told.x) == self._level and not is_late:
            self._own.append(told)
            self._search.archive.add(u, outcome, admissible and self._space.holds(told.x))
        if tag is not None and admissible:
            tag.search.update(tag, u, self._task.goal.outputs(outcome))

    def _learn(self, points: Array, keys: list[bytes], outcomes: Any, admissible: Any) -> None:
        were_asked = [key in self._pending for key in keys]
        super()._learn(points, keys, outcomes, admissible)
        for x, was_asked in zip(points, were_asked, strict=True):
            self._levels.count(x, was_asked)

    def _can_model(self) -> bool:
        return len(self._search.archive.succeeded) >= MIN_SUCCESSES or super()._can_model()

    def _may_repeat(self, tag: "Proposal | None") -> bool:
        return tag is not None and tag.move.repeats

    def _replicate(self) -> Array | None:
        """Return, under noise, the point with the fewest successes. A tiny space runs out before there is a model."""
        counts = collections.Counter(self._X[row].tobytes() for row in np.sort(self._archive.best_rows(len(self._X))))
        free = [key for key in counts if key not in self._pending]
        return np.frombuffer(min(free, key=counts.__getitem__)).copy() if free and self._task.noisy else None

    @property
    def _start_size(self) -> int:
        space = self._space
        if self._starts_at_guess:
            return len(self._task.guesses) + len(space.ordered)
        continuous = np.count_nonzero(space.spacing[space.free] == 0)
        return max(int(np.clip(2 + 2 * continuous, *START_SIZES)), len(space.ordered) + 1)

    def _start_design(self) -> Array:
        if not self._starts_at_guess:
            U = super()._start_design()
            return U if self._task.region else self._space.with_random_options(U, self._rng)
        guess = self._space.to_unit(self._task.guesses[0])
        steps = np.maximum(GUESS_STEP, self._space.steps_at(guess)) * np.where(guess > 0.5, -1, 1)
        return self._admitted(np.clip(guess + np.diag(steps)[: len(self._space.ordered)], 0, 1))

    @property
    def _starts_at_guess(self) -> bool:
        """Return True while a fit's first search is to measure the slopes at its guess, a step along each axis."""
        return self._search.objective.starts_at_guess and self._has_guess and not self._started

    def _is_starting(self) -> bool:
        """Return True while the start design is incomplete. Known points count towards it only if they lie apart.

        A trusted source stands in for all of it but the pairs.
        """
        wanted = self._start_size
        if any(source.is_trusted for source in self._sources):
            wanted = len(self._sources) + PAIRS - 1
        elif self._sources and len(self._own) < wanted:
            self._started = False
        if not self._started:
            pending = [x for x in self._pending_rows() if self._levels.of(x) == self._level]
            known = [*(told.u for told in self._own), *map(self._space.to_unit, pending)]
            is_complete = len(known) >= wanted and len(_apart(known, most=wanted)) == wanted
            self._started = is_complete or not self._design
        return not self._started

    @property
    def _has_global_move(self) -> bool:
        return "global" not in self._without

    def _new_search(self) -> "Search":
        """Build a search with the points so far, and with those of the sources that they show to be trustworthy."""
        from .search import Search

        search = Search(dataclasses.replace(self._task, space=self._space), self._without)
        paired = self._spread_rows() if self._sources else []
        self._paired = len(paired)
        for source in self._sources if paired else []:
            Y = np.array([self._task.goal.outputs(told.outcome) for told in paired])
            Y = source.translated(np.array([told.u for told in paired]), Y)
            if len(paired) >= PAIRS:
                self._trust[source.name] = source.trust
            for u, outputs in zip(source.U, Y, strict=True) if source.is_trusted else []:
                search.archive.add(u, Outcome(outputs), admissible=False)
        for told in self._own:
            search.archive.add(told.u, told.outcome, told.admissible and self._space.holds(told.x))
        return search

    def _spread_rows(self) -> list[Told]:
        """Return this search's successes that lie apart from each other, the best first."""
        archive = Archive(self._dim, self._task.goal)
        own = [told for told in self._own if told.outcome.ok and self._space.holds(told.x)]
        for told in own:
            archive.add(told.u, told.outcome)
        ranked = [own[row] for row in archive.best_rows(len(own)).tolist()]
        return [ranked[place] for place in _apart([told.u for told in ranked], most=len(ranked))]

    def _cheaper_levels(self) -> list[Source]:
        """Return the dearest level below this one that has successes, as a source."""
        for level in reversed(range(self._level)):
            if own := [told for told in self._all if told.outcome.ok and self._levels.of(told.x) == level]:
                name = str(self._space.to_dict(own[0].x)[self._space.names[self._space.fidelity or 0]])
                U, Y = np.array([told.u for told in own]), np.array([told.outcome.outputs for told in own])
                return [Source(name, self._task.goal, U, Y, self._space.searched)]
        return []

    def _scouts(self, ordinary: Array) -> Array:
        """Draw points around the few that are not penalised, or anywhere if there are none or no others."""
        if not len(ordinary) or len(ordinary) == self._search.archive.ranked:
            return self._random_points(RANDOM_CANDIDATES)
        steps = SCOUTING_SIGMA * self._rng.standard_normal((RANDOM_CANDIDATES, self._dim))
        return self._admitted(np.clip(self._rng.choice(ordinary) + steps, 0, 1))

    def _pending_rows(self) -> Array:
        return np.frombuffer(b"".join(self._pending)).reshape(-1, len(self._space.names))


def _apart(points: list[Array], most: int) -> list[int]:
    """Return the places of the first points that each lie apart from those taken before."""
    U = np.array(points)
    taken: list[int] = []
    for place, u in enumerate(U):
        if len(taken) < most and lies_apart(u, U[taken], DISTINCT):
            taken.append(place)
    return taken


def _with_log_scales(space: Space) -> Space:
    """Put each positive range that spans decades on a log scale, where the power laws of physics are straight lines."""

    def scaled(own: Variable) -> Variable:
        if not isinstance(own, Real) or own.log or own.step or own.lower <= 0:
            return own
        return dataclasses.replace(own, log=True) if LOG_RATIOS[0] <= own.upper / own.lower <= LOG_RATIOS[1] else own

    variables = tuple(map(scaled, space.variables))
    is_same = all(new is old for new, old in zip(variables, space.variables, strict=True))
    return space if is_same else dataclasses.replace(space, variables=variables)
