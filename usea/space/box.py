"""The search space, and the map between it and the unit cube in which the optimisers work.

A point is an array with one number for each variable. For a choice that number is the option's index.

The cube has one axis for each number or ordered choice that is not fixed; those are the ordered axes, and come first.
Then each other choice has one axis for each option, of which the highest wins, so that none lies between two others.
Its descriptors add a few axes more. A catalogue has too many options for an axis each, so there the nearest one wins.

After those come the axes that inform the models but are not searched: those of the *held* variables, and one for each
related study, which tells its points from today's.

A variable that is not active rests in the middle of its axes. So points of one branch never differ in it, and one model
learns the variables that the branches share from them all.
"""

import dataclasses
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np

from usea.shared.types import Array

from .conditions import Condition, resolve
from .descriptors import UNCHOSEN
from .formats import Formats
from .variables import Choice, Fidelity, Integer, Real, Variable

MAX_GRID_VALUES = 1_000_000  # for each variable


@dataclass(frozen=True, eq=False)
class Space:
    variables: tuple[Variable, ...]
    names: tuple[str, ...]
    by_name: bool = False  # whether users see a point as a dict
    formats: Mapping[int, Formats] = field(default_factory=dict)  # for real variables that a program gets rounded
    held: Mapping[int, float] = field(default_factory=dict)  # the variables that new points have at given values
    related: int = 0  # studies

    @cached_property
    def conditions(self) -> dict[int, Condition]:
        return resolve(self.variables, self.names)

    @cached_property
    def lower(self) -> Array:
        return np.array([variable.lower for variable in self.variables], float)

    @cached_property
    def upper(self) -> Array:
        return np.array([variable.upper for variable in self.variables], float)

    @cached_property
    def spacing(self) -> Array:
        """Return the distance between two values of each variable, or 0 where it is continuous."""
        return np.array([(kind.step or 0) if isinstance(kind, Real) else 1 for kind in self.variables], float)

    @cached_property
    def free(self) -> Array:
        """Return the variables that are searched. The others are held, or have equal bounds."""
        return np.setdiff1d(np.flatnonzero(self.lower < self.upper), list(self.held)).astype(np.intp)

    @cached_property
    def fidelity(self) -> int | None:
        """Return the variable that is a `Fidelity`, if any."""
        return next((i for i, variable in enumerate(self.variables) if isinstance(variable, Fidelity)), None)

    def cost(self, x: Array) -> float:
        """Return what this point's evaluation takes from the budget."""
        costs = () if self.fidelity is None else getattr(self.variables[self.fidelity], "costs", ())
        return costs[int(x[self.fidelity])] if costs and 0 <= x[self.fidelity] < len(costs) else 1.0

    def total_cost(self, points: Sequence[Array]) -> float:
        """Return what these points' evaluations take from the budget. Without a `Fidelity`, that is their number."""
        return len(points) if self.fidelity is None else sum(map(self.cost, points))

    def at_any_level(self) -> "Space":
        """Return the space that holds the same variables, but not the `Fidelity`."""
        return self.holding({i: value for i, value in self.held.items() if i != self.fidelity})

    def holding(self, held: Mapping[int, float]) -> "Space":
        return dataclasses.replace(self, held=held)

    def holds(self, x: Array) -> bool:
        """Return True if the point has every held variable at its value, or inactive."""
        return all(math.isclose(x[i], value, rel_tol=1e-9) or not self.active(x)[i] for i, value in self.held.items())

    @cached_property
    def ordered(self) -> Array:
        """Return the variable behind each ordered axis."""
        return np.array([i for i in self.free if getattr(self.variables[i], "ordered", True)], np.intp)

    @cached_property
    def choices(self) -> dict[int, slice]:
        """Return the axes of each choice that has no order and is not fixed."""
        axes, start = {}, len(self.ordered)
        for i, places in self.places.items():
            axes[i] = slice(start, start + places.shape[1])
            start = axes[i].stop
        return axes

    @cached_property
    def places(self) -> dict[int, Array]:
        """Return, for each of those choices, where each of its options lies on its axes."""
        return {i: choice.layout.places for i, choice in self._unordered.items()}

    @cached_property
    def describes(self) -> Array:
        """Mark the axes that stand for descriptors."""
        marks = np.zeros(self.searched, bool)
        for i, axes in self.choices.items():
            marks[axes][self._unordered[i].layout.named :] = True
        return marks

    @cached_property
    def dim(self) -> int:
        """Return the number of axes."""
        return self.searched + (self.held_space.dim if self.held else 0) + self.related

    @cached_property
    def searched(self) -> int:
        """Return the number of axes that are searched, which come first."""
        return max((axes.stop for axes in self.choices.values()), default=len(self.ordered))

    @cached_property
    def held_space(self) -> "Space":
        """Return the space of the held variables alone, with none of them held."""
        variables = [self.variables[i] for i in sorted(self.held)]
        variables = [dataclasses.replace(variable, when=None) if variable.when else variable for variable in variables]
        return Space(tuple(variables), tuple(self.names[i] for i in sorted(self.held)))

    @cached_property
    def owners(self) -> Array:
        """Return the variable behind each axis that is searched."""
        widths = [axes.stop - axes.start for axes in self.choices.values()]
        return np.append(self.ordered, np.repeat(list(self.choices), widths)).astype(np.intp)

    @cached_property
    def discrete(self) -> bool:
        return bool(self.spacing[self.free].any() or self.formats or self.conditions or self.dim > self.searched)

    @cached_property
    def finite(self) -> bool:
        """Return whether no variable is continuous."""
        return bool(self.spacing[self.free].all())

    @cached_property
    def width(self) -> Array:
        """Return the length of each axis, in the variable's units or their logarithm."""
        return np.append(self._axes[1], np.ones(self.dim - len(self.ordered)))

    def to_unit(self, X: Array) -> Array:
        origin, width = self._axes
        values = X[..., self.ordered]
        if len(self._log_axes):
            values[..., self._log_axes] = np.log(values[..., self._log_axes])
        parts = [(values - origin) / width]
        parts += [choice.layout.locate(X[..., i]) for i, choice in self._unordered.items()]
        U = np.concatenate(parts, axis=-1) if self.choices else parts[0]
        U = np.where(self.active(X)[..., self.owners], U, self._resting_axes) if self.conditions else U
        if self.dim == self.searched:
            return U
        held = [self.held_space.to_unit(X[..., sorted(self.held)])] if self.held else []
        return np.concatenate([U, *held, np.full((*X.shape[:-1], self.related), UNCHOSEN)], axis=-1)

    def active(self, X: Array) -> Array:
        """Mark the active variables of each point."""
        active = np.ones(X.shape, bool)
        for child, condition in self.conditions.items():
            active[..., child] = condition.holds(X, active)
        return active

    def at_rest(self, X: Array) -> Array:
        """Put each inactive variable at its lower bound, so that points which differ only there are equal."""
        return np.where(self.active(X), X, self.lower) if self.conditions else X

    def slides(self, u: Array) -> Array:
        """Mark the axes along which a small step changes the point: those that are ordered, and active there."""
        sliding = np.arange(self.dim) < len(self.ordered)
        if self.conditions:
            sliding[: self.searched] &= self.active(self.from_unit(u))[self.owners]
        return sliding

    def from_unit(self, U: Array) -> Array:
        origin, width = self._axes
        X = np.empty((*U.shape[:-1], len(self.lower)))
        X[...] = self._corner
        values = origin + U[..., : len(width)] * width
        if len(self._log_axes):
            values[..., self._log_axes] = np.exp(values[..., self._log_axes])
        X[..., self.ordered] = values
        for i, axes in self.choices.items():
            X[..., i] = self._unordered[i].layout.option_at(U[..., axes])
        return self.at_rest(self.as_written(self.nearest(X))) if self.formats else self.nearest(X)

    def nearest(self, X: Array) -> Array:
        """Return the nearest values that the variables allow."""
        if self._integer.any():
            X = np.where(self._integer, np.rint(X), X)
        for i, decimals in self._step_decimals.items():
            X = X.copy()
            steps = np.rint((X[..., i] - self.lower[i]) / self.spacing[i])
            X[..., i] = np.round(self.lower[i] + steps * self.spacing[i], decimals)
        return self.at_rest(np.minimum(np.maximum(X, self.lower), self.upper)) + 0.0  # adding 0 turns -0.0 into 0.0

    def as_written(self, X: Array) -> Array:
        """Round, in place, the variables that a program gets in a format with few digits."""
        for i, formats in self.formats.items():
            X[..., i] = np.vectorize(formats.round, otypes=[float])(X[..., i])
        return X

    def snap(self, U: Array) -> Array:
        """Move points of the cube to where they would be evaluated."""
        return self.to_unit(self.from_unit(U)) if self.discrete else U

    def with_random_options(self, U: Array, rng: np.random.Generator) -> Array:
        """Deal out each choice's options to these points, in place, so that none repeats before all have had a turn."""
        for i, places in self.places.items():
            dealt = np.resize(rng.choice(len(places), min(len(places), len(U)), replace=False), len(U))
            U[:, self.choices[i]] = places[rng.permutation(dealt)]
        return U

    def steps_at(self, U: Array) -> Array:
        """Return each axis's distance from `U` to the variable's next value, or 0 where there is no next one."""
        steps = np.zeros(U.shape)
        steps[..., : len(self.ordered)] = self.spacing[self.ordered] / self._axes[1]
        if len(self._log_axes):
            steps[..., self._log_axes] /= self.from_unit(U)[..., self.ordered[self._log_axes]]
        return steps

    def slopes_at(self, u: Array) -> Array:
        """Return how fast each ordered variable changes along its axis."""
        slopes = self._axes[1].copy()
        slopes[self._log_axes] *= self.from_unit(u)[self.ordered[self._log_axes]]
        return slopes

    def grid(self) -> Iterator[Array]:
        """Yield every point of an all-discrete space in turn. Continuous variables stay at their lower bounds."""
        steps = np.divide(self.upper - self.lower, self.spacing, out=np.zeros(len(self.lower)), where=self.spacing > 0)
        counts = np.rint(np.minimum(steps, MAX_GRID_VALUES)).astype(int) + 1
        counts[list(self.held)] = 1
        for offset in itertools.product(*map(range, counts)):
            x = self._corner + self.spacing * offset
            if not (self.conditions and np.any(offset * ~self.active(x))):  # which would be the same point again
                yield self.at_rest(self.as_written(self.nearest(x)))

    def to_user(self, x: Array) -> Any:
        """Return a point as the user's functions get it: a new array, or a dict."""
        return self.to_dict(x) if self.by_name else x.copy()

    def to_dict(self, x: Array) -> dict[str, Any]:
        """Return a point as a dict, without its inactive variables."""
        active = np.flatnonzero(self.active(x)).tolist()
        return {self.names[i]: self.variables[i].value(x[i]) for i in active}

    @cached_property
    def _corner(self) -> Array:
        """Return the lower bounds, but for the held variables, which have their values."""
        return np.array([self.held.get(i, lower) for i, lower in enumerate(self.lower.tolist())])

    @cached_property
    def _unordered(self) -> dict[int, Choice]:
        free = {i: self.variables[i] for i in self.free.tolist()}
        return {i: variable for i, variable in free.items() if isinstance(variable, Choice) and not variable.ordered}

    @cached_property
    def _resting_axes(self) -> Array:
        middle = np.full(self.searched, 0.5)
        for i, axes in self.choices.items():
            middle[axes] = self.places[i].mean(axis=0)
        return middle

    @cached_property
    def _integer(self) -> Array:
        return np.array([isinstance(variable, Integer | Choice) for variable in self.variables])

    @cached_property
    def _step_decimals(self) -> dict[int, int]:
        """Return the number of decimals of each real variable that has a step."""
        stepped = np.flatnonzero((self.spacing > 0) & ~self._integer).tolist()
        return {i: max(_decimals(self.lower[i]), _decimals(self.spacing[i])) for i in stepped}

    @cached_property
    def _log_axes(self) -> Array:
        return np.flatnonzero([getattr(self.variables[i], "log", False) for i in self.ordered])

    @cached_property
    def _axes(self) -> tuple[Array, Array]:
        """Return where each ordered axis starts, and its length.

        Half a step at both ends makes all values equally wide.
        """
        origin = (self.lower - 0.5 * self.spacing)[self.ordered]
        width = (self.upper - self.lower + self.spacing)[self.ordered]
        logs, variables = self._log_axes, self.ordered[self._log_axes]
        origin[logs] = np.log(np.maximum(origin[logs], 0.5 * self.lower[variables]))
        width[logs] = np.log((self.upper + 0.5 * self.spacing)[variables]) - origin[logs]
        return origin, width


def _decimals(value: float) -> int:
    return min(-int(Decimal(repr(float(value))).normalize().as_tuple().exponent), 300)
