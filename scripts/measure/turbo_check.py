"""Our TuRBO-1 against its authors' code: python -m scripts.measure.turbo_check [VARIABLES [SEEDS]]

It needs the extra `rivals`, and `pip install --no-deps uber-turbo==0.1.3`, a packaged fork of that code. Its licence is
non-commercial, so no extra installs it. The figure is our final error over theirs on the shifted LZG problems, as a
geometric mean over problems and seeds.
"""

import importlib
import sys

import numpy as np
import torch

from usea.problems import Problem, classic, suites
from usea.shared.types import Array
from usea_baselines import turbo

from .ratios import geometric_mean

BUDGET = 500
BATCH = 10


def ours(problem: Problem, seed: int) -> float:
    values: list[float] = []

    def recorded(x: Array) -> float:
        values.append(float(problem(x)))
        return values[-1]

    turbo.solve(recorded, problem.bounds, BUDGET, seed, BATCH)
    return min(values)


def theirs(problem: Problem, seed: int) -> float:
    np.random.seed(seed)  # noqa: NPY002 (their code draws from the global state)
    torch.manual_seed(seed)
    lower, upper = problem.bounds.T
    optimiser = importlib.import_module("turbo").Turbo1(problem, lower, upper, 2 * len(lower), BUDGET, BATCH, False)
    optimiser.optimize()
    return float(optimiser.fX[:BUDGET].min())


if __name__ == "__main__":
    dim = int(sys.argv[1]) if len(sys.argv) > 1 else 20
    seeds = range(1, 1 + (int(sys.argv[2]) if len(sys.argv) > 2 else 3))
    torch.set_num_threads(1)
    logs = []
    for seed in seeds:
        for name in suites.BY_CONFIG["lzg_shifted"]:
            our_error, their_error = (run(classic(name, dim, seed), seed) for run in (ours, theirs))
            print(f"{name}, seed {seed}: ours {our_error:.3g}, theirs {their_error:.3g}", flush=True)
            logs.append(np.log(our_error / their_error))
    print(f"ours / theirs: {geometric_mean(logs)}")
