"""Measure speed and memory side by side: python scripts/benchmark.py [SECTION ...]

Each speed figure is a ratio of two times from this one run. Keep the machine idle meanwhile. The rows of the
sections that ran replace theirs in results/benchmark.csv, from which scripts/update_docs.py writes the docs.
"""

import argparse
import functools
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml
from doc_blocks import performance
from threadpoolctl import threadpool_limits

import usea
from usea.problems import Problem, classic, fronts, noisy, small
from usea.surrogates import GaussianProcess
from usea_baselines import optuna, samso
from usea_experiments.planning import overrides
from usea_experiments.planning.config import Composer
from usea_experiments.planning.plan import make_plan
from usea_experiments.planning.sources import Snapshot
from usea_experiments.storage import trace

BIN = Path(sys.executable).parent
LZG = ["Ellipsoid", "Rosenbrock", "Ackley", "Griewank"]
DIMS = (20, 50)
LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], capture_output=True, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
STEPS = """
import pathlib, sys, time, numpy as np, usea
rng, times = np.random.default_rng(0), []
{setup}
fun = lambda p: times.append(time.perf_counter()) or value(p)
usea.minimize(fun, space, 40, 1, journal=sys.argv[1] + "/run.csv", **more)
pathlib.Path(sys.argv[1], "seconds").write_text(str(np.diff(times).max()))
"""
Row = tuple[str, str, str]  # what, measured, target


def loop(name: str, dim: int, budget: int = 500, seed: int = 1, method: Any = usea.USEA, **options: Any) -> float:
    """The bare ask/tell loop. Returns the best value."""
    problem = classic(name, dim, seed)
    return drive(method(problem.bounds, seed=seed, **options), problem, budget)


def drive(optimiser: Any, problem: Problem, budget: int) -> float:
    for _ in range(budget):
        X = optimiser.ask()
        optimiser.tell(X, problem(X))
    return optimiser.result().fun


def timed(function: Callable[..., Any], *args: Any, **options: Any) -> float:
    start = time.perf_counter()
    function(*args, **options)
    return time.perf_counter() - start


def over_lzg(dim: int, **options: Any) -> float:
    return statistics.fmean(timed(loop, name, dim, **options) for name in LZG)


def ratio(first: float, second: float) -> str:
    return f"{first / second:,.{2 if first < 20 * second else 0}f}× ({first:.3g} s / {second:.3g} s)"


def command(*arguments: Any) -> tuple[float, float]:
    """Seconds, and the peak megabytes of the largest process among the command and its workers."""
    # Through a small launcher, because a process inherits the peak memory of the one that forks it.
    output = subprocess.check_output([sys.executable, "-S", "-c", LAUNCHER, *map(str, arguments)], text=True)
    seconds, peak = map(float, output.split())
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e3)


def forest() -> Iterator[Row]:
    for dim, target in zip(DIMS, (150, 100), strict=True):
        theirs = timed(loop, "Ellipsoid", dim, surrogate="sklearn_rf")
        ours = statistics.median(timed(loop, "Ellipsoid", dim) for _ in range(5))
        yield f"`sklearn_rf` / `rf`, n = {dim}", ratio(theirs, ours), f"≥ {target}×"


def gp() -> Iterator[Row]:
    """A short run, since a cold fit on 100 points takes about a second."""
    cold = timed(loop, "Ellipsoid", 20, 80, surrogate=GaussianProcess(cold=True))
    warm = timed(loop, "Ellipsoid", 20, 80, surrogate="gp")
    yield "cold / warm `gp`, n = 20, 80 evaluations", ratio(cold, warm), "≥ 5×"


def xgb() -> Iterator[Row]:
    from xgboost import XGBRegressor

    theirs, ours = (timed(loop, "Ellipsoid", 20, 200, surrogate=model) for model in (XGBRegressor(n_jobs=1), "xgb"))
    yield "`XGBRegressor` / `xgb`, n = 20, 200 evaluations", ratio(theirs, ours), ""


def ranking() -> Iterator[Row]:
    for dim in DIMS:
        plain = statistics.median(timed(loop, "Ellipsoid", dim) for _ in range(5))
        for name, target in {"classifier": "", "ranker": "", "relation": "≤ 30×"}.items():
            yield f"`{name}` / `rf`, n = {dim}", ratio(timed(loop, "Ellipsoid", dim, surrogate=name), plain), target


def peers() -> Iterator[Row]:
    for dim in DIMS:
        base = over_lzg(dim)
        problems = [classic(name, dim) for name in LZG]
        swarm = statistics.fmean(timed(samso.solve, problem, problem.bounds, 500, 1) for problem in problems)
        yield f"`samso` / `usea`, n = {dim}", ratio(swarm, base), "≤ 5×"
        yield f"`usea_plus` / `usea`, n = {dim}", ratio(over_lzg(dim, method=usea.USEAPlus), base), "≤ 5×"


def few_evaluations() -> Iterator[Row]:
    """Each problem of the suite `small` once, at its budget. Optuna runs as it comes, without our shortcuts."""
    preset = yaml.safe_load((Path(__file__).parents[1] / "conf/experiment/small.yaml").read_text())
    sweeps = [overrides.parse([*sweep.split()[:2], "seeds=1"]) for sweep in preset["sweeps"]]
    runs = [(small(spec.problem.label), spec.budget) for spec in make_plan(Composer(), sweeps, Snapshot([]))]
    with_gp = functools.partial(optuna.solve, sampler="GPSampler", shortcuts=False)
    times = []
    for solve in (with_gp, usea.minimize):
        solve(np.sum, np.array([[0.0, 1.0]]), 12, 1)  # loads its libraries
        times.append(sum(timed(solve, problem, problem.bounds, budget, 1) for problem, budget in runs))
    yield "`optuna_gp` / `usea_plus` on the suite `small`", ratio(*times), "≥ 10×"


def several_objectives() -> Iterator[Row]:
    """Three problems of the suite `fronts` once, at their budgets. Optuna runs as it comes."""
    runs = [(fronts(name), budget) for name, budget in [("BNH", 50), ("ZDT3", 100), ("DTLZ2", 150)]]
    with_gp = functools.partial(optuna.solve, sampler="GPSampler", shortcuts=False)
    times = []
    for solve in (with_gp, usea.minimize):
        solve(lambda x: x, np.tile([0.0, 1.0], (2, 1)), 12, 1, n_objectives=2)  # loads its libraries
        kinds = [{"n_objectives": problem.n_objectives, "n_constraints": problem.n_constraints} for problem, _ in runs]
        pairs = zip(runs, kinds, strict=True)
        times.append(sum(timed(solve, problem, problem.bounds, budget, 1, **kind) for (problem, budget), kind in pairs))
    yield "`optuna_gp` / `usea_plus` on three fronts", ratio(*times), "≥ 10×"


def scaling() -> Iterator[Row]:
    methods = {
        "`usea`": usea.USEA,
        "`usea_plus`": usea.USEAPlus,
        "`usea_plus` under noise": functools.partial(usea.USEAPlus, noisy=True),
    }
    for name, method in methods.items():
        problem = noisy("Rosenbrock-low-noise", 20) if "noise" in name else classic("Rosenbrock", 20)

        def run(budget: int, problem: Problem = problem, method: Any = method) -> float:
            return timed(drive, method(problem.bounds, seed=1), problem, budget)

        long, short = run(5000), statistics.median(run(500) for _ in range(3))
        yield f"{name}, 5,000 / 500 evaluations", ratio(long, short), "≤ 12×"


def many_variables() -> Iterator[Row]:
    seconds = [timed(loop, "Rosenbrock", 200, 1000, method=method) for method in (usea.USEAPlus, usea.USEA)]
    yield "`usea_plus` / `usea`, n = 200, 1,000 evaluations", ratio(*seconds), "≤ 6×"
    code = "import usea; p = usea.problems.classic('Rosenbrock', 200); usea.minimize(p, p.bounds, 1000, 1)"
    yield "the memory of that run", f"{command(sys.executable, '-c', code)[1]:.0f} MB", "< 500 MB"


def large_inputs() -> Iterator[Row]:
    """The slowest step of 40 after the first, with a journal, in a process of its own."""
    setups = {
        "100,000 options": "F = rng.normal(size=(100_000, 20)); more = {}\n"
        "value = lambda p: (F[p['part'], :3] ** 2).sum()\n"
        "space = {'part': usea.Choice(range(len(F)), features=F)}",
        "2,000 related rows": "X = rng.random((2000, 10)); value = lambda x: ((x - 0.3) ** 2).sum(axis=-1)\n"
        "space, more = [(0, 1)] * 10, {'related': (X, 2 * value(X) + X[:, 0])}",
    }
    for name, setup in setups.items():
        with tempfile.TemporaryDirectory() as folder:
            _, peak = command(sys.executable, "-c", STEPS.format(setup=setup), folder)
            slowest = float(Path(folder, "seconds").read_text())
        yield f"the slowest step with {name}", f"{slowest:.2f} s, {peak:.0f} MB", "< 1 s, < 1 GB"


def telling() -> Iterator[Row]:
    def seconds(rows: int) -> float:
        with tempfile.TemporaryDirectory() as folder, usea.Campaign([(0, 1)] * 5, Path(folder, "lab.csv")) as campaign:
            X = np.random.default_rng(0).random((rows, 5))
            campaign.tell(X, X.sum(axis=1))
            return statistics.median(timed(campaign.tell, x, x.sum()) for x in campaign.ask(15))

    yield "a `tell` after 5,000 rows / after 50", ratio(seconds(5000), seconds(50)), "≤ 2×"


def harness() -> Iterator[Row]:
    """Start-up and the final table are included.

    The sweep and the bare loop run side by side, a core each, since a machine's speed can drift more than they differ.
    """
    seeds = 24
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(1) as pool:
        sweep = [BIN / "usea", "problem=lzg", "dim=20,50", f"seeds={seeds}"]
        beside = pool.submit(command, *sweep, "n_jobs=1", f"output={folder}/beside")
        bare = sum(timed(loop, name, dim, seed=seed + 1) for seed in range(seeds) for dim in DIMS for name in LZG)
        swept, _ = beside.result()
        (one, _), (two, peak) = (command(*sweep, f"n_jobs={n}", f"output={folder}/{n}") for n in (1, 2))
    yield f"sweep of {8 * seeds} runs / bare loop, side by side", ratio(swept, bare), "≤ 1.1×"
    yield "that sweep on 1 core / on 2", ratio(one, two), "≥ 1.8×"
    yield "its largest process", f"{peak:.0f} MB", "< 400 MB"
    yield "`import usea`", f"{min(command(sys.executable, '-c', 'import usea')[0] for _ in range(3)):.2f} s", "< 1 s"


def store() -> Iterator[Row]:
    """Synthetic traces of 500 evaluations at n = 20. Their points are zeros, to spare the disk."""
    rng = np.random.default_rng(0)
    rows = np.zeros((500, 20 + trace.EXTRA_COLUMNS))
    measured = []
    with tempfile.TemporaryDirectory() as folder:
        for seeds in (200, 2000):
            sweep = ["algorithm=random,edals", "problem=lzg,yll,lzg_shifted,yllf13_wide", f"seeds={seeds}"]
            for spec in make_plan(Composer(), [overrides.parse(sweep)], Snapshot([])):
                if not (path := Path(folder, "runs", spec.name)).exists():
                    rows[:, 1] = rows[:, -1] = np.exp(rng.standard_normal(500) - np.linspace(0, 20, 500))
                    path.parent.mkdir(parents=True, exist_ok=True)
                    path.write_bytes(trace.encode(spec, rows, 1.0, {}))
            resume = command(BIN / "usea", *sweep, f"output={folder}")
            measured.append([resume, command(BIN / "usea-report", folder, "--no-figures")])
    for what, few, many in zip(["resume and its table", "`usea-report` tables"], *measured, strict=True):
        yield f"{what}, 80,000 / 8,000 traces", f"{ratio(many[0], few[0])}, {many[1]:.0f} MB", "≤ 10×, < 1 GB"


def workers() -> Iterator[Row]:
    def sleeper(x: np.ndarray) -> float:
        time.sleep(0.1)
        return float((x**2).sum())

    times = [timed(usea.minimize, sleeper, [(-5, 5)] * 10, 80, 1, workers=count) for count in (1, 4)]
    yield "`minimize` on a sleeping objective, 1 / 4 workers", ratio(*times), "≥ 3.5×"


def constraints() -> Iterator[Row]:
    """A step at n = 20, once the models have their full 260 points. The constraints bind."""

    def step(count: int) -> float:
        rng = np.random.default_rng(0)
        centres, X = rng.uniform(-1, 1, (count, 20)), rng.uniform(-2, 2, (260, 20))

        def tell(X: np.ndarray) -> None:
            optimiser.tell(X, ((X - 2) ** 2).sum(axis=1), ((X[:, None] - centres) ** 2).sum(axis=2) - 25)

        optimiser = usea.USEAPlus([(-2, 2)] * 20, 1, n_constraints=count)
        tell(X)
        return statistics.fmean([timed(lambda: tell(optimiser.ask())) for _ in range(90)][10:])

    plain = statistics.median(step(0) for _ in range(3))
    for count, target in [(10, 5), (200, 15)]:
        yield f"a step of `usea_plus` with {count} constraints / with none", ratio(step(count), plain), f"≤ {target}×"


def residuals() -> Iterator[Row]:
    """A step at n = 20, over a run of 300 evaluations, on a sum of ten peaks that is fitted to 1,000 measurements."""
    t = np.linspace(0, 1, 1000)[:, None]

    def curve(x: np.ndarray) -> np.ndarray:
        return np.exp(-(((t - x[:10]) / 0.1) ** 2)) @ x[10:]

    measured = curve(np.random.default_rng(0).random(20)) + 0.01 * np.random.default_rng(1).standard_normal(len(t))

    def step(is_fit: bool) -> float:
        optimiser, seconds = usea.USEAPlus([(0, 1)] * 20, 1, residuals=is_fit), 0.0
        for _ in range(300):
            start = time.perf_counter()
            X = optimiser.ask()
            seconds += time.perf_counter() - start
            differences = curve(X[0]) - measured
            seconds += timed(optimiser.tell, X, differences if is_fit else differences @ differences)
        return seconds / 300

    fitting, plain = (statistics.median(step(is_fit) for _ in range(3)) for is_fit in (True, False))
    yield "a step of `usea_plus` with 1,000 residuals / with their sum", ratio(fitting, plain), "≤ 5×"


def journal() -> Iterator[Row]:
    problem = classic("Rosenbrock", 20)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "run.csv")
        run, *again = (timed(usea.minimize, problem, problem.bounds, 500, 1, journal=path) for _ in range(6))
    reopened = statistics.median(again)  # one is so short that a pause can double it
    yield "a run of 500 evaluations / opening its finished journal (median of 5)", ratio(run, reopened), "≥ 10×"


def busy() -> Iterator[Row]:
    """Another process keeps one core busy, as a simulator does."""
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as other:
        try:
            one = timed(loop, "Rosenbrock", 20, method=usea.USEAPlus)
            with threadpool_limits(os.cpu_count()):
                default = timed(loop, "Rosenbrock", 20, method=usea.USEAPlus)
        finally:
            other.kill()
    yield "`usea_plus` on a busy machine, default BLAS threads / one", ratio(default, one), "≤ 1.2×"


MODELS = (forest, gp, xgb, ranking)
SPEED: tuple[Callable[[], Iterator[Row]], ...] = (
    *MODELS,
    peers,
    few_evaluations,
    several_objectives,
    scaling,
    many_variables,
    constraints,
    residuals,
)
SPEED += (large_inputs, journal, telling)
SECTIONS = {section.__name__: section for section in (*SPEED, harness, store, workers, busy)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)} (default: all)")
    names = parser.parse_args().sections or list(SECTIONS)
    if unknown := set(names) - set(SECTIONS):
        parser.error(f"unknown section {unknown.pop()}")
    for surrogate in ("rf", "sklearn_rf", "gp", "xgb"):  # load every library before anything is timed
        loop("Ackley", 2, 52, surrogate=surrogate)
    loop("Ackley", 2, 20, method=usea.USEAPlus)
    with threadpool_limits(1):
        for name in names:
            rows = pd.DataFrame([(name, *row) for row in SECTIONS[name]()], columns=performance.COLUMNS)
            print(rows.to_string(index=False, header=False), flush=True)
            stored = pd.concat([performance.load().query("section != @name"), rows])
            stored = stored.sort_values("section", key=lambda column: column.map(list(SECTIONS).index), kind="stable")
            stored.to_csv(performance.MEASURED, index=False, lineterminator="\n")
