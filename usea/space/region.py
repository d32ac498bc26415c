"""Cheap constraints: known beforehand, and never broken by a point that is evaluated."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from usea.shared.checks import check_choice
from usea.shared.types import Array
from usea.shared.values import parse_numbers

from .box import Space
from .variables import Choice

EQUALITY_TOLERANCE = 1e-10  # as a share of the constraint's usual size; no sum of floats is exact
MARGIN = 1e-12  # in that unit: how far inside an inequality a repair aims
DIFFERENCE_STEP = 1e-7
ROUNDED_STEP = 0.02  # for a variable that is written with few digits
REPAIR_STEPS = 25
SEARCH_ROUNDS = 10  # of drawing and repairing points, before a region counts as empty
DRAWN, REPAIRED = 500, 50  # points in each of those rounds


class Rule(NamedTuple):
    """lower ≤ values(X) ≤ upper, where `values` gives one row for each point."""

    values: Callable[[Array], Array]
    lower: Any
    upper: Any


class Region:
    """The part of a space in which some constraints hold. They are in any of scipy's forms."""

    def __init__(self, space: Space, constraints: Any) -> None:
        self._space = space
        self._given = list(constraints) if isinstance(constraints, list | tuple) else [constraints]
        rng = np.random.default_rng(0)  # the checks here must not depend on the run's seed, nor use it up
        X = space.from_unit(rng.random((REPAIRED, space.dim)))
        rules = self._rules()
        samples = [rule.values(X) for rule in rules]
        try:
            sides = [
                np.broadcast_arrays(rule.lower, rule.upper, sample[0])[:2]
                for rule, sample in zip(rules, samples, strict=True)
            ]
            self.lower, self.upper = np.concatenate(sides, axis=1).astype(float)
        except ValueError:
            raise ValueError("constraints: a constraint has more or fewer bounds than values") from None
        sizes = np.abs(np.nan_to_num(np.hstack(samples), posinf=0, neginf=0))
        usual = np.median(sizes, axis=0)
        self.size = np.where(usual > 0, usual, 1.0)
        self._slack = np.where(self.lower == self.upper, EQUALITY_TOLERANCE * self.size, 0.0)
        self._known = np.empty((0, space.dim))
        self._known = self.sample(1, rng)
        if not len(self._known):
            raise ValueError("constraints: found no point within the bounds that meets them all; is the region empty?")

    @classmethod
    def parse(cls, space: Space, constraints: Any) -> "Region | None":
        if constraints is None or isinstance(constraints, Region):
            return constraints
        if isinstance(constraints, list | tuple) and not constraints:
            return None
        return cls(space, constraints)

    def contains(self, X: Array) -> Array:
        """For each row of points of the space."""
        return np.asarray(self._holds(self._values(X)).all(axis=1))

    def room(self, U: Array) -> Array:
        """For points of the cube, how far each constraint is within each of its limits, in its usual size."""
        values = np.nan_to_num(self._values(self._space.from_unit(U)))
        rooms = np.hstack([values - self.lower, self.upper - values]) / np.tile(self.size, 2)
        return rooms[:, np.isfinite(np.append(self.lower, self.upper))]

    def for_scipy(self) -> Any:
        """All the constraints as one `NonlinearConstraint` of a point's array."""
        from scipy.optimize import NonlinearConstraint

        return NonlinearConstraint(lambda x: self._values(np.array([x], float))[0], self.lower, self.upper)

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """Up to `count` points of the cube that lie in the region: uniform ones, or else repaired ones."""
        found = np.empty((0, self._space.dim))
        for _ in range(SEARCH_ROUNDS):
            U = self._space.snap(rng.random((DRAWN, self._space.dim)))
            found = np.concatenate([found, U[self.contains(self._space.from_unit(U))]])
            if len(found) < count:
                found = np.concatenate([found, self.repair(U[: max(REPAIRED, count)], rng)])
            if len(found) >= count:
                break
        return np.concatenate([found, self._known])[:count]

    def repair(self, U: Array, rng: np.random.Generator) -> Array:
        """Move points of the cube into the region by Gauss-Newton steps, and drop those that do not get there."""
        U = self._space.snap(U).copy()
        rows = np.arange(len(U))  # those that are still outside
        broken_before = np.zeros((len(U), len(self.lower)), bool)
        for step in range(REPAIR_STEPS + 1):
            values = self._values(self._space.from_unit(U[rows]))
            broken = ~self._holds(values)
            outside = broken.any(axis=1)
            rows, values, broken = rows[outside], values[outside], broken[outside]
            if not len(rows) or step == REPAIR_STEPS:
                break
            # Constraints that were broken a step ago are held where they are, or two would take turns for ever.
            active = broken | broken_before[rows] | (self.lower == self.upper)
            broken_before[rows] = broken
            U[rows] = self._repair_step(U[rows], values, active, step % 3 == 0, rng)
        return np.delete(U, rows, axis=0)

    def linearise(self, U: Array) -> tuple[Array, Array]:
        """At each point of the cube: the constraints' values, and their slopes along the ordered axes."""
        space, axes = self._space, len(self._space.ordered)
        values = self._values(space.from_unit(U))
        slopes = np.zeros((*values.shape, axes))
        least = np.full(space.dim, DIFFERENCE_STEP)
        least[:axes][np.isin(space.ordered, list(space.formats))] = ROUNDED_STEP
        sizes = np.maximum(space.steps_at(U), least) * np.where(U > 0.5, -1, 1)
        for axis in range(axes):
            moved = U.copy()
            moved[:, axis] += sizes[:, axis]
            moved = space.snap(moved)
            with np.errstate(all="ignore"):
                slopes[..., axis] = (self._values(space.from_unit(moved)) - values) / (moved - U)[:, [axis]]
        return values, np.nan_to_num(slopes, posinf=0, neginf=0)

    def _repair_step(
        self, U: Array, values: Array, active: Array, move_discrete: bool, rng: np.random.Generator
    ) -> Array:
        axes = len(self._space.ordered)
        margin = np.minimum(MARGIN * self.size, 0.5 * (self.upper - self.lower))
        wanted = np.clip(values, self.lower + margin, self.upper - margin)
        residual = np.where(active & np.isfinite(values), wanted - values, 0.0) / self.size
        slopes = self.linearise(U)[1] * (active / self.size)[..., None]
        steps = self._space.steps_at(U)[:, :axes]
        free = np.ones((len(U), axes), bool)
        if not move_discrete and (steps == 0).any():
            free = steps == 0
        position = U[:, :axes]
        at_lower, at_upper = position <= 0.5 * steps + 1e-12, position >= 1 - 0.5 * steps - 1e-12
        for _ in range(3):  # each pass frees the step from the variables that a bound holds back
            change = (np.linalg.pinv(slopes * free[:, None], rcond=1e-8) @ residual[..., None])[..., 0]
            free &= ~((at_lower & (change < 0)) | (at_upper & (change > 0)))
        # Discrete variables round at random, so that small changes to many of them can add up to a whole step.
        moved = U.copy()
        moved[:, :axes] = np.clip(position + change + steps * rng.uniform(-0.49, 0.49, steps.shape) * free, 0, 1)
        return self._space.snap(moved)

    def _holds(self, values: Array) -> Array:
        return (values >= self.lower - self._slack) & (values <= self.upper + self._slack)

    def _values(self, X: Array) -> Array:
        if not len(X):
            return np.empty((0, len(self.lower)))
        return np.hstack([rule.values(X) for rule in self._rules()])

    def _rules(self) -> list[Rule]:
        return [_rule(self._space, constraint) for constraint in self._given]


def _rule(space: Space, constraint: Any) -> Rule:
    if isinstance(constraint, Rule):
        return constraint
    if hasattr(constraint, "A"):
        return Rule(_linear(space, constraint.A), constraint.lb, constraint.ub)
    if hasattr(constraint, "fun"):
        return Rule(_pointwise(space, constraint.fun, ()), constraint.lb, constraint.ub)
    if isinstance(constraint, Mapping) and callable(constraint.get("fun")):
        check_choice("constraint type", kind := str(constraint.get("type")).lower(), ["ineq", "eq"])
        return Rule(_pointwise(space, constraint["fun"], constraint.get("args", ())), 0, 0 if kind == "eq" else np.inf)
    raise ValueError(
        f"constraints takes scipy's LinearConstraint, NonlinearConstraint or dicts, got {constraint!r}. "
        "For constraints that the objective computes, set n_constraints"
    )


def _linear(space: Space, matrix: Any) -> Callable[[Array], Array]:
    A = np.array(matrix.toarray() if hasattr(matrix, "toarray") else matrix, float, ndmin=2)
    if A.shape[1] != len(space.names):
        raise ValueError(f"a LinearConstraint needs {len(space.names)} columns, one a variable, got {A.shape[1]}")
    for i in np.flatnonzero(A.any(axis=0)):
        if isinstance(space.variables[i], Choice):
            raise ValueError(f"a LinearConstraint cannot use {space.names[i]}, whose options are not numbers")
    return lambda X: X @ A.T


def _pointwise(space: Space, function: Callable[..., Any], args: Any) -> Callable[[Array], Array]:
    return lambda X: np.array([parse_numbers(function(space.to_user(x), *args), "a constraint's value") for x in X])
