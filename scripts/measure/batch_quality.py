"""What batches cost in quality: python -m scripts.measure.batch_quality

Each step asks for k points before it tells any. The figure is the final value over that with k = 1, as a geometric
mean over problems and seeds. Values below 0.001 count as 0.001, so that solved problems do not dominate.
"""

from typing import Any

import numpy as np
import pandas as pd

import usea
from usea.problems import classic

from .ratios import geometric_mean
from .tables import Measurement

PROBLEMS = ["Ellipsoid", "Rosenbrock", "Ackley", "Griewank", "YLLF02", "YLLF04", "YLLF08", "YLLF09"]
DIM = 20
BUDGET = 320
SIZES = (1, 4, 16)


def final_value(method: Any, name: str, seed: int, k: int) -> float:
    problem = classic(f"{name}-shifted", DIM, seed)
    optimiser = method(problem.bounds, seed=seed)
    for _ in range(BUDGET // k):
        X = optimiser.ask(k)
        optimiser.tell(X, problem(X))
    return max(optimiser.result().fun, 1e-3)


def main() -> None:
    measurement, rows = Measurement(__doc__, seeds=3), {}
    with measurement.running():
        for label, method in {"`usea_plus`": usea.USEAPlus, "`usea`": usea.USEA}.items():
            runs = [(method, name, seed) for name in PROBLEMS for seed in measurement.seeds]
            logs = np.log([[final_value(*run, k) for run in runs] for k in SIZES])
            rows[label] = [geometric_mean(row) for row in logs[1:] - logs[0]]
    titles = [f"{k} at a time" for k in SIZES[1:]]
    measurement.report("batches", pd.DataFrame.from_dict(rows, "index", columns=titles).rename_axis("method"))


if __name__ == "__main__":
    main()
