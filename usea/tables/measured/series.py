"""Measured curves as a fit holds them, and as its journal stores them."""

import itertools
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from usea.shared import units
from usea.shared.types import Array

TURN = 0.05  # of the abscissa's range: how far it must come back to count as a new branch of a loop
_FURTHER = {"name": "", "abscissa": "", "unit": "", "x_unit": "", "dated": False, "logarithmic": False, "experiment": 0}


@dataclass(frozen=True)
class Series:
    """A series is one measured curve, without its gaps."""

    label: str  # its name, and before that its file's if another file has the same
    x: tuple[float, ...]
    y: tuple[float, ...]
    scales: tuple[float, ...]  # by which each difference is multiplied: 1 / sigma, or the root of the weight
    name: str  # of the program's output
    abscissa: str  # likewise. Without one, a value's x is its place, counted from 0
    unit: str = field(default="", compare=False)  # where that is not in the name
    x_unit: str = field(default="", compare=False)
    dated: bool = False  # whether x is a date, in seconds since 1970
    logarithmic: bool = False  # whether the logarithms are compared
    experiment: int = 0  # the place of its file
    is_weighted: bool = field(default=False, compare=False)

    def residuals(self, simulated: Array) -> Array:
        return (np.log(simulated / self.y) if self.logarithmic else simulated - self.y) * self.scales

    def simulated(self, residuals: Array) -> Array:
        y, differences = np.array(self.y), residuals / np.array(self.scales)
        return y * np.exp(differences) if self.logarithmic else y + differences


@dataclass(frozen=True)
class Measurements:
    series: tuple[Series, ...]
    doubtful: tuple[str, ...] = field(default=(), compare=False)  # titles that were taken for weights, by a guess

    @property
    def count(self) -> int:
        return sum(len(one.y) for one in self.series)

    @property
    def units(self) -> list[tuple[str, str]]:
        return [(one.x_unit, one.unit) for one in self.series]

    def slices(self) -> list[slice]:
        """Return each series' part of a fit's residuals."""
        ends = itertools.accumulate((len(one.y) for one in self.series), initial=0)
        return list(itertools.starmap(slice, itertools.pairwise(ends)))

    def described(self) -> dict[str, Any]:
        abscissa, series = self.series[0].abscissa, {}
        for one in self.series:
            usual = _FURTHER | {"name": one.label, "abscissa": abscissa}
            further = {key: getattr(one, key) for key, value in usual.items() if getattr(one, key) != value}
            series[one.label] = {"x": one.x, "y": one.y, "scales": one.scales} | further
        return {"abscissa": abscissa, "series": series}

    @classmethod
    def from_description(cls, content: dict[str, Any]) -> "Measurements":
        series = []
        for label, own in content["series"].items():
            x, y, scales = (tuple(map(float, own[key])) for key in ("x", "y", "scales"))
            if not len(x) == len(y) == len(scales):
                raise ValueError("its lists differ in length")
            usual: dict[str, Any] = _FURTHER | {"name": label, "abscissa": str(content["abscissa"])}
            further = {key: type(value)(own.get(key, value)) for key, value in usual.items()}
            series.append(Series(label, x, y, scales, **further))
        return cls(tuple(series))


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit and not units.in_title(name) else name


def branches(x: Array, turn: float = TURN) -> list[slice]:
    """Split an abscissa where it turns back by more than a share of its range. Neighbours share their turning point."""
    least, turns, extreme, direction = turn * np.ptp(x), [0], 0, 0.0
    for place, value in enumerate(x.tolist()):
        change = value - x[extreme]
        if direction * change > 0 or (not direction and abs(change) > least):
            extreme, direction = place, direction or np.sign(change)
        elif abs(change) > least:
            turns.append(extreme)
            extreme, direction = place, -direction
    return [slice(start, stop + 1) for start, stop in itertools.pairwise([*turns, len(x) - 1])]
