"""Run a library whose config maps our run onto its own arguments, through `${run:fun}` and its kin."""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from usea.shared.checks import FallbackWarning
from usea.shared.types import Array

from .targets import call, filled, split

NOTHING_EVALUATED = "it evaluated nothing. Some argument must be ${run:fun}, and an object needs a method in `_call_`"


def is_library_call(settings: dict[str, Any]) -> bool:
    return "_call_" in settings or "${run:fun}" in str(settings)


def run_values(bounds: Array, budget: int, seed: int, x0: Array | None = None) -> dict[str, Any]:
    """Return all values of `${run:NAME}` but `fun`. Without a start of the problem's own, `x0` is random."""
    lower, upper = bounds.T.copy()
    start = np.random.default_rng(seed).uniform(lower, upper) if x0 is None else x0.copy()
    sizes = {"dim": len(bounds), "budget": budget, "seed": seed}
    return {"bounds": bounds.copy(), "lower": lower, "upper": upper, "x0": start, **sizes}


def solve(settings: dict[str, Any], x0: Array | None, fun: Any, bounds: Array, budget: int, seed: int) -> Any:
    """Make the config's calls, and again with another seed and start for as long as there is budget left."""
    objective = _Objective(fun, bounds)
    later_seeds = np.random.default_rng([seed, 1])
    while True:
        before = objective.calls
        # A plain function, since libraries look at its name and its signature.
        values = run_values(bounds, budget, seed, x0) | {"fun": lambda x, *_, **__: objective(x)}
        mapped = filled(settings, values)
        try:
            returned = call(mapped, *split(mapped))
        finally:
            if objective.error:  # which the library may have swallowed, or turned into another
                raise objective.error
        if objective.calls >= budget:
            return returned if before == 0 else None
        if objective.calls == before:
            raise RuntimeError(NOTHING_EVALUATED)
        warnings.warn("stopped early and was restarted", FallbackWarning, stacklevel=1)
        seed, x0 = int(later_seeds.integers(1, 2**31)), None


class _Objective:
    """This takes one point or rows of points, moves them into the box, and gives infinity for a failed evaluation."""

    def __init__(self, fun: Callable[[Array], Any], bounds: Array) -> None:
        self._fun = fun
        self._lower, self._upper = bounds.T.copy()
        self.calls = 0
        self.error: Exception | None = None

    def __call__(self, given: Any) -> Any:
        try:
            points = np.atleast_1d(np.asarray(given, float))
            if points.ndim == 2 and points.shape[1] == len(self._lower):
                return np.array([self._value(x) for x in points])
            return self._value(points.ravel())
        except Exception as error:
            self.error = self.error or error
            raise

    def _value(self, x: Array) -> float:
        if x.shape != self._lower.shape:
            raise ValueError(f"the library passed {len(x)} numbers for a point of {len(self._lower)} variables")
        inside = np.clip(x, self._lower, self._upper)
        if (inside != x).any():
            warnings.warn("left the box, and got the value at the nearest point inside", FallbackWarning, stacklevel=1)
        self.calls += 1
        value = float(self._fun(inside))
        return value if math.isfinite(value) else math.inf
