"""Time each fast BO beside its library, and USEA beside both: python scripts/benchmark_bo.py

It takes a few minutes, with the machine idle, and rewrites results/bo_speed.csv. A library's run would take up to an
hour, so its steps are timed at three archive sizes and summed by Gauss-Legendre quadrature. The archives are those
of the fast version's run on Ellipsoid, which is timed whole. The libraries run as they come, without our shortcuts.
"""

import functools
import importlib
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import usea
from usea.problems import classic
from usea.shared.types import Array

BUDGET = 500
WARM_UP = 3  # steps past the start design
OUTPUT = Path(__file__).parents[1] / "results/bo_speed.csv"


def cpu_seconds(function: Callable[[], object]) -> float:
    start = time.process_time()
    function()
    return time.process_time() - start


def hebo_step(X: Array, y: Array, bounds: Array) -> float:
    from hebo.optimizers.hebo import HEBO, DesignSpace

    names = [f"x{i}" for i in range(len(bounds))]
    variables = [
        {"name": name, "type": "num", "lb": lb, "ub": ub} for name, (lb, ub) in zip(names, bounds, strict=True)
    ]
    optimiser = HEBO(DesignSpace().parse(variables), model_name="gp" if len(bounds) < 50 else "rf")
    optimiser.observe(pd.DataFrame(X, columns=names), y[:, None])
    return cpu_seconds(optimiser.suggest)


def skopt_step(X: Array, y: Array, bounds: Array) -> float:
    from skopt import Optimizer

    optimiser = Optimizer(list(map(tuple, bounds.tolist())), "GP" if len(bounds) < 50 else "RF", random_state=1)
    optimiser.tell(X[:-1].tolist(), y[:-1].tolist(), fit=False)
    return cpu_seconds(lambda: (optimiser.tell(X[-1].tolist(), float(y[-1])), optimiser.ask()))


def bot_step(X: Array, y: Array, bounds: Array) -> float:
    from bayes_opt import BayesianOptimization

    variables = {f"x{i}": tuple(pair) for i, pair in enumerate(bounds)}
    optimiser = BayesianOptimization(None, variables, random_state=1, verbose=0, allow_duplicate_points=True)
    for x, value in zip(X, y, strict=True):
        optimiser.register(x, -value)
    return cpu_seconds(optimiser.suggest)


STEPS = {"hebo": hebo_step, "skopt": skopt_step, "bot": bot_step}


def measure(name: str, dim: int) -> dict[str, object]:
    problem, points = classic("Ellipsoid", dim), []
    start = {"hebo": dim + 1, "skopt": 10, "bot": 5}[name]
    solve = importlib.import_module(f"usea_baselines.fast_bo.{name}").solve

    def objective(x: Array) -> float:
        points.append(x)
        return problem(x)

    solve(problem, problem.bounds, start + WARM_UP, 1)
    fast = cpu_seconds(lambda: solve(objective, problem.bounds, BUDGET, 1))
    X = np.array(points)
    nodes, weights = np.polynomial.legendre.leggauss(3)
    sizes = np.rint(start + (BUDGET - start) * (nodes + 1) / 2).astype(int)
    steps = np.array([STEPS[name](X[:size], problem(X[:size]), problem.bounds) for size in sizes])
    shown = ", ".join(f"{seconds:.2g} s at {size}" for size, seconds in zip(sizes, steps, strict=True))
    return {"name": name, "dim": dim, "library": (BUDGET - start) * weights @ steps / 2, "ours": fast, "steps": shown}


def measure_usea() -> dict[str, object]:
    """Its library is scikit-learn's forest, which is what the paper timed."""
    problem = classic("Ellipsoid", 20)
    run = functools.partial(usea.minimize, problem, problem.bounds, seed=1)
    run(55, surrogate="rf")
    seconds = {
        surrogate: cpu_seconds(functools.partial(run, BUDGET, surrogate=surrogate))
        for surrogate in ("sklearn_rf", "rf")
    }
    return {"name": "usea", "dim": 20, "library": seconds["sklearn_rf"], "ours": seconds["rf"], "steps": ""}


if __name__ == "__main__":
    for module in ("hebo.optimizers.hebo", "skopt", "bayes_opt"):  # so that their threads can be limited
        importlib.import_module(module)
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        table = pd.DataFrame([measure_usea(), *(measure(name, dim) for name in STEPS for dim in (20, 50))])
    table.to_csv(OUTPUT, index=False, float_format="%.4g", lineterminator="\n")
    print(table.to_string(index=False))
