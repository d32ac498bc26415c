"""An algorithm's settings as a function that runs it."""

import contextlib
import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

import usea
from usea.shared.types import Array
from usea.space.box import Space

from .targets import accepted, bind, split

Solver = Callable[[Callable[[Array], Any], Array, int, int], Any]  # returns the point that it reports, or None
NEEDS = {
    "variables": "integers, steps, log scales or choices",
    "constraints": "cheap constraints",
    "n_constraints": "simulated constraints",
    "n_equalities": "simulated equalities",
}


def make_solver(settings: dict[str, Any], demands: dict[str, Any] | None = None, noisy: bool = False) -> Solver:
    """A `solve(fun, bounds, budget, seed)` for a function of that form or for an ask/tell class.

    `demands` are keywords that describe the problem, and which the target must take. It is told of noise if it can be.
    """
    target, options = split(settings)
    demands = dict(demands or {})
    ours = inspect.isclass(target) and issubclass(target, usea.USEA | usea.USEAPlus)
    variables = demands.pop("variables", None) if ours else None  # they take those in place of the bounds
    parameters = inspect.signature(target).parameters
    for key in demands.keys() - parameters.keys():
        raise ValueError(f"it cannot take {NEEDS[key]}, since it has no argument `{key}`")
    if noisy and "noisy" in parameters:
        options = {"noisy": True} | options
    if not inspect.isclass(target):
        return bind(target, 4, options | demands)
    if not (hasattr(target, "ask") and hasattr(target, "tell")):
        raise TypeError(f"the class {target.__name__} needs the methods ask() and tell(X, y)")
    create = bind(target, 1, options | demands, accepted(target, seed=0, budget=1))

    def solve(fun: Callable[[Array], Any], bounds: Array, budget: int, seed: int) -> Any:
        space = Space(variables, tuple(f"x{i}" for i in range(len(variables)))) if variables else bounds
        optimiser = create(space, **accepted(target, seed=seed, budget=budget))
        with contextlib.suppress(usea.SpaceExhaustedError):
            while budget > 0:
                budget -= _step(optimiser, fun, constrained="n_constraints" in demands)
        return optimiser.result() if noisy and hasattr(optimiser, "result") else None

    return solve


def _step(optimiser: Any, fun: Callable[[Array], Any], constrained: bool) -> int:
    """Ask, evaluate and tell. Returns the number of points."""
    X = optimiser.ask()
    if not len(X):
        raise ValueError("ask() gave no points")
    single = np.ndim(X) == 1
    results = [fun(X)] if single else [fun(x) for x in X]
    if constrained:
        y, G = results[0] if single else map(np.array, zip(*results, strict=True))
        optimiser.tell(X, y, constraints=G)
    else:
        optimiser.tell(X, results[0] if single else np.array(results))
    return len(results)
