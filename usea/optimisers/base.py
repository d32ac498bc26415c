"""The ask/tell bookkeeping that the optimisers share: start design, pending points, duplicates and failures."""

import abc
import collections
import itertools
import warnings
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np

from usea.inference.best import find_best
from usea.numerics.threads import one_thread, own_numerics
from usea.shared.checks import FallbackWarning, InputWarning, check_count
from usea.shared.types import Array
from usea.space.designs import latin_hypercube
from usea.space.points import original, read_points, restored, tidied
from usea.task.admissibility import Admissibility, objections
from usea.task.archive import Archive
from usea.task.evaluation import Evaluation
from usea.task.outcome import Outcome
from usea.task.task import Task
from usea.task.told.columns import ToldColumns
from usea.task.told.values import read_told

from . import load_compiled_loops
from .sources import Source, first_points

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

Tag = TypeVar("Tag")  # what an optimiser wants to know again when the value of a proposal comes in
MIN_SUCCESSES = 3  # for a model; until then points are random
RANDOM_POINTS = 100  # tried when no proposal is new
GRID_POINTS = 100_000  # tried after those, where cheap constraints exclude some

MAX_BATCH_NUMBERS = 50_000_000  # points × axes in one ask


class SpaceExhaustedError(RuntimeError):
    """The bounds hold no more points that have not been evaluated or asked for.

    >>> try:
    ...     usea.USEAPlus({"plies": usea.Integer(1, 3)}).ask(4)
    ... except usea.SpaceExhaustedError as error:
    ...     print(error)
    only 3 new points are left within the bounds, not 4
    """


class Optimiser(abc.ABC, Generic[Tag]):
    """A subclass proposes ranked candidates in the unit cube; this class hands out the first one that is new.

    `ask`, `tell`, `cancel` and `result` are for users. The other methods serve `minimize` and the integrations.
    """

    _attempts = 5  # rounds of proposals before a random point is taken

    def __init__(self, task: Task, seed: int | np.random.Generator | None) -> None:
        if seed is not None and not isinstance(seed, np.random.Generator):
            check_count("seed", seed, 0)
        self._task = task
        self._space = task.space
        self._dim = task.space.dim
        self._rng = np.random.default_rng(seed)
        self._archive = Archive(self._dim, task.goal)
        self._columns = ToldColumns(task.goal)
        self._X: list[Array] = []
        self._evaluations: list[Evaluation] = []  # the same rows, for a result's model
        self._told: set[bytes] = set()
        self._steps: set[bytes] = set()  # the points that the search proposed
        self._is_searching = False  # whether the last candidate came after the start
        self._pending: dict[bytes, Tag | None] = {}  # the tag of each
        self._design: collections.deque[Array] | None = None  # what is left of the start design
        self._sources = [Source.of_study(task, place) for place in range(len(task.related))]

    @property
    @abc.abstractmethod
    def _start_size(self) -> int:
        """Return the size of the start design."""

    @abc.abstractmethod
    def _proposals(self) -> Iterator[tuple[Array, Tag | None]]:
        """Yield candidates in the unit cube, best first, with a tag for `_observe`.

        It is resumed only if none of them was new.
        """

    def _observe(self, u: Array, outcome: Outcome, tag: Tag | None, admissible: bool) -> None:
        """Take in an evaluation. `tag` is that of its proposal, or None if there was none."""
        self._archive.add(u, outcome, admissible and self._task.space.holds(self._X[-1]))

    @property
    def trust(self) -> dict[str, float]:
        """Return, for each related study and cheaper level, how its values correlate with today's, if known."""
        return {}

    def _can_model(self) -> bool:
        return self._archive.ranked >= MIN_SUCCESSES

    def _may_repeat(self, tag: Tag | None) -> bool:
        """Return whether a proposal with this tag may be a point that has been evaluated."""
        return False

    def _replicate(self) -> Array | None:
        """Return a point to evaluate again, when no new one is left."""
        return None

    def is_search_step(self, x: Array) -> bool:
        """Return True if the search proposed this point, which is so no guess and not of the start design."""
        return x.tobytes() in self._steps

    def _is_starting(self) -> bool:
        """Return whether it wants more of the start design."""
        return len(self._told) + len(self._pending) < self._start_size

    def ask(self, k: int = 1) -> Any:
        """Return `k` distinct points. None is pending, and none is evaluated unless noise calls for a replicate.

        They are the rows of an array or, if the variables were given as a dict, a list of dicts.
        """
        check_count("k", k, 1, MAX_BATCH_NUMBERS // max(self._dim, 1))
        points: list[Array] = []
        for _ in range(k):
            found = self._next(self._task.guesses)
            if found is None:
                for taken in points:
                    del self._pending[taken.tobytes()]
                raise SpaceExhaustedError(f"only {len(points)} new points are left within the bounds, not {k}")
            x, tag = found
            self._note_asked(x, tag)
            points.append(x)
        return [self._space.to_dict(x) for x in points] if self._space.by_name else np.array(points)

    def tell(self, X: Any, y: Any, constraints: Any = None) -> None:
        """Report values, in any order, for any points. NaN, inf or None marks a failed evaluation.

        `constraints` has a row of `n_constraints` values for each point, and with `residuals` or several objectives
        so has `y` a row. A point may come back rounded. One outside the bounds or the rules informs the search, but
        cannot be its result. The columns of a DataFrame and the keys of a dict are matched by name.
        """
        points, keys = self._recognise(X)
        admissible = [True] * len(points)
        if not all(key == x.tobytes() and key in self._pending for key, x in zip(keys, points, strict=True)):
            (judgement := self._task.judge(points)).check_usable()
            for message in objections(
                judgement.admissibilities, list(map(judgement.cause, range(len(points)))), "points"
            ):
                warnings.warn(message, InputWarning, stacklevel=2)
            admissible = [admissibility == Admissibility.ADMISSIBLE for admissibility in judgement.admissibilities]
        outcomes = read_told(self._task.goal, *self._columns.arranged(X, y, constraints), len(points))
        self._learn(points, keys, outcomes, admissible)

    def cancel(self, X: Any) -> None:
        """Give up points that were asked for and will not be evaluated."""
        for key in self._recognise(X)[1]:
            self._pending.pop(key, None)

    def result(self) -> "OptimizeResult":
        """Return the best `x` and `fun` among everything told so far; both are NaN if nothing has succeeded.

        With `n_constraints` it has `feasible` and `constraints`, with `noisy` the standard error `fun_error`, and
        with `residuals` or several objectives the fields that `minimize` lists.
        """
        from usea.answers.one_run import OneRun
        from usea.journal import Setup
        from usea.result.result import describe

        run = OneRun("", Setup.of(self._task), True, list(self._evaluations))
        return describe(run, self._archive, self._X, find_best(self._archive, self._task.noisy))

    def learn(self, X: Array, outcomes: Sequence[Outcome], admissible: Sequence[bool]) -> None:
        """Do what `tell` does, for outcomes that have been read and points that have been judged already."""
        self._learn(*self._recognise(X), outcomes, admissible)

    def assume_asked(self, x: Array) -> None:
        """Take the step that `ask` takes, but with `x` as its point. Replaying a run's asks so restores its state."""
        is_guess = (self._task.guesses == x).all(axis=1).any()
        self._is_searching = False
        found = None if is_guess else self._next(guesses=self._task.guesses[:0])
        self._note_asked(x, found[1] if found else None)

    def _note_asked(self, x: Array, tag: Tag | None) -> None:
        self._pending[x.tobytes()] = tag
        if self._is_searching:
            self._steps.add(x.tobytes())

    @property
    def _has_global_move(self) -> bool:
        return False

    def prepare(self) -> None:
        """Load whatever later steps need, so that a broken installation shows before an evaluation is paid for."""
        import scipy.optimize  # noqa: F401

        with one_thread:
            load_compiled_loops(self._has_global_move, self._task.goal.has_front)

    def _learn(self, points: Array, keys: list[bytes], outcomes: Sequence[Outcome], admissible: Sequence[bool]) -> None:
        self._archive.check(outcomes)
        for row, u in enumerate(self._space.to_unit(points)):
            self._told.add(keys[row])
            admissibility = Admissibility.ADMISSIBLE if admissible[row] else Admissibility.MODEL_ONLY
            self._evaluations.append(
                Evaluation(points[row], outcomes[row], len(self._X) + 1, admissibility=admissibility)
            )
            self._X.append(points[row])
            self._observe(u, outcomes[row], self._pending.pop(keys[row], None), admissible[row])

    def _recognise(self, X: Any) -> tuple[Array, list[bytes]]:
        """Return the points, and for each the key under which it was asked for, or else its own."""
        points = read_points(self._space, X)
        keys = [x.tobytes() for x in points]
        strangers = [row for row, key in enumerate(keys) if key not in self._pending]
        if not strangers:
            return points, keys
        named = set(keys)
        waiting = [key for key in self._pending if key not in named]
        for row in strangers if waiting else []:
            asked = np.array([np.frombuffer(key) for key in waiting])
            if (match := original(self._space, points[row], asked)) is not None:
                points[row] = restored(self._space, points[row], asked[match])
                keys[row] = waiting.pop(match)
        points = tidied(self._space, points)
        return points, [key if key in self._pending else x.tobytes() for key, x in zip(keys, points, strict=True)]

    def _next(self, guesses: Array) -> tuple[Array, Tag | None] | None:
        region, self._is_searching = self._task.region, False
        with own_numerics():
            for x in guesses:
                if x.tobytes() not in self._pending and x.tobytes() not in self._told:
                    return x.copy(), None
            for x, tag in self._candidates():
                key = x.tobytes()
                is_new = key not in self._pending and (key not in self._told or self._may_repeat(tag))
                if is_new and (not region or region.contains(x[None])[0]):
                    return x, tag
        known = self._replicate()
        return None if known is None else (known, None)

    def _candidates(self) -> Iterator[tuple[Array, Tag | None]]:
        """Yield points and their tags, in the order of preference. Nothing is computed until it is needed."""
        if self._design is None:
            U = np.vstack([self._admitted(first_points(self._sources, self._dim)), self._start_design()])
            self._design = collections.deque(self._space.from_unit(U))
        if self._is_starting():
            while self._design:
                yield self._design.popleft(), None
        if len(self._space.free) and self._can_model():
            self._is_searching = True
            for U, tag in itertools.islice(self._proposals(), self._attempts):
                yield from ((self._space.from_unit(u), tag) for u in U)
            if not self._space.discrete:
                warnings.warn("every proposal was a repeat; took a random point", FallbackWarning, stacklevel=2)
        yield from ((x, None) for x in self._space.from_unit(self._random_points(RANDOM_POINTS)))
        known = len(self._told) + len(self._pending)
        tries = known + GRID_POINTS if self._task.region else known + 1
        yield from ((x, None) for x in itertools.islice(self._space.grid(), tries))

    def _start_design(self) -> Array:
        """Return a Latin hypercube. Its points that break a cheap constraint give way to random ones that do not."""
        U = latin_hypercube(self._start_size, self._dim, self._rng)
        if self._task.region is None:
            return U
        U = U[self._task.region.contains(self._space.from_unit(U))]
        return np.concatenate([U, self._random_points(self._start_size - len(U))])

    def _random_points(self, count: int) -> Array:
        if self._task.region is None:
            return self._rng.random((count, self._dim))
        return self._task.region.sample(count, self._rng)

    def _admitted(self, U: Array) -> Array:
        """Snap the candidates to the grid, and repair them into the cheap constraints. That may leave fewer."""
        if self._task.region is None or not len(U):
            return self._space.snap(U)
        U = self._task.region.repair(U, self._rng)
        return self._space.snap(U) if self._space.held else U
