"""USEA+ on functions, dimensions and budgets that played no part in its design: python scripts/held_out.py

The functions are those of CEC 2014 and 2022 (shifted, rotated, hybrid and composed), from minionpy. Prints mean ranks.
"""

import functools
import warnings
from collections.abc import Callable
from typing import Any

import minionpy
import numpy as np
from scipy.stats import rankdata
from threadpoolctl import threadpool_limits

import usea
from usea_baselines import cobyqa, lq_cma, samso

SOLVERS: dict[str, Callable[..., Any]] = {
    "usea_plus": usea.minimize,
    "cobyqa": cobyqa.solve,
    "samso": samso.solve,
    "lq_cma": lq_cma.solve,
    "usea": functools.partial(usea.minimize, method="usea"),
}
# suite, its functions, dimension, budget
CASES = [
    ("CEC2022", range(1, 13), 10, 60),
    ("CEC2022", range(1, 13), 10, 1000),
    ("CEC2014", range(1, 31, 2), 30, 200),
    ("CEC2014", range(2, 31, 4), 100, 400),
]
SEEDS = (1, 2)


def best_value(solve: Callable[..., Any], function: Any, dim: int, budget: int, seed: int) -> float:
    values: list[float] = []

    def objective(x: np.ndarray) -> float:
        values.append(function([x.tolist()])[0])
        return values[-1]

    solve(objective, np.tile([-100.0, 100.0], (dim, 1)), budget, seed)
    return min(values)


if __name__ == "__main__":
    warnings.simplefilter("ignore", usea.FallbackWarning)
    print(f"| functions | n | budget | {' | '.join(f'`{name}`' for name in SOLVERS)} |\n{'|---' * (3 + len(SOLVERS))}|")
    with threadpool_limits(1):
        for suite, numbers, dim, budget in CASES:
            functions = (getattr(minionpy, f"{suite}Functions")(number, dim) for number in numbers)
            values = [
                [[best_value(s, f, dim, budget, seed) for seed in SEEDS] for s in SOLVERS.values()] for f in functions
            ]
            ranks = " | ".join(f"{rank:.2f}" for rank in rankdata(np.mean(values, axis=2), axis=1).mean(axis=0))
            print(f"| {len(numbers)} of CEC {suite[3:]} | {dim} | {budget} | {ranks} |", flush=True)
