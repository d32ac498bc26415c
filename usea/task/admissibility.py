"""Decide whether a measured point can be the result, only informs the models, or is of no use.

Steps, bounds and rules govern what is suggested. Whatever was measured informs the models, as far as it has a place in
them, but only a point within the bounds and the rules can be the result.
"""

import enum
from dataclasses import dataclass

import numpy as np

from usea.shared.types import Array
from usea.space.box import Space
from usea.space.cheap.region import Region
from usea.space.points import tidied
from usea.space.variables import Choice, Integer

FURTHEST = 1.0  # beyond the box, in its own widths. A model that had to reach further would be blunt within it
MOST_CAUSES = 5  # in a message


class Admissibility(enum.IntEnum):
    UNUSABLE = 0
    MODEL_ONLY = 1
    ADMISSIBLE = 2


@dataclass(frozen=True)
class Judgement:
    """This holds some points, with their fine rounding undone, and how admissible each one is."""

    space: Space
    points: Array
    by_variable: Array  # the standing that each variable allows
    keeps_rules: Array

    @classmethod
    def of(cls, space: Space, region: Region | None, points: Array, tolerance: float = 0.0) -> "Judgement":
        """Judge these points. `tolerance` is that of a rule's equality."""
        space = space.holding({}) if space.held else space
        points = tidied(space, points)
        whole = np.array([isinstance(variable, Integer | Choice) for variable in space.variables])
        admissible = (space.lower <= points) & (points <= space.upper) & (~whole | (points == np.rint(points)))
        near = np.zeros(points.shape, bool)
        with np.errstate(all="ignore"):
            near[:, space.ordered] = np.abs(space.to_unit(points)[:, : len(space.ordered)] - 0.5) <= 0.5 + FURTHEST
        near &= [not isinstance(variable, Choice) for variable in space.variables]
        keeps_rules = np.ones(len(points), bool)
        if region and (inside := admissible.all(axis=1)).any():
            keeps_rules[inside] = region.contains(points[inside], tolerance)
        return cls(
            space,
            points,
            np.select([admissible, near], [Admissibility.ADMISSIBLE, Admissibility.MODEL_ONLY]),
            keeps_rules,
        )

    @property
    def admissibilities(self) -> list[Admissibility]:
        return list(
            map(Admissibility, np.minimum(self.by_variable.min(axis=1), Admissibility.MODEL_ONLY + self.keeps_rules))
        )

    def cause(self, row: int, typed: str = "") -> str:
        """Say why that point is not admissible. `typed` is its option, if that is none of the choice's."""
        i = int(self.by_variable[row].argmin())
        if self.by_variable[row, i] == Admissibility.ADMISSIBLE:
            return "it breaks a rule"
        variable = self.space.variables[i]
        got = typed if isinstance(variable, Choice) else f"{self.points[row, i]:.15g}"
        return f"variable {self.space.names[i]} must be {variable}{f', got {got}' if got else ''}"

    def check_usable(self) -> None:
        for row, admissibility in enumerate(self.admissibilities):
            if admissibility == Admissibility.UNUSABLE:
                raise ValueError(self.cause(row) + (f" in X[{row}]" if len(self.points) > 1 else ""))


def objections(admissibilities: list[Admissibility], causes: list[str], what: str) -> list[str]:
    """Return a message for each way in which some of `what` are not admissible. `causes` has one for each."""
    fates = {
        Admissibility.MODEL_ONLY: "inform the search but cannot be its result",
        Admissibility.UNUSABLE: "cannot be used",
    }
    messages = []
    for admissibility, fate in fates.items():
        if own := [cause for cause, other in zip(causes, admissibilities, strict=True) if other == admissibility]:
            shown = "; ".join([*own[:MOST_CAUSES], *["…"] * (len(own) > MOST_CAUSES)])
            count = f"{len(own):,} of {len(admissibilities):,} {what}"
            messages.append(f"{count} lie outside the bounds or the rules, and {fate}: {shown}")
    return messages
