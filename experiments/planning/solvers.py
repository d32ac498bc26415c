"""An algorithm's settings as a function that runs it."""

import contextlib
import functools
import inspect
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

import usea
from usea.shared.types import Array
from usea.space.box import Space

from . import library_calls
from .targets import RUN_VALUE, accepted, bind, filled, split

Solver = Callable[[Callable[[Array], Any], Array, int, int], Any]  # returns the point that it reports, or None
NEEDS = {
    "variables": "integers, steps, log scales or choices",
    "constraints": "cheap constraints",
    "n_constraints": "simulated constraints",
    "n_objectives": "several objectives",
    "n_equalities": "simulated equalities",
}
MAPPING_HINT = ". For a library with arguments of its own, set those to ${run:fun}, ${run:bounds} and so on"


def make_solver(
    settings: dict[str, Any], demands: dict[str, Any] | None = None, offers: dict[str, Any] | None = None
) -> Solver:
    """Return a `solve(fun, bounds, budget, seed)` for a function of that form, an ask/tell class or a library's call.

    `demands` and `offers` are keywords that describe the problem. The target must take the first, and may take the
    second. One that does not take `residuals` gets their sum of squares.
    """
    demands, offers = dict(demands or {}), dict(offers or {})
    if library_calls.is_library_call(settings):
        if demands:
            raise ValueError(f"it cannot take {NEEDS[next(iter(demands))]}, since ${{run:…}} describes only a box")
        solve = functools.partial(library_calls.solve, settings, offers.get("x0"))
        return _on_the_sum(solve) if "residuals" in offers else solve
    if not RUN_VALUE.search(str(settings)):
        return _own_solver(settings, demands, offers)

    def solve_with_values(fun: Callable[[Array], Any], bounds: Array, budget: int, seed: int) -> Any:
        values = library_calls.run_values(bounds, budget, seed, offers.get("x0"))
        return _own_solver(filled(settings, values), dict(demands), dict(offers))(fun, bounds, budget, seed)

    return solve_with_values


def _own_solver(settings: dict[str, Any], demands: dict[str, Any], offers: dict[str, Any]) -> Solver:
    """Return the solver of a target that was written for this harness."""
    target, options = split(settings)
    if stray := settings.keys() & {"_args_", "_partial_"}:
        raise ValueError(f"`{stray.pop()}` is for a library's call{MAPPING_HINT}")
    ours = inspect.isclass(target) and issubclass(target, usea.USEA | usea.USEAPlus)
    variables = demands.pop("variables", None) if ours else None  # they take those in place of the bounds
    parameters = inspect.signature(target).parameters
    for key in demands.keys() - parameters.keys():
        raise ValueError(f"it cannot take {NEEDS[key]}, since it has no argument `{key}`")
    if ours and not issubclass(target, usea.USEAPlus):
        offers.pop("related", None)  # the paper's method runs as published
    options = {key: value for key, value in offers.items() if key in parameters} | options
    if ours and "cheap_cost" in offers and issubclass(target, usea.USEAPlus):
        solve = _with_levels(target, options, variables, offers["cheap_cost"])
    elif inspect.isclass(target):
        solve = _ask_and_tell(target, options | demands, variables, noisy="noisy" in offers)
    else:
        solve = bind(target, 4, options | demands, hint=MAPPING_HINT)
    return _on_the_sum(solve) if "residuals" in offers and not options.get("residuals") else solve


def _on_the_sum(solve: Solver) -> Solver:
    return lambda fun, *rest: solve(_Summed(fun), *rest)


class _Summed:
    """The `fun` of a fit, for an algorithm that takes the sum of squares in place of the residuals."""

    def __init__(self, fun: Any) -> None:
        self._fun = fun

    def __call__(self, x: Array) -> Any:
        return _summed(self._fun(x))

    def log(self, /, **values: Any) -> None:
        self._fun.log(**values)

    def oracle(self, x: Array) -> Any:
        return _summed(self._fun.oracle(x))


def _summed(returned: Any) -> Any:
    residuals, *rest = returned if isinstance(returned, tuple) else (returned,)
    value = float((residuals**2).sum())
    return (value, *rest) if rest else value


def _ask_and_tell(target: Any, options: dict[str, Any], variables: Any, noisy: bool) -> Solver:
    if not (hasattr(target, "ask") and hasattr(target, "tell")):
        raise TypeError(f"the class {target.__name__} needs the methods ask() and tell(X, y){MAPPING_HINT}")
    create = bind(target, 1, options, accepted(target, seed=0, budget=1), MAPPING_HINT)

    def solve(fun: Callable[[Array], Any], bounds: Array, budget: int, seed: int) -> Any:
        space = Space(variables, tuple(f"x{i}" for i in range(len(variables)))) if variables else bounds
        # A class never sees `fun`, so its options `log` and `oracle` stand for those methods where they are true.
        methods = {name: getattr(fun, name) for name in ("log", "oracle") if options.get(name) is True}
        optimiser = create(space, **accepted(target, seed=seed, budget=budget), **methods)
        with contextlib.suppress(usea.SpaceExhaustedError):
            while budget > 0:
                budget -= _step(optimiser, fun, constrained="n_constraints" in options)
        return optimiser.result() if noisy and hasattr(optimiser, "result") else None

    return solve


def _with_levels(target: Any, options: dict[str, Any], variables: Any, cost: float) -> Solver:
    """Run USEA+ with a `Fidelity` as a further variable. The harness ends the run when the budget is spent."""
    create = bind(target, 1, options, {"seed": 0, "budget": 1})

    def solve(fun: Any, bounds: Array, budget: int, seed: int) -> None:
        own = (*(variables or (usea.Real(*sides) for sides in bounds)), usea.Fidelity({"cheap": cost, "true": 1}))
        optimiser = create(Space(own, tuple(f"x{i}" for i in range(len(own)))), seed=seed, budget=budget)
        with contextlib.suppress(usea.SpaceExhaustedError):
            while True:
                (x,) = optimiser.ask()
                optimiser.tell(x, fun(x[:-1]) if x[-1] else fun.cheap(x[:-1]))

    return solve


def _step(optimiser: Any, fun: Callable[[Array], Any], constrained: bool) -> int:
    """Ask, evaluate and tell. Returns the number of points."""
    X = optimiser.ask()
    if not len(X):
        raise ValueError("ask() gave no points")
    single = np.ndim(X) == 1
    results = [fun(X)] if single else [fun(x) for x in X]
    if constrained:
        y, G = results[0] if single else map(_stacked, zip(*results, strict=True))
        optimiser.tell(X, y, constraints=G)
    else:
        optimiser.tell(X, results[0] if single else _stacked(results))
    return len(results)


def _stacked(results: Sequence[Any]) -> Array:
    """A failure's one NaN is spread over its row."""
    return np.array(results if len(results) == 1 else np.broadcast_arrays(*results))
