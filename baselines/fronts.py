"""Two peers for several objectives, on the unit cube: pymoo's NSGA-II, and EGObox."""

from collections.abc import Callable
from typing import Any

import numpy as np

from usea.shared.checks import check_count, require
from usea.shared.types import Array
from usea.space.limits import Limits

from ._common import Budgeted, with_restarts


def nsga2(
    fun: Callable[[Array], Any],
    bounds: Array,
    budget: int,
    seed: int,
    n_objectives: int = 1,
    n_constraints: int = 0,
    population: int = 20,
) -> None:
    """NSGA-II (Deb et al., 2002). Its usual population of 100 would leave these budgets no generations."""
    check_count("population", population, 4)
    objective = Budgeted(fun, bounds, budget, Limits.parse(n_constraints), n_objectives=n_objectives)
    rng = np.random.default_rng(seed)

    def evaluate(_: Any, u: Array, out: dict[str, Any], *args: Any, **options: Any) -> None:
        out["F"], out["G"] = np.split(objective.finite_outputs(u), [n_objectives])

    kind = type("Cube", (require("pymoo.core.problem", "suites").ElementwiseProblem,), {"_evaluate": evaluate})
    problem = kind(n_var=objective.dim, n_obj=n_objectives, n_ieq_constr=n_constraints, xl=0.0, xu=1.0)

    def attempt() -> None:
        algorithm = require("pymoo.algorithms.moo.nsga2", "suites").NSGA2(population)
        minimize = require("pymoo.optimize", "suites").minimize
        minimize(problem, algorithm, ("n_eval", objective.left), seed=int(rng.integers(1, 2**31)))

    with_restarts(objective, attempt)


def egobox(
    fun: Callable[[Array], Any],
    bounds: Array,
    budget: int,
    seed: int,
    n_objectives: int = 1,
    n_constraints: int = 0,
    options: dict[str, Any] | None = None,
) -> None:
    """EGObox (Lafage, 2022), by ask and tell, after a Latin hypercube of n + 1 points or more. `options` go to it."""
    library = require("egobox", "peers")
    objective = Budgeted(fun, bounds, budget, Limits.parse(n_constraints), n_objectives=n_objectives)
    cube, rng = [[0.0, 1.0]] * objective.dim, np.random.default_rng(seed)
    settings = {"n_cstr": n_constraints} | (options or {})
    optimiser = library.Belfegor(cube, n_objectives, **settings) if n_objectives > 1 else library.Egor(cube, **settings)

    def attempt() -> None:
        U = library.lhs(cube, max(objective.dim + 1, 5), seed=int(rng.integers(2**31)))
        Y = np.array([objective.finite_outputs(u) for u in U])
        while objective.left:
            new = optimiser.suggest(U, Y, seed=int(rng.integers(2**31)))
            U, Y = np.vstack([U, new]), np.vstack([Y, *map(objective.finite_outputs, new)])

    with_restarts(objective, attempt)
