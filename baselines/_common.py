"""What every baseline needs: a counted objective on the unit cube, restarts, and control of libraries' globals."""

import contextlib
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from usea.shared.checks import FallbackWarning, check_choice
from usea.shared.types import Array
from usea.space.limits import Limits
from usea.space.parsing import parse_space
from usea.space.variables import Real, Variable
from usea.task.formulas import Formula
from usea.task.goal import Goal
from usea.task.outcome import Outcome
from usea.task.told.values import read_returned

FOREST_FROM = 50  # variables


class Spent(BaseException):
    """The budget is used up. Not an `Exception`, so that libraries do not swallow it."""


class Budgeted:
    """An objective that counts its calls, keeps points in the box and raises `Spent` past the budget.

    Variables with equal bounds are hidden: Skopt rejects them, and HEBO's GP breaks down on them.
    """

    def __init__(
        self,
        fun: Callable[[Array], Any],
        bounds: Array,
        budget: int,
        limits: Limits | None = None,
        formula: Formula | None = None,
        n_objectives: int = 1,
    ) -> None:
        space = parse_space(bounds)
        self._corner = space.lower
        self._free = space.free
        if not len(self._free):
            raise ValueError("every variable has equal bounds, so there is nothing to search")
        self.lower, self.upper = space.lower[self._free], space.upper[self._free]
        self.dim = len(self.lower)
        self.left = budget
        self._fun = fun
        self._worst = -np.inf
        self._worst_outputs: Array | None = None
        self._goal = Goal(limits or Limits(), (False,) * n_objectives, formula=formula)
        self.last = Outcome()  # what the last evaluation gave

    @property
    def last_constraints(self) -> Array:
        return self._goal.constraints(self._goal.outputs(self.last))

    def __call__(self, x: Array) -> float:
        if self.left <= 0:
            raise Spent
        self.left -= 1
        self.last = read_returned(self._goal, self._fun(self.whole(x)))
        value = self.last.f
        if np.isfinite(value):
            self._worst = max(self._worst, value)
        return value

    def finite(self, x: Array) -> float:
        """For libraries that drop or reject non-finite values: a failed evaluation gets the worst value so far.

        Until there is such a value, random points are evaluated in search of one.
        """
        value = self(x)
        if np.isfinite(value):
            return value
        warnings.warn(
            "a library was given the worst value so far for a failed evaluation", FallbackWarning, stacklevel=2
        )
        rng = np.random.default_rng(np.array(x, float).view(np.uint64))
        while self._worst == -np.inf:
            self(rng.uniform(self.lower, self.upper))
        return self._worst

    def finite_unit(self, u: Array) -> float:
        return self.finite(self._from_unit(u))

    def unit(self, u: Array) -> float:
        """Evaluate a point of the unit cube. A failed evaluation counts as the worst value, infinity."""
        return self.or_infinity(self._from_unit(u))

    def or_infinity(self, x: Array) -> float:
        value = self(x)
        return value if np.isfinite(value) else np.inf

    @property
    def last_objectives(self) -> Array:
        return self._goal.values(self._goal.outputs(self.last))

    def finite_outputs(self, u: Array) -> Array:
        """The objectives, and then each constraint's `excess`. A failure gets the worst of each so far."""
        rng = np.random.default_rng(self.left)
        while not np.isfinite(self.unit(u)):
            warnings.warn("a library was given the worst outputs so far for a failure", FallbackWarning, stacklevel=2)
            if self._worst_outputs is not None:
                return self._worst_outputs
            u = rng.random(self.dim)
        outputs = np.append(self.last_objectives, self.excess())
        self._worst_outputs = outputs if self._worst_outputs is None else np.maximum(self._worst_outputs, outputs)
        return outputs

    def excess(self) -> Array:
        """Return a number for each limit of the last evaluation, which is at most 0 where that limit is met.

        An equality has two limits, and so two numbers. One number for both would have a kink just where it holds.
        """
        limits, values = self._goal.limits, self.last_constraints
        return np.append(values - limits.upper, (limits.lower - values)[np.isfinite(limits.lower)])

    def point(self, u: Array) -> Array:
        """The problem's point for one of the unit cube."""
        return self.whole(self._from_unit(u))

    def to_unit(self, point: Array) -> Array:
        return (self.searched(point) - self.lower) / (self.upper - self.lower)

    def starts(self, x0: Array | None, rng: np.random.Generator) -> Iterator[Array]:
        """In the unit cube: the problem's own start if it has one, and then random ones."""
        if x0 is not None:
            yield self.to_unit(x0)
        while True:
            yield rng.random(self.dim)

    def rows(self, U: Array) -> Array:
        return np.array([self.unit(u) for u in U])

    def searched(self, point: Array) -> Array:
        """Return a point of the problem without its fixed variables."""
        return np.asarray(point, float)[self._free]

    def whole(self, x: Array) -> Array:
        """Return the problem's point for these values of the variables that are searched."""
        point = self._corner.copy()
        point[self._free] = np.clip(x, self.lower, self.upper)
        return point

    def _from_unit(self, u: Array) -> Array:
        return self.lower + np.asarray(u) * (self.upper - self.lower)


def free_variables(bounds: Array, variables: Sequence[Variable] | None) -> list[Variable]:
    """Return the variables that are searched. A plain box has a `Real` for each pair of bounds."""
    every = variables or [Real(*sides) for sides in bounds]
    return [variable for variable in every if variable.lower < variable.upper]


def with_restarts(objective: Budgeted, attempt: Callable[[], object]) -> None:
    """Repeat `attempt` until the budget is spent."""
    with contextlib.suppress(Spent):
        while objective.left > 0:
            before = objective.left
            attempt()
            if objective.left == before:
                raise RuntimeError("the optimiser stopped without evaluating anything")
            if objective.left > 0:
                warnings.warn("stopped early and was restarted", FallbackWarning, stacklevel=2)


def paper_model(model: str, dim: int) -> str:
    """Section 5.1.3 gives HEBO and Skopt a GP at n = 20 and a forest at n = 50."""
    check_choice("model", model, ["auto", "gp", "rf"])
    if model != "auto":
        return model
    return "gp" if dim < FOREST_FROM else "rf"


@contextlib.contextmanager
def global_numpy_seed(seed: int) -> Iterator[None]:
    """Seed numpy's global generator for a library that draws from it, and restore it afterwards."""
    state = np.random.get_state()  # noqa: NPY002
    np.random.seed(seed)  # noqa: NPY002
    try:
        yield
    finally:
        np.random.set_state(state)  # noqa: NPY002


@contextlib.contextmanager
def replaced(module: object, name: str, value: object) -> Iterator[None]:
    """Swap a name inside a library for the length of a run."""
    original = getattr(module, name)
    setattr(module, name, value)
    try:
        yield
    finally:
        setattr(module, name, original)


def finite(values: Array) -> Array:
    """For a model's training data: failed evaluations take the worst finite value."""
    good = np.isfinite(values)
    if good.all():
        return values
    warnings.warn("a model was given the worst finite value for failed evaluations", FallbackWarning, stacklevel=2)
    return np.where(good, values, values[good].max() if good.any() else 0.0)
