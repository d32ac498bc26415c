"""Whether the centre of the box attracts USEA+: python -m scripts.measure.centre_pull

Shifting an optimum changes two things: the start design lies further from it, and so does the box's centre. Here the
function and the start points stay, and only the box moves. The figure is the final value in the moved box over that in
the centred one, as a geometric mean over problems and seeds. Values below 0.001 count as 0.001.
"""

import numpy as np
from threadpoolctl import threadpool_limits

import usea
from usea.problems import classic
from usea.space.designs import latin_hypercube

from .ratios import geometric_mean

PROBLEMS = ["Rosenbrock", "Ackley", "Griewank", "YLLF02", "YLLF04", "YLLF05", "YLLF09", "YLLF12", "YLLF13"]
DIM = 20
BUDGET = 500
SEEDS = range(1, 11)
SHIFT = 0.4  # of the half-width, at most, as in the shifted problems


def final_value(name: str, seed: int, shift: float) -> float:
    problem = classic(name, DIM, seed)
    half_width, rng = problem.bounds[0, 1], np.random.default_rng(seed)
    start = (2 * latin_hypercube(DIM + 1, DIM, rng) - 1) * (1 - SHIFT) * half_width  # inside every box
    box = problem.bounds + shift * half_width * rng.uniform(-1, 1, (DIM, 1))
    optimiser = usea.USEAPlus(box, seed, budget=BUDGET)
    optimiser.tell(start, problem(start))
    for _ in range(BUDGET - len(start)):
        X = optimiser.ask()
        optimiser.tell(X, problem(X))
    return max(optimiser.result().fun, 1e-3)


if __name__ == "__main__":
    usea.minimize(np.sum, [(0, 1)], 10)  # loads the libraries whose threads are limited next
    with threadpool_limits(1):
        ratios = [final_value(name, seed, SHIFT) / final_value(name, seed, 0) for name in PROBLEMS for seed in SEEDS]
    print(f"moved / centred: {geometric_mean(np.log(ratios))}")
