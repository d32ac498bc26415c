"""NOMAD 4 (Audet, Le Digabel, Rochon Montplaisir and Tribes, 2022): mesh adaptive direct search, through PyNomad."""

import signal
import threading
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from usea.shared.checks import require
from usea.shared.types import Array
from usea.space.box import Space
from usea.space.limits import Limits
from usea.space.variables import Variable

from ._common import Budgeted, free_variables, with_restarts

SEEDS = 10_000  # NOMAD reaches a seed by making that many draws
# NOMAD's quadratic models take minutes a run at 30 variables. From 50 on it says that it does without them, but its
# poll still fits them, for over a quarter of an hour.
MOST_MODELLED = 20  # variables
WITHOUT_MODELS = {"QUAD_MODEL_SEARCH": "no", "DIRECTION_TYPE": "ORTHO N+1 NEG", "EVAL_QUEUE_SORT": "DIR_LAST_SUCCESS"}


def solve(
    fun: Callable[[Array], Any],
    bounds: Array,
    budget: int,
    seed: int,
    options: dict[str, Any] | None = None,
    variables: Sequence[Variable] | None = None,
    n_constraints: int = 0,
    n_equalities: int = 0,
    x0: Array | None = None,
) -> None:
    """`options` are NOMAD's parameters, such as `DIRECTION_TYPE: ORTHO 2N`. They go before `WITHOUT_MODELS`.

    Constraints are under its progressive barrier. Steps and options are integers to it, as it has no categories.
    A continuous variable on a log scale reaches it as its logarithm.
    """
    nomad = require("PyNomad", "rivals")
    objective = Budgeted(fun, bounds, budget, Limits.parse(n_constraints, n_equalities))
    steps = _steps(variables, objective.dim)
    sides = np.maximum(steps, 1.0)
    free = free_variables(bounds, variables)
    logged = np.array([getattr(variable, "log", False) for variable in free]) & (steps == 0)
    ratios = objective.upper[logged] / objective.lower[logged]
    rng = np.random.default_rng(seed)
    starts = objective.starts(x0, rng)
    raised: list[BaseException] = []

    def evaluate(point: Any) -> bool:
        """NOMAD would print an exception and go on, so it is kept until the library returns."""
        if raised:
            return False
        try:
            _take_back_ctrl_c()
            u = np.array([point.get_coord(i) for i in range(objective.dim)]) / sides
            u[logged] = (ratios ** u[logged] - 1) / (ratios - 1)
            value = objective.unit(u)
        except BaseException as error:
            raised.append(error)
            return False
        point.setBBO(" ".join(repr(float(output)) for output in [value, *objective.excess()]).encode())
        return bool(np.isfinite(value))

    def attempt() -> None:
        parameters = {
            "BB_OUTPUT_TYPE": "OBJ" + " PB" * (n_constraints + n_equalities),
            "MAX_BB_EVAL": objective.left,
            "SEED": int(rng.integers(1, SEEDS)),
            "DISPLAY_DEGREE": 0,
        }
        if steps.any():
            parameters["BB_INPUT_TYPE"] = f"( {' '.join('I' if count else 'R' for count in steps)} )"
        if objective.dim > MOST_MODELLED:
            parameters |= WITHOUT_MODELS
        lines = [f"{key} {value}" for key, value in (parameters | (options or {})).items()]
        start = next(starts)
        if x0 is not None and objective.left == budget:
            start[logged] = np.log1p(start[logged] * (ratios - 1)) / np.log(ratios)
        start *= sides
        start = np.where(steps > 0, np.rint(start), start).tolist()
        nomad.optimize(evaluate, start, [0.0] * objective.dim, sides.tolist(), lines)
        if raised:
            raise raised[0]

    with_restarts(objective, attempt)


def _steps(variables: Sequence[Variable] | None, dim: int) -> Array:
    """Return the number of steps within each free variable's range, or 0 where it is continuous."""
    if variables is None:
        return np.zeros(dim)
    space = Space(tuple(variables), tuple(f"x{i}" for i in range(len(variables))))
    ranges, spacing = (space.upper - space.lower)[space.free], space.spacing[space.free]
    return np.rint(np.divide(ranges, spacing, out=np.zeros(dim), where=spacing > 0))


def _take_back_ctrl_c() -> None:
    """NOMAD sets a handler of its own behind Python's back, which would only end one attempt, and leaves it there."""
    handler = signal.getsignal(signal.SIGINT)
    if handler is not None and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, handler)
