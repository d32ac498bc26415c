"""The ask/tell bookkeeping that the optimisers share: start design, pending points, duplicates and failures."""

import abc
import itertools
import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np

from usea.shared.checks import FallbackWarning, check_count
from usea.shared.types import Array
from usea.shared.values import parse_values
from usea.space.box import Space
from usea.space.designs import latin_hypercube

from .archive import Archive

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

Tag = TypeVar("Tag")  # what an optimiser wants to know again when the value of a proposal comes in
ATTEMPTS = 5  # rounds of proposals before a random point is taken
MIN_SUCCESSES = 3  # for a model; until then points are random
RISK_SAMPLE = 100  # recent failures, and recent successes, from which the risk of failure is learnt
RISK_TREES = 30
HIGH_RISK = 0.4  # a candidate is likely to fail if its risk is above this,
RISK_MARGIN = 0.1  # and this much above that of the safest candidate
RANDOM_POINTS = 100  # tried when no proposal is new


class SpaceExhaustedError(RuntimeError):
    """The bounds hold no more points that have not been evaluated or asked for."""


class Optimiser(abc.ABC, Generic[Tag]):
    """A subclass proposes ranked candidates in the unit cube; this class hands out the first one that is new."""

    def __init__(self, bounds: Any, integrality: Any, seed: int | np.random.Generator | None) -> None:
        if seed is not None and not isinstance(seed, np.random.Generator):
            check_count("seed", seed, 0)
        self._space = Space.parse(bounds, integrality)
        self._dim = len(self._space.free)
        self._rng = np.random.default_rng(seed)
        self._archive = Archive(self._dim)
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

    def _observe(self, u: Array, value: float, tag: Tag | None) -> None:
        """Take in an evaluation. `tag` is that of its proposal, or None if there was none."""
        self._archive.add(u, value)

    def ask(self, k: int = 1) -> Array:
        """An array of shape (k, n): distinct points, none of them evaluated or still pending."""
        check_count("k", k)
        points: list[Array] = []
        for _ in range(k):
            x, tag = next(((x, tag) for x, tag in self._candidates() if self._is_new(x)), (None, None))
            if x is None:
                for taken in points:
                    self.cancel(taken)
                raise SpaceExhaustedError(f"only {len(points)} new points are left within the bounds, not {k}")
            self._pending[x.tobytes()] = tag
            points.append(x)
        return np.array(points)

    def tell(self, X: Any, y: Any) -> None:
        """Report values, in any order, for any points in the box. NaN, inf or None marks a failed evaluation."""
        points = self._space.check_points(X)
        values = parse_values(y, len(points))
        for x, u, value in zip(points, self._space.to_unit(points), values.tolist(), strict=True):
            key = x.tobytes()
            self._told.add(key)
            self._X.append(x)
            self._observe(u, value, self._pending.pop(key, None))

    def cancel(self, X: Any) -> None:
        """Give up points that were asked for and will not be evaluated."""
        for x in self._space.check_points(X):
            self._pending.pop(x.tobytes(), None)

    def result(self) -> "OptimizeResult":
        """The best `x` and `fun` among everything told so far; both are NaN if nothing has succeeded."""
        from scipy.optimize import OptimizeResult

        best = self._archive.best_rows(1)
        return OptimizeResult(
            x=self._X[best[0]].copy() if len(best) else np.full(len(self._space.lower), np.nan),
            fun=float(self._archive.y[best[0]]) if len(best) else np.nan,
            nfev=len(self._archive),
            nfail=len(self._archive.failed),
            success=len(best) > 0,
        )

    def _is_new(self, x: Array) -> bool:
        key = x.tobytes()
        return key not in self._told and key not in self._pending

    def _candidates(self) -> Iterator[tuple[Array, Tag | None]]:
        """Points and their tags, in the order of preference. Nothing is computed until it is needed."""
        if self._design is None:
            self._design = iter(self._space.from_unit(latin_hypercube(self._start_size, self._dim, self._rng)))
        if len(self._told) + len(self._pending) < self._start_size:
            yield from ((x, None) for x in self._design)
        if self._dim and len(self._archive.succeeded) >= MIN_SUCCESSES:
            for U, tag in itertools.islice(self._proposals(), ATTEMPTS):
                yield from ((self._space.from_unit(u), tag) for u in U)
            if not self._space.discrete:
                warnings.warn("every proposal was a repeat; took a random point", FallbackWarning, stacklevel=2)
        yield from ((x, None) for x in self._space.from_unit(self._rng.random((RANDOM_POINTS, self._dim))))
        yield from ((x, None) for x in itertools.islice(self._space.grid(), len(self._told) + len(self._pending) + 1))

    def _rank(self, U: Array, score: Array) -> Array:
        """The order of candidates by score, with those that are likely to fail moved to the back."""
        if not self._archive.failed:
            return np.argsort(score, kind="stable")
        return np.lexsort((score, self._likely_to_fail(U)))

    def _likely_to_fail(self, U: Array) -> Array:
        from usea.surrogates import RandomForest

        rows = self._archive.failed[-RISK_SAMPLE:] + self._archive.succeeded[-RISK_SAMPLE:]
        forest = RandomForest(
            trees=RISK_TREES, features=max(1, self._dim // 2), random_state=int(self._rng.integers(2**31))
        )
        risk = forest.fit(self._archive.U[rows], ~np.isfinite(self._archive.y[rows])).predict(U)
        return risk > max(HIGH_RISK, risk.min() + RISK_MARGIN)
