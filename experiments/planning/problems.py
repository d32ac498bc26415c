"""A problem's settings as what a run evaluates."""

import dataclasses
import inspect
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from usea.problems import Problem
from usea.shared.types import Array
from usea.space.box import Space
from usea.space.cheap.region import Region
from usea.space.variables import Real, Variable
from usea.tables.variables import parse_definition
from usea.task.goal import Goal
from usea.task.keywords import parse_task
from usea.task.task import Task

from .targets import accepted, bind, filled, split

# Keys of an objective's config that describe its problem, unless the objective takes them itself.
DESCRIPTION: tuple[str, ...] = ("constraints", "n_constraints", "n_equalities", "noise_free", "residuals", "x0")
DESCRIPTION += ("n_objectives", "reference", "front")
SOURCES = ("related", "cheap", "cheap_cost")  # which only a `Problem` can have


@dataclass(frozen=True, eq=False)
class Benchmark:
    """Algorithms see its points as arrays, with an option's index for each choice."""

    function: Callable[[Any], Any]
    space: Space
    region: Region | None
    goal: Goal
    n_equalities: int
    noise_free: Callable[[Any], Any] | None
    x0: Array | None
    front: Array | None  # the objectives of some points on the true one
    related: tuple[Array, Array] | None = None
    cheap: Callable[[Any], Any] | None = None
    cheap_cost: float | None = None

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
            demands["variables"] = _numbered(self.space)
        if self.region:
            demands["constraints"] = self.region.for_scipy()
        if len(self.goal.limits):
            demands["n_constraints"] = len(self.goal.limits)
        if self.goal.has_front:
            demands["n_objectives"] = self.goal.n_objectives
        if self.n_equalities:
            demands["n_equalities"] = self.n_equalities
        return demands

    @property
    def offers(self) -> dict[str, Any]:
        """The keywords that an algorithm gets if it takes them."""
        offers: dict[str, Any] = {"noisy": self.noise_free is not None, "residuals": self.goal.is_fit, "x0": self.x0}
        offers |= {"reference": self.goal.reference, "related": self.related, "cheap_cost": self.cheap_cost}
        return {key: value for key, value in offers.items() if value is not None and value is not False}


def make_problem(settings: dict[str, Any], dim: int, seed: int) -> Benchmark:
    """With `bounds` the target is the objective itself; without, it is a factory of a `Problem`."""
    target, options = split(filled(settings, {"dim": dim, "seed": seed}))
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
    task = parse_task({"bounds": bounds, **described})
    if len(task.guesses) > 1:
        raise ValueError("a benchmark's x0 is one point")
    x0 = task.guesses[0] if len(task.guesses) else None
    equalities, front = described.get("n_equalities", 0), _front(task.goal, described)
    noise_free = described.get("noise_free")
    return Benchmark(
        function, task.space, task.region, task.goal, equalities, noise_free, x0, front, *_sources(function, task)
    )


def _sources(problem: Any, task: Task) -> list[Any]:
    """Return a problem's earlier study, its cheap function and the cost of that."""
    related, cheap, cost = (getattr(problem, key) if isinstance(problem, Problem) else None for key in SOURCES)
    if task.space.fidelity is not None:
        raise ValueError("a benchmark states a cheap level by a Problem's `cheap` and `cheap_cost`, not by a Fidelity")
    if (cheap is None) != (cost is None) or (cost is not None and not 0 < cost < 1):
        raise ValueError("a benchmark's `cheap` function needs a `cheap_cost` between 0 and 1")
    if cheap is not None and (task.goal.n_outputs > 1 or task.goal.is_fit or task.region or problem.noise_free):
        raise ValueError("a benchmark with a `cheap` function must have one plain value, without constraints or noise")
    if related is not None and (task.space.by_name or not isinstance(related, tuple)):
        raise ValueError("a benchmark's `related` study is a tuple (X, y), for bounds that are an array")
    return [related, cheap, cost]


def _numbered(space: Space) -> tuple[Variable, ...]:
    """For algorithms, which know no names: a condition names its parent as x0, x1 and so on."""
    variables = list(space.variables)
    names, values = [f"x{i}" for i in range(len(variables))], [variable.value for variable in variables]
    for child, condition in space.conditions.items():
        variables[child] = dataclasses.replace(variables[child], when=condition.described(names, values))
    return tuple(variables)


def _front(goal: Goal, described: dict[str, Any]) -> Array | None:
    if not goal.has_front:
        return None
    if described.get("noise_free"):
        raise ValueError("a benchmark of several objectives cannot be noisy, since a reported front is not judged")
    if described.get("front") is None:
        if goal.reference is None:
            raise ValueError("a benchmark of several objectives needs a `reference`, or its true `front`, to be scored")
        return None
    front = np.array(described["front"], float, ndmin=2)
    if front.shape[1] != goal.n_objectives or not (np.isfinite(front).all() and np.ptp(front, axis=0).all()):
        raise ValueError(f"`front` needs rows of {goal.n_objectives} finite objectives, each of which varies")
    return front


def _bounds(bounds: Any, dim: int) -> Any:
    """One pair stands for every variable. Named variables may be written as `usea-minimize --var` takes them."""
    if isinstance(bounds, list) and len(bounds) == 2 and np.isscalar(bounds[0]):
        return [bounds] * dim
    if isinstance(bounds, dict):
        return {name: parse_definition(entry) if isinstance(entry, str) else entry for name, entry in bounds.items()}
    return bounds
