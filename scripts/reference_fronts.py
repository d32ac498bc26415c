"""Find the true fronts of the suite `fronts`, by which runs are scored: python scripts/reference_fronts.py

Those of ZDT, DTLZ and WFG are sampled where their optima are known to lie. The others are what NSGA-II finds in 30,000
evaluations, and so may lie a little behind the truth.
"""

from pathlib import Path
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from usea.problems.goals.fronts import BIOBJ, NAMES, original
from usea.shared.types import Array
from usea.task import pareto

FILE = Path(__file__).parents[1] / "usea/problems/data/fronts.csv"
POINTS = 100  # that are kept, for each objective beyond the first
SAMPLES = 20_000


def sampled(name: str) -> Array:
    function, bounds, objectives, _ = original(name)
    positions = 4 if name.startswith("WFG") else objectives - 1
    distance = 0.35 if name.startswith("WFG") else 0.0 if name.startswith("ZDT") or name == "DTLZ7" else 0.5
    U = np.full((SAMPLES, len(bounds)), distance)
    U[:, :positions] = np.random.default_rng(0).uniform(-0.1, 1.1, (SAMPLES, positions)).clip(0, 1)
    if name.startswith("WFG"):  # whose groups of position variables are averaged
        U[::2, :positions] = np.repeat(U[::2, : objectives - 1], positions // (objectives - 1), axis=1)
    return function(U * bounds[:, 1])


def evolved(name: str) -> Array:
    function, bounds, objectives, constraints = original(name)
    found = []

    class Recorded(Problem):
        def _evaluate(self, X: Array, out: dict[str, Any], *args: Any, **options: Any) -> None:
            returned = np.array([function(x) for x in X]) if name in BIOBJ else function(X)
            out["F"], out["G"] = returned if constraints else (returned, np.empty((len(X), 0)))
            found.append(out["F"][(out["G"] <= 0).all(axis=1)])

    problem = Recorded(len(bounds), objectives, constraints, xl=bounds[:, 0], xu=bounds[:, 1])
    for seed in range(3):
        minimize(problem, NSGA2(100, eliminate_duplicates=False), ("n_gen", 100), seed=seed)
    return np.vstack(found)


def thinned(F: Array) -> Array:
    """The front's ends, and then always the point that lies furthest from those taken."""
    F = F[pareto.is_nondominated(F)]
    F = F[(pareto.default_reference(F) > F).all(axis=1)]
    Z = pareto.normalised(F)
    taken = list(dict.fromkeys([*Z.argmin(axis=0), *Z.argmax(axis=0)]))
    distances = np.min([np.linalg.norm(Z - Z[i], axis=1) for i in taken], axis=0)
    while len(taken) < min(POINTS * (F.shape[1] - 1), len(F)):
        taken.append(distances.argmax())
        distances = np.minimum(distances, np.linalg.norm(Z - Z[taken[-1]], axis=1))
    return np.unique(F[taken], axis=0)


if __name__ == "__main__":
    fronts = {name: thinned((sampled if name.startswith(("ZDT", "DTLZ", "WFG")) else evolved)(name)) for name in NAMES}
    lines = [",".join([name, *(f"{value:.7g}" for value in point)]) for name in NAMES for point in fronts[name]]
    FILE.write_text("\n".join(lines) + "\n", encoding="utf-8")
