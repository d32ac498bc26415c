"""The ask/tell bookkeeping that the optimisers share: start design, pending points, duplicates and failures."""

import abc
import itertools
import math
import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np

from usea.shared.checks import FallbackWarning, check_count
from usea.shared.threads import one_thread
from usea.shared.types import Array
from usea.shared.values import parse_values
from usea.space.designs import latin_hypercube
from usea.space.points import original, read_points, restored, within

from . import load_compiled_loops
from .archive import Archive
from .belief import Best, believed_best
from .task import Task

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

Tag = TypeVar("Tag")  # what an optimiser wants to know again when the value of a proposal comes in
ATTEMPTS = 5  # rounds of proposals before a random point is taken
MIN_SUCCESSES = 3  # for a model; until then points are random
RANDOM_POINTS = 100  # tried when no proposal is new
GRID_POINTS = 100_000  # tried after those, where cheap constraints exclude some
NUMPY_DEFAULTS: Any = {"divide": "warn", "over": "warn", "invalid": "warn", "under": "ignore"}


class SpaceExhaustedError(RuntimeError):
    """The bounds hold no more points that have not been evaluated or asked for."""


class Optimiser(abc.ABC, Generic[Tag]):
    """A subclass proposes ranked candidates in the unit cube; this class hands out the first one that is new.

    `ask`, `tell`, `cancel` and `result` are for users. The other methods serve `minimize` and the integrations.
    """

    def __init__(self, task: Task, seed: int | np.random.Generator | None) -> None:
        if seed is not None and not isinstance(seed, np.random.Generator):
            check_count("seed", seed, 0)
        self._task = task
        self._space = task.space
        self._dim = task.space.dim
        self._rng = np.random.default_rng(seed)
        self._archive = Archive(self._dim, task.limits)
        self._X: list[Array] = []
        self._told: set[bytes] = set()
        self._pending: dict[bytes, Tag | None] = {}  # the tag of each
        self._design: Iterator[Array] | None = None

    @property
    @abc.abstractmethod
    def _start_size(self) -> int:
        """The size of the start design."""

    @abc.abstractmethod
    def _proposals(self) -> Iterator[tuple[Array, Tag | None]]:
        """Candidates in the unit cube, best first, and a tag for `_observe`. Resumed only if none of them was new."""

    def _observe(self, u: Array, value: float, g: Array, tag: Tag | None) -> None:
        """Take in an evaluation. `tag` is that of its proposal, or None if there was none."""
        self._archive.add(u, value, g)

    def ask(self, k: int = 1) -> Any:
        """`k` distinct points, none of them evaluated or still pending.

        They are the rows of an array or, if the variables were given as a dict, a list of dicts.
        """
        check_count("k", k)
        points: list[Array] = []
        for _ in range(k):
            found = self._next(self._task.guesses)
            if found is None:
                for taken in points:
                    del self._pending[taken.tobytes()]
                raise SpaceExhaustedError(f"only {len(points)} new points are left within the bounds, not {k}")
            x, tag = found
            self._pending[x.tobytes()] = tag
            points.append(x)
        return [self._space.to_dict(x) for x in points] if self._space.by_name else np.array(points)

    def tell(self, X: Any, y: Any, constraints: Any = None) -> None:
        """Report values, in any order, for any points in the box. NaN, inf or None marks a failed evaluation.

        `constraints` has a row of `n_constraints` values for each point. A point may come back rounded.
        """
        points, keys = self._recognise(X)
        values, G = read_results(self._task, y, constraints, len(points))
        for x, key, u, value, g in zip(points, keys, self._space.to_unit(points), values.tolist(), G, strict=True):
            self._told.add(key)
            self._X.append(x)
            self._observe(u, value, g, self._pending.pop(key, None))

    def cancel(self, X: Any) -> None:
        """Give up points that were asked for and will not be evaluated."""
        for key in self._recognise(X)[1]:
            self._pending.pop(key, None)

    def result(self) -> "OptimizeResult":
        """The best `x` and `fun` among everything told so far; both are NaN if nothing has succeeded.

        With `n_constraints` it has `feasible` and `constraints`, and with `noisy` the standard error `fun_error`.
        """
        from .result import describe

        best = self.best()
        point = None if best is None else (self._X[best.row], best.value, self._archive.G[best.row], best.error)
        return describe(self._task, point, nfev=len(self._archive), nfail=len(self._archive.failed))

    def best(self) -> Best | None:
        """The best evaluation, by its place among those told."""
        if self._task.noisy and len(self._archive.feasible) >= MIN_SUCCESSES:
            with one_thread, np.errstate(**NUMPY_DEFAULTS):
                return believed_best(self._archive)
        for row in self._archive.best_rows(1).tolist():
            return Best(row, float(self._archive.y[row]), math.nan)
        return None

    def assume_asked(self, x: Array) -> None:
        """Take the step that `ask` takes, but with `x` as its point. Replaying a run's asks so restores its state."""
        is_guess = (self._task.guesses == x).all(axis=1).any()
        found = None if is_guess else self._next(guesses=self._task.guesses[:0])
        self._pending[x.tobytes()] = found[1] if found else None

    @property
    def _has_global_move(self) -> bool:
        return False

    def prepare(self) -> None:
        """Load whatever later steps need, so that a broken installation shows before an evaluation is paid for."""
        import scipy.optimize  # noqa: F401

        with one_thread:
            load_compiled_loops(self._has_global_move)

    def _recognise(self, X: Any) -> tuple[Array, list[bytes]]:
        """The points, checked, and for each the key under which it was asked for, or else its own."""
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
        points = within(self._space, points)
        return points, [key if key in self._pending else x.tobytes() for key, x in zip(keys, points, strict=True)]

    def _next(self, guesses: Array) -> tuple[Array, Tag | None] | None:
        region = self._task.region
        with one_thread, np.errstate(**NUMPY_DEFAULTS):  # whatever an objective has set
            for x, tag in itertools.chain(((x.copy(), None) for x in guesses), self._candidates()):
                key = x.tobytes()
                if key not in self._told and key not in self._pending and (not region or region.contains(x[None])[0]):
                    return x, tag
        return None

    def _candidates(self) -> Iterator[tuple[Array, Tag | None]]:
        """Points and their tags, in the order of preference. Nothing is computed until it is needed."""
        if self._design is None:
            self._design = iter(self._space.from_unit(self._start_design()))
        known = len(self._told) + len(self._pending)
        if known < self._start_size:
            yield from ((x, None) for x in self._design)
        if self._dim and len(self._archive.succeeded) >= MIN_SUCCESSES:
            for U, tag in itertools.islice(self._proposals(), ATTEMPTS):
                yield from ((self._space.from_unit(u), tag) for u in U)
            if not self._space.discrete:
                warnings.warn("every proposal was a repeat; took a random point", FallbackWarning, stacklevel=2)
        yield from ((x, None) for x in self._space.from_unit(self._random_points(RANDOM_POINTS)))
        tries = known + GRID_POINTS if self._task.region else known + 1
        yield from ((x, None) for x in itertools.islice(self._space.grid(), tries))

    def _start_design(self) -> Array:
        """A Latin hypercube. Its points that break a cheap constraint give way to random ones that do not."""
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
        """Candidates where they would be evaluated. Cheap constraints may leave fewer, or none."""
        if self._task.region is None:
            return self._space.snap(U)
        return self._task.region.repair(U, self._rng)


def read_results(task: Task, y: Any, constraints: Any, count: int) -> tuple[Array, Array]:
    """A user's values and constraint values for `count` points. A constraint without a finite value fails its point."""
    values = parse_values(y, count)
    if constraints is None:
        if len(task.limits) and np.isfinite(values).any():
            raise ValueError(f"n_constraints is {len(task.limits)}, so each value needs its constraint values")
        return values, np.full((count, len(task.limits)), np.nan)
    G = task.limits.read(constraints, count)
    return np.where(np.isfinite(G).all(axis=1) | ~np.isfinite(values), values, np.nan), G
