"""The `fun` that an algorithm gets: it checks each point, evaluates it and keeps the result."""

import contextlib
import dataclasses
import functools
import math
import mmap
import os
import threading
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

import numpy as np

from usea.shared.types import Array
from usea.shared.values import parse_numbers
from usea.space.limits import Limits
from usea.space.points import within
from usea.task.outcome import RESIDUALS, Outcome
from usea.task.told.values import read_returned
from usea_experiments.planning.problems import Benchmark
from usea_experiments.storage import logs
from usea_experiments.storage.trace import EXTRA_COLUMNS

from .clock import Clock
from .indicators import Indicators

MAX_REFUSALS = 10
ROUNDING = 1e-9  # of the range: how far outside the box a point may lie and still be moved onto it
OTHER_PROCESS = "fun was passed to another process, where its calls cannot be counted. Call it from threads, or in turn"


class BudgetSpent(BaseException):
    """Ends a run that asks for more than its budget. Not an `Exception`, so that algorithms do not swallow it."""


class Recorder:
    """Each evaluation also goes to `spool`, which outlives a crash.

    `stuck` is called if the algorithm keeps swallowing `BudgetSpent`; the sweep then takes the trace and ends us.
    """

    def __init__(
        self,
        problem: Benchmark,
        make_twin: Callable[[], Benchmark],
        budget: int,
        spool: Callable[[bytes], object],
        stuck: Callable[[], object],
    ) -> None:
        self._problem = problem
        self._twin = functools.cache(make_twin)  # for the oracle, so that it uses up none of the run's noise
        self._logs: dict[str, Array] = {}
        self.oracle_calls = 0
        self._spool = spool
        self._stuck = stuck
        self._rows = np.empty((budget, problem.dim + EXTRA_COLUMNS))
        self._count = self._refused = self._cheap_calls = 0
        self.cheap_rows = 0  # that stand for a unit of the budget which went to the cheap level
        self.indicators = Indicators(problem) if problem.goal.has_front else None
        self.clock = Clock()
        self._lock = threading.RLock()
        self._is_closed = False
        self._process = os.getpid()
        self._was_forked = mmap.mmap(-1, 1)  # memory that a forked process shares

    def __reduce__(self) -> NoReturn:
        raise TypeError(OTHER_PROCESS)

    def close(self) -> bool:
        """Take no more calls, as from a thread that is still running. Return False if it was closed already."""
        with self._turn():
            was_open, self._is_closed = not self._is_closed, True
        return was_open

    @contextlib.contextmanager
    def _turn(self) -> Iterator[None]:
        """Let the algorithm's threads in one at a time. A call from another process could not be recorded."""
        if os.getpid() != self._process:
            self._was_forked[0] = 1
        if self._was_forked[0]:
            raise RuntimeError(OTHER_PROCESS)
        with self._lock:
            yield

    @property
    def rows(self) -> Array:
        """In the layout that `trace.encode` takes."""
        return self._rows[: self._count]

    @property
    def has_refused(self) -> bool:
        return self._refused > 0

    @property
    def logs(self) -> logs.Logs:
        return {name: values[: self._count] for name, values in self._logs.items()}

    def log(self, /, **values: Any) -> None:
        """Add numbers to the row of the latest evaluation, or of the first if there has been none."""
        for name, value in values.items():
            if name not in self._logs:
                logs.check_name(name, len(self._logs))
                self._logs[name] = np.full(len(self._rows), np.nan)
            numbers = [value] if isinstance(value, float) else parse_numbers(value, f"{name} in fun.log")
            if len(numbers) != 1:
                raise ValueError(f"fun.log takes one number for each name, and {name} has {len(numbers)}")
            self._logs[name][max(self._count - 1, 0)] = numbers[0]

    def oracle(self, x: Array) -> Any:
        """Return what a call would, but outside the budget and the trace. The run is then marked, and never ranked."""
        with self._turn():
            self.oracle_calls += 1
            return self._returned(self._evaluate(self._twin(), self._inside(x)))

    def cheap(self, x: Array) -> float:
        """Return the cheap level's value. Each unit of the budget that such calls begin is a row without a value."""
        problem, point = self._problem, self._inside(x)
        if problem.cheap is None or problem.cheap_cost is None:
            raise ValueError("this problem has no cheap level")
        with self._turn():
            if (self._cheap_calls + 1) * problem.cheap_cost > self.cheap_rows + ROUNDING:
                self._check_budget()
                self.cheap_rows += 1
                self._add_row(point, math.nan, 0.0)
            self._cheap_calls += 1
            return read_returned(problem.goal, problem.cheap(problem.space.to_user(point))).f

    def __call__(self, x: Array) -> Any:
        """The value, the objectives or the residuals; with simulated constraints, a pair of that and their values."""
        with self._turn():
            self._check_budget()
            problem, point = self._problem, self._inside(x)
            outcome = self._evaluate(problem, point)
            f, g = outcome.f, problem.goal.constraints(outcome.outputs)
            if self.indicators:
                self.indicators.add(outcome.outputs)
                f = -self.indicators.hypervolume if outcome.ok else f
            self._add_row(point, f, problem.goal.limits.excess(g).max() if len(g) else 0.0)
            return self._returned(outcome)

    def _check_budget(self) -> None:
        if self._count == len(self._rows) or self._is_closed:
            self._refused += 1
            if self._refused == MAX_REFUSALS:
                self._stuck()
            raise BudgetSpent

    def _add_row(self, point: Array, f: float, excess: float) -> None:
        row = self._rows[self._count]
        row[0] = self.clock.wall_seconds()
        row[1] = f
        row[2:-2] = point
        row[-2] = excess
        row[-1] = self._noise_free(point) if self._problem.noise_free and math.isfinite(f) else f
        self._count += 1
        self._spool(row.tobytes())

    def reported_value(self, reported: Any) -> float | None:
        """For a noisy problem: the noise-free value at the point that the algorithm returned.

        If it returned none, that is the feasible point with the lowest value. An infeasible point is worth nothing.
        """
        problem, rows = self._problem, self.rows
        if problem.noise_free is None:
            return None
        point = _as_point(reported)
        if point.shape != (problem.dim,) or not np.isfinite(point).all():
            usable = rows[np.isfinite(rows[:, 1]) & (rows[:, -2] == 0)]
            return float(usable[usable[:, 1].argmin(), -1]) if len(usable) else math.inf
        point = self._inside(point)
        limits = problem.goal.limits
        if len(limits) and not limits.met(problem.goal.constraints(self._evaluate(problem, point).outputs)):
            return math.inf
        return self._noise_free(point)

    def _returned(self, outcome: Outcome) -> Any:
        goal = self._problem.goal
        value = outcome.responses.get(RESIDUALS, np.array([math.nan])) if goal.is_fit else outcome.f
        if goal.has_front:
            value = goal.values(outcome.outputs).copy()
        g = goal.constraints(outcome.outputs)
        return (value, g) if len(g) else value

    def _evaluate(self, problem: Benchmark, point: Array) -> Outcome:
        with self.clock.without_programs():
            return read_returned(problem.goal, problem.function(problem.space.to_user(point)))

    def _noise_free(self, point: Array) -> float:
        assert self._problem.noise_free is not None
        value = self._problem.noise_free(self._problem.space.to_user(point))
        goal = dataclasses.replace(self._problem.goal, limits=Limits())
        return read_returned(goal, value[0] if isinstance(value, tuple) else value).f

    def _inside(self, given: Any) -> Array:
        x, space = np.asarray(given, dtype=float), self._problem.space
        if x.shape != space.lower.shape:
            raise ValueError(f"the algorithm must pass one point of shape {space.lower.shape}, not {x.shape}")
        point = np.minimum(np.maximum(x, space.lower), space.upper)
        near = np.abs(point - x) <= ROUNDING * (space.upper - space.lower)
        if not near.all():
            i = near.argmin()
            raise ValueError(f"the algorithm left the box: x[{i}] = {x[i]} is not in {self._problem.bounds[i]}")
        if space.discrete:
            point = within(space, point[None])[0]
        if self._problem.region and not self._problem.region.contains(point[None])[0]:
            raise ValueError(f"the algorithm broke a cheap constraint, at {point.tolist()}")
        return point


def _as_point(reported: Any) -> Array:
    """Return the numbers in what an algorithm returned: an array, or a result with the attribute `x` or `value`."""
    try:
        return np.asarray(getattr(reported, "x", getattr(reported, "value", reported)), float)
    except (TypeError, ValueError):
        return np.empty(0)
