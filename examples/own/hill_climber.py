"""Your own baseline. From this folder: usea --config-dir mine algorithm=mine,usea seeds=5"""

from collections.abc import Callable

import numpy as np


def solve(fun: Callable[[np.ndarray], float], bounds: np.ndarray, budget: int, seed: int, step: float = 0.1) -> None:
    """A (1+1) evolution strategy. The harness records every call of `fun`, so there is nothing to return."""
    rng = np.random.default_rng(seed)
    lower, upper = bounds.T
    x = rng.uniform(lower, upper, len(bounds))
    value = fun(x)
    for _ in range(budget - 1):
        trial = np.clip(x + step * (upper - lower) * rng.standard_normal(len(x)), lower, upper)
        if (trial_value := fun(trial)) <= value:
            x = trial
            value = trial_value
            step = 1.5 * step
        else:
            step *= 0.9
