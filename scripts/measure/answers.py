"""How good a result's model and its advice to go on are, on the problems of `applied_train`.

Each run has its problem's budget. Its model then predicts new points, anywhere and within 5% of each range from the
best point. After that the run is resumed for half as many evaluations again, to see whether its advice was right.
"""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import usea
from usea.answers.outlook import WORTHWHILE, yardstick
from usea.problems import applied
from usea.problems.applications.suites import ENTRIES, TRAIN
from usea.space.parsing import parse_space

from .tables import Measurement, percent

NEW_POINTS = 60
NEAR = 0.05


def trial(name: str, seed: int) -> dict[str, Any]:
    problem, budget, rng = applied(name, seed), ENTRIES[name].budget, np.random.default_rng(seed)
    options: dict[str, Any] = {"n_constraints": problem.n_constraints, "n_equalities": problem.n_equalities}
    with tempfile.TemporaryDirectory() as folder:
        options |= {"noisy": problem.noise_free is not None, "journal": Path(folder, "run.csv")}
        result = usea.minimize(problem, problem.bounds, budget, seed, **options)
        outlook = result.outlook()
        longer = outlook and usea.minimize(problem, problem.bounds, budget + outlook.more, seed, **options)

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
    if outlook and longer:
        gain, unit = result.fun - longer.fun, yardstick(result.history, result.history_best)
        row |= {"go on": outlook.go_on, "paid": gain > WORTHWHILE * unit, "ratio": gain / (outlook.expected or np.nan)}
        row |= {"gained": outlook.gained / unit, "gain": gain / unit}
    return row


def main() -> None:
    measurement = Measurement(__doc__, seeds=2)
    with measurement.running():
        runs = pd.DataFrame([trial(name, seed) for name in TRAIN for seed in measurement.seeds])
    print(runs.round(3).to_string())
    kinds = {"all": runs, "values that span decades": runs[runs["decades"]], "a trusted model": runs[runs["trusted"]]}
    rows = {
        kind: [len(own), percent(own["near"].mean()), percent(own["far"].mean()), percent((own["far"] < 0.8).mean())]
        for kind, own in kinds.items()
    }
    titles = ["runs", "covered near the best point", "all over the ranges", "runs below 80% there"]
    measurement.report("coverage", pd.DataFrame.from_dict(rows, "index", columns=titles).rename_axis("runs with"))
    advised = runs.dropna(subset="go on").groupby("go on")
    table = pd.DataFrame({"runs": advised.size(), "gained over 1%": advised["paid"].mean().map(percent)})
    table["median gain"] = advised["gain"].median().map("{:.1%}".format)
    table["median of that over the expected gain"] = advised["ratio"].median().map("{:.1f}".format)
    names = {True: "going on may pay", False: "unlikely to gain over 1%"}
    measurement.report("outlook", table.rename(index=names).rename_axis("advice"))


if __name__ == "__main__":
    main()
