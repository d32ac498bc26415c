"""Any algorithm of DDMTOLab for a single task. They are that library's ports, not their authors' code."""

import contextlib
import functools
import pkgutil
import sys
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from usea.shared.checks import check_choice, check_flag, require
from usea.shared.types import Array, Objective

from ._common import Budgeted, global_numpy_seed, replaced, with_restarts

PACKAGE = "ddmtolab.Algorithms.STSO"
FOR_FRONTS = "ddmtolab.Algorithms.STMO"
LEAST_BUDGET = 200  # that the library is told, so that its start design fits; ours ends the run anyway


def solve(
    fun: Objective,
    bounds: Array,
    budget: int,
    seed: int,
    method: str = "LSADE",
    options: dict[str, Any] | None = None,
    shortcuts: bool = True,
    n_objectives: int = 1,
    start_share: float | None = None,
) -> None:
    """`method` names a module of `ddmtolab.Algorithms.STSO`, or for several objectives of `STMO`, in any case.

    `options` go to its class. `start_share` is the most of the budget that a start design of 11n − 1 points may take.
    Without it the start design is the library's, cut to half of a budget that it would otherwise use up.

    `shortcuts` compiles the library's own loop that breeds AutoSAEA's local searches, which then has other draws.
    """
    check_flag("shortcuts", shortcuts)
    algorithm = _algorithm(method, FOR_FRONTS if n_objectives > 1 else PACKAGE)
    if shortcuts and algorithm.__name__ == "AutoSAEA":
        algorithm = _with_compiled_breeding(algorithm, seed)
    torch = require("torch", "rivals")
    objective = Budgeted(fun, bounds, budget, n_objectives=n_objectives)
    problem = _problem(objective, n_objectives)
    if start_share:
        options = {"n_initial": max(min(11 * objective.dim - 1, int(start_share * budget)), 2)} | (options or {})

    def attempt() -> None:
        evaluations = objective.left if start_share else max(objective.left, LEAST_BUDGET)
        run = algorithm(problem, max_nfes=evaluations, disable_tqdm=True, **options or {})
        if "n_initial" not in (options or {}) and isinstance(getattr(run, "n_initial", None), int):
            run.n_initial = min(run.n_initial, max(budget // 2, 2 * objective.dim + 2))
        run.optimize()

    with global_numpy_seed(seed), torch.random.fork_rng(devices=[]), _nothing_saved(), warnings.catch_warnings():
        # The library runs with every warning off. Those of its numerical libraries would come by the hundred.
        warnings.filterwarnings("ignore", module="sklearn|scipy|numpy|ddmtolab|botorch|gpytorch|linear_operator")
        torch.manual_seed(seed)
        with_restarts(objective, attempt)


def methods(package: str = PACKAGE) -> list[str]:
    return [module.name for module in pkgutil.iter_modules(require(package, "rivals").__path__)]


def _algorithm(method: str, package: str) -> Any:
    names = {name.lower(): name for name in methods(package)}
    check_choice("method", str(method).lower(), names)
    name = names[str(method).lower()]
    with warnings.catch_warnings():  # the import switches off every warning of the process
        return getattr(require(f"{package}.{name}", "rivals"), name)


def _problem(objective: Budgeted, n_objectives: int) -> Any:
    """The library's problem. It tries a function on one point as it takes it, which must not cost an evaluation."""
    ready = False
    failure: Exception | None = None

    def evaluate(U: Array) -> Array:
        nonlocal failure
        if failure:  # after an error the library calls again, row by row
            raise failure
        try:
            if not ready:
                return np.zeros((len(U), n_objectives))
            return np.array(
                [objective.finite_outputs(u) if n_objectives > 1 else [objective.finite_unit(u)] for u in U]
            )
        except Exception as error:
            failure = error
            raise

    problem = require("ddmtolab.Methods.mtop", "rivals").MTOP()
    problem.add_task(evaluate, objective.dim)
    ready = True
    return problem


@contextlib.contextmanager
def _nothing_saved() -> Iterator[None]:
    """The algorithms, and those that they run inside, would write their results into the working folder."""
    build = require("ddmtolab.Methods.Algo_Methods.algo_utils", "rivals").build_save_results

    def unsaved(*args: Any, **options: Any) -> Any:
        return build(*args, **options | {"save_data": False})

    with contextlib.ExitStack() as stack:
        for name, module in list(sys.modules.items()):
            if name.startswith((f"{PACKAGE}.", f"{FOR_FRONTS}.")) and hasattr(module, "build_save_results"):
                stack.enter_context(replaced(module, "build_save_results", unsaved))
        yield


def _with_compiled_breeding(algorithm: Any, seed: int) -> Any:
    breed, seed_compiled_generator = _compiled(algorithm._ea_offspring)
    seed_compiled_generator(seed)

    def offspring(_: Any, parents: Array, lower: Array, upper: Array) -> Array:
        return breed(None, parents, lower, upper, *algorithm._ea_offspring.__defaults__)

    return type(algorithm.__name__, (algorithm,), {"_ea_offspring": offspring})


@functools.cache
def _compiled(function: Callable[..., Array]) -> tuple[Any, Any]:
    from usea.numerics.compiled import compiled

    return compiled()(function), compiled()(_seed)


def _seed(seed: int) -> None:
    """Compiled code draws from a generator of its own, which only compiled code can seed."""
    np.random.seed(seed)  # noqa: NPY002
