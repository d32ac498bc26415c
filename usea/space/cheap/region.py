"""Cheap constraints: known beforehand, and never broken by a point that is evaluated."""

from typing import Any

import numpy as np

from usea.shared.types import Array
from usea.space.box import Space

from .projection import least_step
from .rules import STRICT, Rule, parse_rule

EQUALITY_TOLERANCE = 1e-10  # as a share of the constraint's usual size; no sum of floats is exact
MARGIN = 1e-12  # in that unit: how far inside an inequality a repair aims
DIFFERENCE_STEP = 1e-7
ROUNDED_STEP = 0.02  # for a variable that is written with few digits
ROUNDING = 1e-14  # in that unit too: by which 0.1 + 0.2 may exceed 0.3
REPAIR_STEPS = 25
RESCUED = 12  # points that a repair should leave. Where its steps leave fewer, others get a costlier rescue
PROJECTIONS = 4  # of each, onto the linearised constraints
PROJECTION_MARGIN = 1e-8  # in the usual size, since slopes are finite differences
HALVINGS = 12  # of the way between a point outside and one inside
SEARCH_ROUNDS = 10  # of drawing and repairing points, before a region counts as empty
DRAWN, REPAIRED = 500, 50  # points in each of those rounds


class Region:
    """A region is the part of a space in which some constraints hold. They are in any of scipy's forms.

    `hints` are points that may lie in it, from which a region too thin to be hit by chance is explored.
    """

    def __init__(self, space: Space, constraints: Any, hints: Array | None = None) -> None:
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
        bounds = np.abs(np.nan_to_num([self.lower, self.upper], posinf=0, neginf=0)).max(axis=0)
        self._rounding = np.where(bounds == STRICT, -ROUNDING, ROUNDING) * np.maximum(self.size, bounds)
        self._known = np.empty((0, space.dim))
        if hints is not None:
            self._known = space.to_unit(hints[self.contains(hints, tolerance=0.0)])
        self._known = np.concatenate([self._known, self.sample(1, rng)])
        if not len(self._known):
            raise ValueError("constraints: found no point within the bounds that meets them all; is the region empty?")

    @classmethod
    def parse(cls, space: Space, constraints: Any, hints: Array | None = None) -> "Region | None":
        if constraints is None or isinstance(constraints, Region):
            return constraints
        if isinstance(constraints, list | tuple) and not constraints:
            return None
        return cls(space, constraints, hints)

    def on(self, space: Space, hints: Array) -> "Region":
        """Return the region of the same constraints in a space that holds other variables."""
        return Region(space, self._given, hints)

    def contains(self, X: Array, tolerance: float | None = None) -> Array:
        """Mark the points of the space that meet the constraints. `tolerance` is for equalities, in a user's points."""
        return np.asarray(self._holds(self._values(X), tolerance).all(axis=1))

    def slack(self, U: Array) -> Array:
        """Return how far each point of the cube is within each limit, in units of the constraint's usual size."""
        values = np.nan_to_num(self._values(self._space.from_unit(U)))
        rooms = np.hstack([values - self.lower, self.upper - values]) / np.tile(self.size, 2)
        return rooms[:, np.isfinite(np.append(self.lower, self.upper))]

    def for_scipy(self) -> Any:
        """Return all the constraints as one `NonlinearConstraint` of a point's array."""
        from scipy.optimize import NonlinearConstraint

        return NonlinearConstraint(lambda x: self._values(np.array([x], float))[0], self.lower, self.upper)

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """Draw up to `count` points of the cube that lie in the region: uniform ones, or else repaired ones."""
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
        start = self._space.snap(U)
        U = start.copy()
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
        lacking = max(RESCUED - (len(U) - len(rows)), 0)
        rescued = [found for row in rows[:lacking] if (found := self._rescued(start[row], rng)) is not None]
        return np.vstack([np.delete(U, rows, axis=0), *rescued])

    def linearise(self, U: Array) -> tuple[Array, Array]:
        """Return the constraints' values at each point of the cube, and their slopes along the ordered axes."""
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

    def _rescued(self, u: Array, rng: np.random.Generator) -> Array | None:
        """Return a point near `u` in the region: its projection, or else the last one on the way to it from a known
        point.
        """
        space, axes = self._space, len(self._space.ordered)
        margin = np.minimum(PROJECTION_MARGIN * self.size, 0.5 * (self.upper - self.lower))
        projected = u.copy()
        for _ in range(PROJECTIONS if axes else 0):
            (values,), (slopes,) = self.linearise(projected[None])
            place = projected[:axes]
            least = np.concatenate([self.lower + margin - values, values - self.upper + margin, -place, place - 1])
            binding = np.isfinite(least)
            step = least_step(np.vstack([slopes, -slopes, np.eye(axes), -np.eye(axes)])[binding], least[binding])
            if step is None:
                break
            projected[:axes] = np.clip(place + step, 0, 1)
            if self._has(projected := space.snap(projected)):
                return projected
        if not len(self._known):
            return None
        inside, outside = self._known[rng.integers(len(self._known))], u
        for _ in range(HALVINGS):
            middle = 0.5 * (inside + outside)
            inside, outside = (middle, outside) if self._has(middle) else (inside, middle)
        return space.snap(inside)

    def _has(self, u: Array) -> bool:
        return bool(self.contains(self._space.from_unit(u[None]))[0])

    def _holds(self, values: Array, tolerance: float | None = None) -> Array:
        """Check the limits. Rounding is forgiven only for decimals: those of a grid, and those that a user typed."""
        slack = self._rounding if tolerance is not None or self._space.discrete else 0.0
        equal = np.maximum(EQUALITY_TOLERANCE * self.size, (tolerance or 0.0) + np.abs(self._rounding))
        slack = np.where(self.lower == self.upper, equal, slack)
        return (values >= self.lower - slack) & (values <= self.upper + slack)

    def _values(self, X: Array) -> Array:
        if not len(X):
            return np.empty((0, len(self.lower)))
        return np.hstack([rule.values(X) for rule in self._rules()])

    def _rules(self) -> list[Rule]:
        return [parse_rule(self._space, constraint) for constraint in self._given]
