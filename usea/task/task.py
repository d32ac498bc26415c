"""What an optimiser is asked to solve."""

import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np

from usea.shared.checks import check_flag
from usea.shared.types import Array
from usea.space.box import Space
from usea.space.limits import EQUALITY_TOLERANCE
from usea.space.points import check_points
from usea.space.region import Region

from .admissibility import Judgement
from .goal import Goal


@dataclass(frozen=True, eq=False)
class Task:
    """A task is a problem that has been parsed. The library, the commands and the journal pass this one object."""

    space: Space
    region: Region | None  # the cheap constraints
    goal: Goal
    noisy: bool
    guesses: Array
    tolerance: float  # within which a measured point keeps a rule's equality

    @classmethod
    def parse(
        cls,
        space: Space,
        goal: Goal,
        constraints: Any = None,
        noisy: bool = False,
        x0: Any = None,
        equality_tolerance: float = EQUALITY_TOLERANCE,
    ) -> "Task":
        """Build a task. The last four arguments are those of `minimize`."""
        check_flag("noisy", noisy)
        guesses = _guesses(space, x0)
        region = Region.parse(space, constraints, hints=guesses)
        if region and not (admissible := region.contains(guesses, tolerance=0.0)).all():
            point = space.to_dict(guesses[admissible.argmin()])
            raise ValueError(f"x0: {point} breaks the constraints, so it cannot be evaluated")
        return cls(space, region, goal, noisy, guesses, equality_tolerance)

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
        return space.at_rest(space.as_written(check_points(space, x0)))
    except ValueError as error:
        raise ValueError(f"x0: {error}") from None
