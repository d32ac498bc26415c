"""Judge `related`, `fixed` and `Fidelity` on generated problems: python scripts/tuning/transfer.py [SEEDS]

Each figure is a ratio of errors at equal cost, as a geometric mean over the problems and seeds.
"""

import sys
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from generated import generated
from threadpoolctl import threadpool_limits

import usea
from usea.shared.types import Array

PROBLEMS = ["bends-3", "ellipsoid-4", "kinks-4", "powers-6", "wells-3", "steep-2", "blend-6", "cone-5"]
FIRST_SEED = 9001
SHIFT = 0.05  # of the source's optimum, on each axis
CHEAP = 0.05  # the cost of the cheap level
FLOOR = 1e-4  # of an error, over the function's median


def errors(name: str, seed: int) -> dict[str, float]:
    true, other = generated(name, 0, seed), generated(name, 0, seed + 100)
    dim, rng = true.dim, np.random.default_rng(seed)
    budget, names = 5 + 4 * dim, [f"x{i}" for i in range(dim)]
    box, shift = dict.fromkeys(names, (0, 1)), SHIFT * rng.standard_normal(dim)

    def under(load: float) -> Callable[[dict[str, Any]], float]:
        """Return today's problem at a load of 1, and a shifted and scaled one at 0."""
        return lambda p: (1.3 - 0.3 * load) * float(true(_array(p, names) + (1 - load) * shift)) + 2 * (1 - load)

    def run(fun: Callable[..., float], space: dict[str, Any] = box, evaluations: int = budget, **options: Any) -> Any:
        return usea.minimize(fun, space, evaluations, seed, **options)

    old, unrelated = (run(fun, evaluations=3 * budget) for fun in (under(0), lambda p: float(other(_array(p, names)))))
    at_no_load = ([x | {"load": 0} for x in old.history_x], old.history)
    levels = box | {"mesh": usea.Fidelity({0: CHEAP, 1: 1})}
    cheap = run(under(0), evaluations=int(budget / 3 / CHEAP))
    found = {
        "cold": run(under(1)),
        "old best": run(under(1), x0=old.x),
        "related": run(under(1), related=(old.history_x, old.history)),
        "fixed": run(lambda p: under(p["load"])(p), box | {"load": (0, 2)}, fixed={"load": 1}, initial=at_no_load),
        "unrelated": run(under(1), related=(unrelated.history_x, unrelated.history)),
        "upside down": run(under(1), related=(old.history_x, -old.history)),
        "two phases": run(under(1), evaluations=budget - budget // 3, x0=cheap.x),
        "fidelity": run(lambda p: under(p["mesh"])(p), levels),
    }
    floor = FLOOR * np.median(true(rng.random((100, dim))))
    return {key: np.log10(max(result.fun, floor)) for key, result in found.items()}


def _array(point: dict[str, Any], names: list[str]) -> Array:
    return np.array([point[name] for name in names])


if __name__ == "__main__":
    seeds = range(FIRST_SEED, FIRST_SEED + int(sys.argv[1] if sys.argv[1:] else 5))
    with warnings.catch_warnings(action="ignore"), threadpool_limits(1):
        logs = pd.DataFrame({(name, seed): errors(name, seed) for name in PROBLEMS for seed in seeds}).T
    baselines = {"related": "old best", "fixed": "old best", "fidelity": "two phases", "unrelated": "cold"}
    baselines["upside down"] = "cold"
    ratios = pd.DataFrame({f"{key} / {other}": logs[key] - logs[other] for key, other in baselines.items()})
    table = ratios.groupby(level=0, sort=False).mean()
    table.loc["all"] = table.mean()
    print((10**table).round(2).to_string())
