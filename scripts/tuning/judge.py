"""Judge a change of USEA+ on every kind of task at once. It needs the extras `suites` and `applied`.

    python scripts/tuning/judge.py before.csv              # on the old code
    python scripts/tuning/judge.py after.csv before.csv    # on the new code

A run's score is the logarithm of its gap to the best known value over random search's gap, with the floor and the
ceiling of the applied suites. The rule: a new part must lower the mean over all groups, and raise no group's mean by
more than two standard errors. A deletion may raise that mean by up to two standard errors.
"""

import argparse
import functools
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from generated import generated
from generated_fits import FITS, fit
from generated_fronts import KINDS, front
from generated_screens import screen
from threadpoolctl import threadpool_limits

import usea
from usea import problems
from usea.problems.applications import suites as applied
from usea.problems.suites import OPTIMA
from usea.space.parsing import parse_space
from usea.task.pareto import hypervolume

FIRST_SEED = 9001  # so that no reported run is among them
RANDOM_RUNS = 5
FIT_DECADES = 3  # by which a fit's floor lies lower, since its error bars need the minimum itself


class Case(NamedTuple):
    group: str
    name: str
    build: Callable[[int], problems.Problem]  # from a seed
    budget: int
    batch: int = 1


def cases() -> Iterator[Case]:
    def each(group: str, names: str, build: Callable[..., Any], budget: int, batch: int = 1) -> Iterator[Case]:
        return (Case(group, name, functools.partial(build, name), budget, batch) for name in names.split())

    for name in applied.TRAIN:
        entry = applied.ENTRIES[name]
        yield Case(f"applied-{entry.kind}", name, functools.partial(problems.applied, name), entry.budget)
    in_ten = lambda name, seed: generated(name, 10, seed)  # noqa: E731
    yield from each("bowls", "ellipsoid axes bends ridge lopsided largest kinks quadratic", in_ten, 200)
    yield from each("funnels", "terraces ripples turned cone grainy walls sums coupled", in_ten, 200)
    yield from each("rugged", "fractal fractal-20 rugged-4 rugged waves-20", in_ten, 300)
    landscapes = "wells-3 wells-6 wells-4-of-20 spikes-4 waves-2 waves-4 steep-2 valleys-2 sums-5 ripples-4"
    yield from each("landscapes", landscapes, in_ten, 60)
    yield from each("constraints", "G01 G04 G05 G06 G07 G08 G09 G10", lambda name, _: problems.constrained(name), 80)
    noisy = "Ellipsoid-low-noise Rosenbrock-low-noise Ackley-low-noise BBOB-f01-high-noise BBOB-f14-high-noise"
    yield from each("noise", noisy, lambda name, seed: problems.noisy(name, 5, seed), 120)
    yield from each("choices", "Shuffled-Ackley Bowls Mixint-f01 Mixint-f08 Mixint-f15", problems.mixed, 80)
    yield from each("choices", "Tree Branches", problems.conditional, 60)
    yield from each("screens", "paired-15 gated-15", screen, 15, batch=5)
    yield from each("screens", "additive paired gated", screen, 25, batch=5)
    yield from each("screens", "additive-50 paired-50 gated-50", screen, 50, batch=5)
    for kind in ("useful", "useless"):
        described = functools.partial(screen, descriptors=kind)
        yield from each(f"screens-{kind}", "paired-15 gated-15", described, 15, batch=5)
        yield from each(f"screens-{kind}", "paired gated", described, 25, batch=5)
    fits = "MW-rosenbrock-far MW-meyer MW-watson-6 MW-osborne-one MW-cube-5 Eckerle4 Thurber Gauss3 ENSO Lynx-hare"
    yield from each("fits", fits, problems.calibration, 120)
    yield from each("fits", " ".join(FITS), lambda name, seed: fit(name, seed)[0], 120)
    yield from each("fronts", " ".join(KINDS), lambda name, seed: front(name, seed, 5), 60)


def final_result(problem: problems.Problem, case: Case, seed: int) -> Any:
    keys = ("n_constraints", "n_equalities", "residuals", "x0", "n_objectives")
    options: dict[str, Any] = {key: getattr(problem, key) for key in keys}
    optimiser = usea.USEAPlus(problem.bounds, seed, budget=case.budget, noisy=problem.noise_free is not None, **options)
    for _ in range(case.budget // case.batch):
        X = optimiser.ask(case.batch)
        returned = [problem(x) for x in X]
        if problem.n_constraints:
            optimiser.tell(X, [f for f, _ in returned], [g for _, g in returned])
        else:
            optimiser.tell(X, returned)
    return optimiser.result()


def random_gap(problem: problems.Problem, best: float, budget: int) -> float:
    """Return random search's median gap. Under constraints it is the best value's own size."""
    if problem.n_constraints:
        return abs(best)
    space, rng = parse_space(problem.bounds), np.random.default_rng(0)
    X = space.from_unit(rng.random((RANDOM_RUNS * budget, space.dim)))
    values = np.array([(problem.noise_free or problem)(space.to_user(x)) for x in X])
    values = (values**2).sum(axis=1) if problem.residuals else values
    return float(np.median(np.nanmin(values.reshape(RANDOM_RUNS, budget), axis=1))) - best or 1.0


def run(place: int, seed: int) -> dict[str, Any]:
    case = list(cases())[place]
    problem, start = case.build(seed), time.process_time()
    with warnings.catch_warnings(action="ignore"), threadpool_limits(1):
        result = final_result(problem, case, seed)
        seconds = time.process_time() - start
        if problem.n_objectives > 1:  # a hundredth of the unit box counts as a tenth of a decade
            score: Any = -10 * hypervolume(result.fun / problem.front.diagonal(), np.full(problem.n_objectives, 1.1))
        else:
            value: Any = problem.noise_free(result.x) if problem.noise_free else result.fun
            value = value if result.get("feasible", True) else np.inf
            if case.name in applied.TRAIN:
                score = np.log10(applied.score(case.name, value))
            else:
                best = fit(case.name, seed)[1] if case.name in FITS else OPTIMA.get(case.name, 0.0)
                floor = applied.FLOOR * (10.0**-FIT_DECADES if problem.residuals else 1)
                if case.group.startswith("screens"):
                    floor = 0.1  # or finding the very best would count for all
                ratio = (value - best) / random_gap(problem, best, case.budget)
                score = np.log10(np.clip(ratio, floor, applied.CEILING))
    return {"group": case.group, "problem": case.name, "seed": seed, "score": float(score), "seconds": seconds}


def compare(new: pd.DataFrame, old: pd.DataFrame) -> pd.DataFrame:
    """Return each group's change of the mean score and its standard error, and then those of the mean of all."""
    both = new.merge(old, on=["group", "problem", "seed"], suffixes=("", "_old"))
    changes = both.assign(change=both["score"] - both["score_old"]).groupby(["group", "problem"], sort=False)["change"]
    by_problem = pd.DataFrame({"change": changes.mean(), "variance": changes.sem() ** 2}).groupby("group", sort=False)
    table = by_problem.mean().assign(variance=by_problem["variance"].mean() / by_problem.size())
    table.loc["all"] = table.mean() / [1, len(table)]
    return table.assign(error=table["variance"] ** 0.5).drop(columns="variance").round(2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("new", type=Path)
    parser.add_argument("old", type=Path, nargs="?")
    parser.add_argument("--seeds", type=int, default=6)
    parser.add_argument("--only", nargs="*", default=[""], help="the beginnings of the names of groups or problems")
    parser.add_argument("--workers", type=int, default=2)
    given = parser.parse_args()
    only = tuple(given.only)
    places = [i for i, case in enumerate(cases()) if case.group.startswith(only) or case.name.startswith(only)]
    jobs = [(place, seed) for place in places for seed in range(FIRST_SEED, FIRST_SEED + given.seeds)]
    with ProcessPoolExecutor(given.workers) as pool:
        new = pd.DataFrame(pool.map(run, *zip(*jobs, strict=True)))
    new.to_csv(given.new, index=False)
    if given.old:
        print(compare(new, pd.read_csv(given.old)))


if __name__ == "__main__":
    main()
