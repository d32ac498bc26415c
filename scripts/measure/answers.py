"""How good a result's model is on the problems of `applied_train`, and its advice to stop on those of `applied_test`.

Each run has its problem's budget. Its model then predicts new points, anywhere and within 5% of each range from the
best point. A run with an outlook is resumed for half as many evaluations again, to see what those gain.
"""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import usea
from usea.answers.outlook import WORTHWHILE, yardstick
from usea.problems import applied
from usea.problems.applications.suites import ENTRIES, TEST, TRAIN
from usea.space.parsing import parse_space

from .tables import Measurement, percent

NEW_POINTS = 60
NEAR = 0.05


def solve(name: str, seed: int, budget: int, journal: Path | None = None) -> Any:
    problem = applied(name, seed)
    options: dict[str, Any] = {"n_constraints": problem.n_constraints, "n_equalities": problem.n_equalities}
    options |= {"noisy": problem.noise_free is not None, "journal": journal, "outage_after": 0}
    return usea.minimize(problem, problem.bounds, budget, seed, **options)


def advice(name: str, seed: int) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        result = solve(name, seed, ENTRIES[name].budget, Path(folder, "run.csv"))
        if not (outlook := result.outlook()):
            return {}
        longer = solve(name, seed, ENTRIES[name].budget + outlook.more, Path(folder, "run.csv"))
    gain = (result.fun - longer.fun) / yardstick(result.history, result.history_best)
    return {"stop": outlook.go_on is False, "paid": gain > WORTHWHILE, "gain": gain}


def trial(name: str, seed: int) -> dict[str, Any]:
    problem, rng, result = applied(name, seed), np.random.default_rng(seed), solve(name, seed, ENTRIES[name].budget)
    space, model = parse_space(problem.bounds), result.model()
    row = {"name": name, "trusted": model.quality().trusted}
    best = space.to_unit(result._run.X[result._run.best])
    far, near = rng.random((NEW_POINTS, space.dim)), best + NEAR * rng.uniform(-1, 1, (NEW_POINTS, space.dim))
    for where, U in {"far": far, "near": np.clip(near, 0, 1)}.items():
        points = [space.to_user(x) for x in space.from_unit(U)]
        values = np.array([own[0] if problem.n_constraints else own for own in map(problem, points)], float)
        mean, deviation = model.predict(points, return_std=True)
        row[where] = np.mean((np.abs(values - mean) <= 2 * deviation)[np.isfinite(values)])
    row["decades"] = np.nanmax(np.abs(result.history)) > 100 * np.nanmin(np.abs(result.history))
    return row


def main() -> None:
    measurement = Measurement(__doc__, seeds=2)
    with measurement.running():
        runs = pd.DataFrame([trial(name, seed) for name in TRAIN for seed in measurement.seeds])
        outlooks = pd.DataFrame([advice(name, seed) for name in TEST for seed in measurement.seeds]).dropna()
    print(runs.round(3).to_string())
    kinds = {"all": runs, "values that span decades": runs[runs["decades"]], "a trusted model": runs[runs["trusted"]]}
    rows = {
        kind: [len(own), percent(own["near"].mean()), percent(own["far"].mean()), percent((own["far"] < 0.8).mean())]
        for kind, own in kinds.items()
    }
    titles = ["runs", "covered near the best point", "all over the ranges", "runs below 80% there"]
    measurement.report("coverage", pd.DataFrame.from_dict(rows, "index", columns=titles).rename_axis("runs with"))
    advised = outlooks.groupby("stop")
    table = pd.DataFrame({"runs": advised.size(), "gained over 1%": advised["paid"].mean().map(percent)})
    table["median gain"] = advised["gain"].median().map("{:.1%}".format)
    names = {True: "unlikely to gain over 1%", False: "none"}
    measurement.report("outlook", table.rename(index=names).rename_axis("advice"))


if __name__ == "__main__":
    main()
