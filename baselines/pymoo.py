"""Any single-objective algorithm of pymoo, on the unit cube, restarted whenever it stops."""

import functools
import inspect
import pkgutil
from typing import Any

import numpy as np

from usea.shared.checks import check_choice, require
from usea.shared.types import Array, Objective

from ._common import Budgeted, global_numpy_seed, replaced, with_restarts

PACKAGE = "pymoo.algorithms.soo.nonconvex"
REFUSED = {
    "bga": "it is for binary variables",
    "direct": "it starts at the centre, where many optima lie. Use algorithm=scipy algorithm.method=direct",
    "optuna": "it only wraps that library. Use algorithm=optuna",
}


def solve(
    fun: Objective,
    bounds: Array,
    budget: int,
    seed: int,
    method: str = "GA",
    options: dict[str, Any] | None = None,
) -> None:
    """`method` names a class of `pymoo.algorithms.soo.nonconvex`, in any case; `options` go to it."""
    if reason := REFUSED.get(str(method).lower()):
        raise ValueError(f"pymoo's {method} is not offered, since {reason}")
    classes = {name.lower(): algorithm for name, algorithm in methods().items()}
    check_choice("method", str(method).lower(), classes)
    minimize = require("pymoo.optimize", "suites").minimize
    objective = Budgeted(fun, bounds, budget)
    problem, rng = _problem(objective), np.random.default_rng(seed)

    def attempt() -> None:
        algorithm = classes[str(method).lower()](**options or {})
        minimize(problem, algorithm, ("n_eval", objective.left), seed=int(rng.integers(1, 2**31)))

    pattern = require(f"{PACKAGE}.pattern", "suites")  # whose search does not pass its generator on
    seeded = functools.partial(pattern.exploration_move, random_state=rng)
    with global_numpy_seed(seed), replaced(pattern, "exploration_move", seeded):
        with_restarts(objective, attempt)


def methods() -> dict[str, Any]:
    base = require("pymoo.core.algorithm", "suites").Algorithm
    names = [module.name for module in pkgutil.iter_modules(require(PACKAGE, "suites").__path__)]
    modules = [require(f"{PACKAGE}.{name}", "suites") for name in names if name not in REFUSED]
    return {
        name: member
        for module in modules
        for name, member in inspect.getmembers(module, inspect.isclass)
        if issubclass(member, base) and member.__module__ == module.__name__ and name.lower() not in REFUSED
    }


def _problem(objective: Budgeted) -> Any:
    def evaluate(_: Any, u: Array, out: dict[str, Any], *args: Any, **options: Any) -> None:
        out["F"] = objective.unit(u)

    base = require("pymoo.core.problem", "suites").ElementwiseProblem
    return type("Cube", (base,), {"_evaluate": evaluate})(n_var=objective.dim, xl=0.0, xu=1.0)
