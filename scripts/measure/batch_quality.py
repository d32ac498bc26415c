"""What batches cost in quality: python -m scripts.measure.batch_quality

Each step asks for k points before it tells any. The figure is the final value over that with k = 1, as a geometric
mean over problems and seeds. Values below 0.001 count as 0.001, so that solved problems do not dominate.
"""

from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import usea
from usea.problems import classic

from .ratios import geometric_mean

PROBLEMS = ["Ellipsoid", "Rosenbrock", "Ackley", "Griewank", "YLLF02", "YLLF04", "YLLF08", "YLLF09"]
DIM = 20
BUDGET = 320
SEEDS = range(1, 6)
SIZES = (1, 4, 16)


def final_value(method: Any, name: str, seed: int, k: int) -> float:
    problem = classic(f"{name}-shifted", DIM, seed)
    optimiser = method(problem.bounds, seed=seed)
    for _ in range(BUDGET // k):
        X = optimiser.ask(k)
        optimiser.tell(X, problem(X))
    return max(optimiser.result().fun, 1e-3)


if __name__ == "__main__":
    usea.minimize(np.sum, [(0, 1)], 10)  # loads the libraries whose threads are limited next
    with threadpool_limits(1):
        for method in (usea.USEAPlus, usea.USEA):
            logs = np.log([[final_value(method, name, seed, k) for name in PROBLEMS for seed in SEEDS] for k in SIZES])
            for k, row in zip(SIZES[1:], logs[1:] - logs[0], strict=True):
                print(f"{method.__name__}, k = {k}: {geometric_mean(row)}")
