"""What an optimiser is asked to solve."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from usea.shared.checks import check_flag
from usea.shared.types import Array
from usea.space.box import Space
from usea.space.cheap.region import Region
from usea.space.holding import with_fixed
from usea.space.limits import EQUALITY_TOLERANCE
from usea.space.points import check_points

from .admissibility import Judgement
from .goal import Goal


class Study(NamedTuple):
    """A related study is the successes of a similar problem, whose values may be shifted, scaled or misleading."""

    name: str
    X: Array
    Y: Array  # the outputs


@dataclass(frozen=True, eq=False)
class Task:
    """A task is a problem that has been parsed. The library, the commands and the journal pass this one object."""

    space: Space
    region: Region | None  # the cheap constraints
    goal: Goal
    noisy: bool
    guesses: Array
    tolerance: float  # within which a measured point keeps a rule's equality
    related: tuple[Study, ...] = ()

    @classmethod
    def parse(
        cls,
        space: Space,
        goal: Goal,
        constraints: Any = None,
        noisy: bool = False,
        x0: Any = None,
        equality_tolerance: float = EQUALITY_TOLERANCE,
        fixed: Any = None,
    ) -> "Task":
        """Build a task. The arguments after `goal` are those of `minimize`."""
        check_flag("noisy", noisy)
        space = with_fixed(space, fixed)
        guesses = _guesses(space, x0)
        region = Region.parse(space, constraints, hints=guesses)
        if region and not (admissible := region.contains(guesses, tolerance=0.0)).all():
            point = space.to_dict(guesses[admissible.argmin()])
            raise ValueError(f"x0: {point} breaks the constraints, so it cannot be evaluated")
        return cls(space, region, goal, noisy, guesses, equality_tolerance)

    def with_related(self, studies: Sequence[Study]) -> "Task":
        if not studies:
            return self
        return dataclasses.replace(
            self.on(dataclasses.replace(self.space, related=len(studies))), related=tuple(studies)
        )

    def with_fixed(self, fixed: Any) -> "Task":
        """Return the task that holds these variables, in place of any others."""
        space = with_fixed(self.space, fixed)
        return self if space.held == self.space.held else self.on(space)

    def on(self, space: Space) -> "Task":
        """Return the same task in a space that has other scales, or holds other variables."""
        if space is self.space:
            return self
        guesses = self.guesses[[space.holds(x) for x in self.guesses]] if len(self.guesses) else self.guesses
        return dataclasses.replace(
            self, space=space, region=self.region and self.region.on(space, guesses), guesses=guesses
        )

    def judge(self, points: Array) -> Judgement:
        """Judge how admissible these measured points are."""
        return Judgement.of(self.space, self.region, points, self.tolerance)

    def with_arrays(self) -> "Task":
        """Return the same task for an optimiser that gives and takes arrays, even where the variables have names."""
        return dataclasses.replace(self, space=dataclasses.replace(self.space, by_name=False))


def _guesses(space: Space, x0: Any) -> Array:
    if x0 is None or (isinstance(x0, list | tuple) and not x0):
        return np.empty((0, len(space.names)))
    try:
        guesses = check_points(space, x0)
    except ValueError as error:
        raise ValueError(f"x0: {error}") from None
    guesses[:, list(space.held)] = list(space.held.values())  # as for the best design under another load
    return space.at_rest(space.as_written(guesses))
