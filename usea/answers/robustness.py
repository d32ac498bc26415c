"""Predict how a design fares when its copies scatter, and find the nearest one that is safe."""

import dataclasses
import math
from collections.abc import Mapping

import numpy as np
from scipy.optimize import minimize
from scipy.special import ndtri

from usea.shared.checks import unknown
from usea.shared.types import Array
from usea.space.box import Space
from usea.space.limits import Limits
from usea.space.variables import Choice

from .regression import Regression

COPIES = 2048
SEARCH_COPIES = 64  # while a safe design is sought
MARGIN_STEP = 0.2  # in deviations, by which the margin grows until the chance is reached
MOST_MARGINS = 8


@dataclasses.dataclass(frozen=True)
class Robustness:
    """This has the chance that a copy meets every limit, that for each limit, and each output's mean and deviation."""

    feasible: float
    met: dict[str, float]
    mean: dict[str, float]
    std: dict[str, float]


class Scatter:
    """This draws the copies of a design, always with the same normal numbers. `X` are the evaluated points."""

    def __init__(self, space: Space, X: Array, tolerances: Mapping[str, float | str]) -> None:
        from scipy.stats import qmc

        if not isinstance(tolerances, Mapping) or not tolerances:
            raise ValueError(f'tolerances must be a dict of deviations, such as {{"wall": 0.03}}, got {tolerances!r}')
        self.space = space
        self._absolute, self._relative = np.zeros((2, len(space.names)))
        for name, given in tolerances.items():
            if name not in space.names:
                raise ValueError(f"tolerances: {unknown('variable', name, space.names)}")
            if isinstance(space.variables[i := space.names.index(name)], Choice):
                raise ValueError(f"{name} is a choice, so it cannot have a tolerance")
            if not np.ptp(X[:, i]):
                raise ValueError(f"{name} has one value in all the evaluations, so they do not show what it does")
            self._absolute[i], self._relative[i] = _deviation(name, given)
        self._normal = ndtri(np.clip(qmc.Sobol(len(space.names), rng=0).random(COPIES), 1e-9, 1 - 1e-9))
        self._positive = np.array([getattr(variable, "log", False) for variable in space.variables])

    def copies(self, x: Array, count: int = COPIES) -> Array:
        """Return the copies as points of the unit cube. They may lie beyond the bounds."""
        X = x + self._normal[:count] * (self._absolute + self._relative * np.abs(x))
        return self.space.to_unit(np.where(self._positive, np.maximum(X, 0.01 * x), X))


def assess(scatter: Scatter, x: Array, limits: Limits, regressions: Mapping[str, Regression]) -> Robustness:
    U = scatter.copies(x)
    chances = [regressions[limit.name].chance(U, limit.lower, limit.upper) for limit in limits.each]
    values = {name: regression.mean(U) for name, regression in regressions.items()}
    return Robustness(
        feasible=float(np.prod(chances, axis=0).mean()),
        met={name: float(own.mean()) for name, own in zip(limits.names, chances, strict=True)},
        mean={name: float(own.mean()) for name, own in values.items()},
        std={name: float(own.std()) for name, own in values.items()},
    )


def nearest_safe(
    scatter: Scatter, x: Array, limits: Limits, regressions: Mapping[str, Regression], chance: float
) -> Array | None:
    """Keep each limit some deviations away, and widen that margin until the copies are feasible often enough."""
    space, centre = scatter.space, scatter.space.to_unit(x)
    axes = np.flatnonzero(space.slides(centre)[: len(space.ordered)] & (space.spacing[space.ordered] == 0))
    continuous = dataclasses.replace(space, formats={})

    def design(v: Array) -> Array:
        u, moved = centre.copy(), x.copy()
        u[axes] = v
        moved[space.ordered[axes]] = continuous.from_unit(u)[space.ordered[axes]]
        return moved

    def room(v: Array, margin: float) -> Array:
        """Return by how much each side of each limit is met, as a share of its output's range."""
        U, found = scatter.copies(design(v), SEARCH_COPIES), []
        for limit in limits.each:
            regression = regressions[limit.name]
            size = np.ptp(regression.range) or 1.0
            low, mean, high = regression.band(U, deviations=1) / size
            reach = margin * np.hypot(mean.std(), (high - low).mean() / 2)
            found += [limit.upper / size - mean.mean() - reach, mean.mean() - reach - limit.lower / size]
        return np.array([side for side in found if side < math.inf])

    def is_safe(candidate: Array) -> bool:
        return assess(scatter, candidate, limits, regressions).feasible >= chance

    if is_safe(x):
        return x
    v = start = np.clip(centre[axes], 0, 1)
    for margin in ndtri(chance) + MARGIN_STEP * np.arange(0.1, MOST_MARGINS if len(axes) else 0):
        v = minimize(
            lambda v: (((v - start) ** 2).sum(), 2 * (v - start)),
            v,
            jac=True,
            method="SLSQP",
            bounds=[(0, 1)] * len(axes),
            constraints={"type": "ineq", "fun": room, "args": (margin,)},
            options={"eps": 1e-4, "maxiter": 30, "ftol": 1e-8},
        ).x
        if is_safe(candidate := design(np.clip(v, 0, 1))):
            return candidate
    return None


def _deviation(name: str, given: float | str) -> tuple[float, float]:
    """Return a tolerance's absolute part and its relative one."""
    text = str(given).strip()
    try:
        number = float(text.removesuffix("%"))
    except ValueError:
        number = math.nan
    if not 0 <= number < math.inf:
        raise ValueError(f"the tolerance of {name} must be a standard deviation such as 0.03 or 2%, got {given!r}")
    return (0.0, number / 100) if text.endswith("%") else (number, 0.0)
