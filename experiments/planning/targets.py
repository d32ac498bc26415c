"""Turn resolved settings into an algorithm or a problem. Workers use this without loading Hydra."""

import inspect
import pkgutil
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from usea.problems import Problem
from usea.shared.checks import unknown
from usea.shared.types import Array, Objective
from usea.space.box import Space

Solver = Callable[[Objective, Array, int, int], object]


def target_names(settings: Any) -> Iterator[str]:
    """Every `_target_` in the settings, nested ones too."""
    if isinstance(settings, dict):
        if "_target_" in settings:
            yield str(settings["_target_"])
        settings = list(settings.values())
    if isinstance(settings, list):
        for item in settings:
            yield from target_names(item)


def instantiate(value: Any) -> Any:
    """Call every `_target_` in the value with the keys beside it, innermost first."""
    if isinstance(value, list):
        return [instantiate(item) for item in value]
    if not isinstance(value, dict):
        return value
    if "_target_" not in value:
        return {key: instantiate(item) for key, item in value.items()}
    target, options = _split(value)
    return _bind(target, 0, options)()


def make_solver(settings: dict[str, Any]) -> Solver:
    """A `solve(fun, bounds, budget, seed)` for a function of that form or for an ask/tell class."""
    target, options = _split(settings)
    if not inspect.isclass(target):
        return _bind(target, 4, options)
    if not (hasattr(target, "ask") and hasattr(target, "tell")):
        raise TypeError(f"the class {target.__name__} needs the methods ask() and tell(X, y)")
    create = _bind(target, 1, options, _accepted(target, seed=0, budget=1))

    def solve(fun: Objective, bounds: Array, budget: int, seed: int) -> None:
        optimiser = create(bounds, **_accepted(target, seed=seed, budget=budget))
        while budget > 0:
            X = optimiser.ask()
            if not len(X):
                raise ValueError("ask() gave no points")
            single = np.ndim(X) == 1
            optimiser.tell(X, fun(X) if single else np.array([fun(x) for x in X]))
            budget -= 1 if single else len(X)

    return solve


def make_problem(settings: dict[str, Any], dim: int, seed: int) -> Problem:
    """With `bounds` the target is the objective itself; without, it is a factory of a `Problem`."""
    target, options = _split(settings)
    if "bounds" in options:
        bounds = options.pop("bounds")
        if isinstance(bounds, list) and len(bounds) == 2 and np.isscalar(bounds[0]):
            bounds = [bounds] * dim
        function = _bind(target, 1, options)
    else:
        given = _accepted(target, dim=dim, seed=seed)
        function = _bind(target, 0, options, given, " (an objective f(x) needs the key `bounds`)")(**given)
        if not (callable(function) and hasattr(function, "bounds")):
            raise TypeError(f"{settings['_target_']} must return a usea.problems.Problem, or the config needs `bounds`")
        bounds = function.bounds
    space = Space.parse(bounds)
    return Problem(function, np.column_stack([space.lower, space.upper]))


def _split(settings: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    if not isinstance(settings.get("_target_"), str):
        raise ValueError("its config needs a `_target_`, the dotted name of a function or class")
    options = {key: instantiate(value) for key, value in settings.items() if key not in ("_target_", "_version_")}
    return pkgutil.resolve_name(settings["_target_"]), options


def _accepted(target: Callable[..., object], **offered: int) -> dict[str, int]:
    parameters = inspect.signature(target).parameters
    takes_all = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    return {key: value for key, value in offered.items() if key in parameters or (takes_all and key != "budget")}


def _bind(
    target: Callable[..., Any],
    positional: int,
    options: dict[str, Any],
    later: dict[str, int] | None = None,
    hint: str = "",
) -> Callable[..., Any]:
    """`target` with its options filled in, once its signature is known to take them."""
    signature = inspect.signature(target)
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in signature.parameters.values()):
        names = [name for name in list(signature.parameters)[positional:] if name not in (later or {})]
        for key in options:
            if key not in names:
                raise ValueError(unknown("option", key, names))
    try:
        signature.bind(*[None] * positional, **options, **(later or {}))
    except TypeError as error:
        raise TypeError(f"cannot call {target.__name__}({', '.join(signature.parameters)}): {error}{hint}") from None
    return partial(target, **options)
