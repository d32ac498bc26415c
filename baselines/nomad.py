"""NOMAD 4 (Audet, Le Digabel, Rochon Montplaisir and Tribes, 2022): mesh adaptive direct search, through PyNomad."""

import signal
import threading
from typing import Any

import numpy as np

from usea.shared.checks import require
from usea.shared.types import Array, Objective

from ._common import Budgeted, with_restarts

SEEDS = 10_000  # NOMAD reaches a seed by making that many draws
# NOMAD's quadratic models take minutes a run at 30 variables. From 50 on it says that it does without them, but its
# poll still fits them, for over a quarter of an hour.
MOST_MODELLED = 20  # variables
WITHOUT_MODELS = {"QUAD_MODEL_SEARCH": "no", "DIRECTION_TYPE": "ORTHO N+1 NEG", "EVAL_QUEUE_SORT": "DIR_LAST_SUCCESS"}


def solve(
    fun: Objective,
    bounds: Array,
    budget: int,
    seed: int,
    options: dict[str, Any] | None = None,
) -> None:
    """`options` are NOMAD's parameters, such as `DIRECTION_TYPE: ORTHO 2N`. They go before `WITHOUT_MODELS`."""
    nomad = require("PyNomad", "rivals")
    objective = Budgeted(fun, bounds, budget)
    rng = np.random.default_rng(seed)
    raised: list[BaseException] = []

    def evaluate(point: Any) -> bool:
        """NOMAD would print an exception and go on, so it is kept until the library returns."""
        if raised:
            return False
        try:
            _take_back_ctrl_c()
            value = objective.unit(np.array([point.get_coord(i) for i in range(objective.dim)]))
        except BaseException as error:
            raised.append(error)
            return False
        point.setBBO(repr(float(value)).encode())
        return bool(np.isfinite(value))

    def attempt() -> None:
        parameters = {
            "BB_OUTPUT_TYPE": "OBJ",
            "MAX_BB_EVAL": objective.left,
            "SEED": int(rng.integers(1, SEEDS)),
            "DISPLAY_DEGREE": 0,
        }
        if objective.dim > MOST_MODELLED:
            parameters |= WITHOUT_MODELS
        lines = [f"{key} {value}" for key, value in (parameters | (options or {})).items()]
        start = rng.random(objective.dim).tolist()
        nomad.optimize(evaluate, start, [0.0] * objective.dim, [1.0] * objective.dim, lines)
        if raised:
            raise raised[0]

    with_restarts(objective, attempt)


def _take_back_ctrl_c() -> None:
    """NOMAD sets a handler of its own behind Python's back, which would only end one attempt, and leaves it there."""
    handler = signal.getsignal(signal.SIGINT)
    if handler is not None and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, handler)
