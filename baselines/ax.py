"""Ax (Olson et al., 2025), through its `Client` and with its default strategy."""

import contextlib
import logging
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from usea import Choice, Integer
from usea.shared.checks import FallbackWarning, require
from usea.shared.types import Array
from usea.space.limits import Limits
from usea.space.variables import Variable

from ._common import Budgeted, Spent, free_variables


def solve(
    fun: Callable[[Array], Any],
    bounds: Array,
    budget: int,
    seed: int,
    variables: Sequence[Variable] | None = None,
    n_constraints: int = 0,
    n_equalities: int = 0,
    noisy: bool = False,
    x0: Array | None = None,
) -> Array | None:
    """Run Ax, which starts with the centre of the box and four points of a Sobol sequence.

    Under noise it returns the point that Ax names as the best.
    """
    with _quiet():
        ax = require("ax", "rivals")
        objective = Budgeted(fun, bounds, budget, Limits.parse(n_constraints, n_equalities))
        free = {f"x{i}": variable for i, variable in enumerate(free_variables(bounds, variables))}
        limited = [f"g{i}" for i in range(n_constraints + n_equalities)]
        client = ax.Client(random_seed=seed)
        client.configure_experiment([_parameter(ax, name, variable) for name, variable in free.items()])
        client.configure_optimization("-value", [f"{name} <= 0" for name in limited])
        client.configure_generation_strategy(initialization_random_seed=seed)

        def point(parameters: dict[str, Any]) -> Array:
            return np.array([parameters[name] for name in free], float)

        def evaluate(trial: int, parameters: dict[str, Any]) -> None:
            value = objective(point(parameters))
            if not np.isfinite(value):
                client.mark_trial_failed(trial)
                return
            outputs = dict(zip(["value", *limited], [value, *objective.excess().tolist()], strict=True))
            client.complete_trial(trial, outputs)

        if x0 is not None:
            start = {name: _typed(free[name], value) for name, value in zip(free, objective.searched(x0), strict=True)}
            evaluate(client.attach_trial(start), start)
        with contextlib.suppress(Spent, ax.exceptions.core.SearchSpaceExhausted):
            while objective.left:
                ((trial, parameters),) = client.get_next_trials(max_trials=1).items()
                evaluate(trial, parameters)
        if not noisy:
            return None
        with contextlib.suppress(AssertionError):  # which it raises if no point is feasible
            return objective.whole(point(client.get_best_parameterization()[0]))
        return None


def _parameter(ax: Any, name: str, variable: Variable) -> Any:
    if variable.when:
        raise ValueError("it cannot take conditions")
    if isinstance(variable, Choice):
        return ax.ChoiceParameterConfig(name, list(range(len(variable.options))), "int", is_ordered=variable.ordered)
    sides = variable.lower, variable.upper
    if isinstance(variable, Integer):
        return ax.RangeParameterConfig(name, sides, "int", scaling="log" if variable.log else None)
    scaling = "log" if variable.log and not variable.step else None  # Ax has no log scale with steps
    return ax.RangeParameterConfig(name, sides, "float", variable.step, scaling)


def _typed(variable: Variable, value: float) -> float:
    return int(value) if isinstance(variable, Choice | Integer) else float(value)


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    """Silence Ax's log, which has two lines for every trial, and its libraries' warnings."""
    logging.disable(logging.WARNING)
    try:
        with warnings.catch_warnings(action="ignore"):
            warnings.simplefilter("always", FallbackWarning)
            yield
    finally:
        logging.disable(logging.NOTSET)
