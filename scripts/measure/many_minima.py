"""How often a fit with many local minima is solved, by USEA+ and by DFO-LS with restarts.

The curves are generated, and USEA+ was tuned on them with other seeds. Both get the same random guess. A fit counts as
solved when its sum of squares is within 1% of that at the true minimum.
"""

import importlib

import numpy as np
import pandas as pd

import usea
from usea.shared.types import Array
from usea_baselines.least_squares import dfols

from .tables import Measurement

generated = importlib.import_module("scripts.tuning.generated_fits")  # whose folder is no package


def solved(name: str, seed: int, factor: int) -> dict[str, bool]:
    problem, least = generated.fit(name, seed)
    budget, sums = factor * (problem.dim + 1), []

    def recorded(x: Array) -> Array:
        sums.append(np.sum((residuals := problem(x)) ** 2))
        return residuals

    dfols(recorded, problem.bounds, budget, seed, residuals=True, x0=problem.x0)
    ours = usea.minimize(problem, problem.bounds, budget, seed, residuals=True, x0=problem.x0).fun
    return {
        f"{factor} (n + 1): `usea_plus`": ours < 1.01 * least,
        f"{factor} (n + 1): `dfols`": min(sums) < 1.01 * least,
    }


def main() -> None:
    measurement = Measurement(__doc__, seeds=20)
    with measurement.running():
        rows = {
            (name, seed): solved(name, seed, 20) | solved(name, seed, 40)
            for name in generated.FITS
            for seed in measurement.seeds
        }
    table = pd.DataFrame(rows).T.groupby(level=0, sort=False).sum()
    table.loc["all"] = table.sum()
    measurement.report("many-minima", table.rename_axis(f"solved, of {len(measurement.seeds)} each"))


if __name__ == "__main__":
    main()
