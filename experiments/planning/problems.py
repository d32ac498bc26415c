"""A problem's settings as what a run evaluates."""

import inspect
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from usea.files.variables import parse_definition
from usea.problems import Problem
from usea.shared.types import Array
from usea.space.box import Space
from usea.space.limits import Limits
from usea.space.parsing import parse_space
from usea.space.region import Region
from usea.space.variables import Real

from .targets import accepted, bind, split

# Keys of an objective's config that describe its problem, unless the objective takes them itself.
DESCRIPTION = ("constraints", "n_constraints", "n_equalities", "noise_free")


@dataclass(frozen=True, eq=False)
class Benchmark:
    """Algorithms see its points as arrays, with an option's index for each choice."""

    function: Callable[[Any], Any]
    space: Space
    region: Region | None
    limits: Limits
    n_equalities: int
    noise_free: Callable[[Any], Any] | None

    @property
    def dim(self) -> int:
        return len(self.space.names)

    @property
    def bounds(self) -> Array:
        return np.column_stack([self.space.lower, self.space.upper])

    @property
    def demands(self) -> dict[str, Any]:
        """The keywords that an algorithm must take to run on it. A plain box has none."""
        demands: dict[str, Any] = {}
        if any(variable != Real(variable.lower, variable.upper) for variable in self.space.variables):
            demands["variables"] = self.space.variables
        if self.region:
            demands["constraints"] = self.region.for_scipy()
        if len(self.limits):
            demands["n_constraints"] = len(self.limits)
        if self.n_equalities:
            demands["n_equalities"] = self.n_equalities
        return demands


def make_problem(settings: dict[str, Any], dim: int, seed: int) -> Benchmark:
    """With `bounds` the target is the objective itself; without, it is a factory of a `Problem`."""
    target, options = split(settings)
    if "bounds" in options:
        bounds = _bounds(options.pop("bounds"), dim)
        own = inspect.signature(target).parameters
        takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in own.values())
        described = {key: options.pop(key) for key in DESCRIPTION if key in options and not (key in own or takes_any)}
        function = bind(target, 1, options)
        if isinstance(described.get("noise_free"), str):
            described["noise_free"] = pkgutil.resolve_name(described["noise_free"])
    else:
        given = accepted(target, dim=dim, seed=seed)
        function = bind(target, 0, options, given, " (an objective f(x) needs the key `bounds`)")(**given)
        if not (callable(function) and hasattr(function, "bounds")):
            raise TypeError(f"{settings['_target_']} must return a usea.problems.Problem, or the config needs `bounds`")
        bounds = function.bounds
        described = {key: getattr(function, key) for key in DESCRIPTION if isinstance(function, Problem)}
    space = parse_space(bounds)
    equalities = described.get("n_equalities", 0)
    limits = Limits.parse(described.get("n_constraints", 0), equalities)
    region = Region.parse(space, described.get("constraints"))
    return Benchmark(function, space, region, limits, equalities, described.get("noise_free"))


def _bounds(bounds: Any, dim: int) -> Any:
    """One pair stands for every variable. Named variables may be written as `usea-minimize --var` takes them."""
    if isinstance(bounds, list) and len(bounds) == 2 and np.isscalar(bounds[0]):
        return [bounds] * dim
    if isinstance(bounds, dict):
        return {name: parse_definition(entry) if isinstance(entry, str) else entry for name, entry in bounds.items()}
    return bounds
