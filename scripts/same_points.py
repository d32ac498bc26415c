"""Check that a change leaves the optimisers' points as they were: python scripts/same_points.py FILE

The first call records seeded runs on every kind of task in FILE. Later calls repeat them, and name each run whose
points or result differ in any bit. Processors round differently, so a file serves one machine, and none is committed.
"""

import hashlib
import json
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import LinearConstraint

import usea
from usea import problems
from usea.problems import suites
from usea.shared.types import Array

DESCRIPTION = ("constraints", "n_constraints", "n_equalities", "residuals", "x0", "n_objectives", "reference")
RESULT = ("history_x", "x", "fun", "fun_error", "x_error", "correlations", "hypervolume", "message")
BOX = [(-5.0, 5.0)] * 4
SIMULATOR = ["awk", 'BEGIN { print "lift =", 2 + {a} - {b} * {b}; print "drag =", 1 + {a} * {a} + ({b} - 0.3) ^ 2 }']


def solve(fun: Callable[..., Any], bounds: Any, budget: int, **options: Any) -> list[Any]:
    result = usea.minimize(fun, bounds, budget, seed=1, **options)
    return [result.get(field) for field in RESULT]


def benchmark(problem: problems.Problem, budget: int, **options: Any) -> list[Any]:
    return solve(problem, problem.bounds, budget, **{key: getattr(problem, key) for key in DESCRIPTION} | options)


def in_batches(problem: problems.Problem, size: int, count: int) -> list[Any]:
    """Ask and tell without a budget, so that some points are pending whenever one is proposed."""
    keywords = {key: getattr(problem, key) for key in ("residuals", "n_objectives")}
    optimiser, batches = usea.USEAPlus(problem.bounds, seed=1, **keywords), []
    for _ in range(count):
        batches.append(X := optimiser.ask(size))
        optimiser.tell(X, [problem(x) for x in X])
    return batches


def by_command(*options: str) -> list[Any]:
    """Only the command has objectives that are formulas of a program's outputs."""
    with tempfile.TemporaryDirectory() as folder:
        command = [str(Path(sys.executable).with_name("usea-minimize")), "--var", "a=0:2", "--var", "b=-1:1", *options]
        common = ["--budget", "40", "--seed", "1", "--quiet", "--journal", "run.csv", "--", *SIMULATOR]
        subprocess.run([*command, *common], cwd=folder, check=True, capture_output=True)
        return [pd.read_csv(Path(folder, "run.csv"))[["a", "b"]].to_numpy()]


def with_noise(function: Callable[[Any], Any], deviation: float) -> Callable[[Any], Any]:
    rng = np.random.default_rng(0)
    return lambda x: (y := np.array(function(x))) + deviation * rng.standard_normal(y.shape)


def sphere(x: Array) -> float:
    return float(((x - 1) ** 2).sum())


def two_spheres(x: Array) -> list[float]:
    return [sphere(x), sphere(-x)]


def stresses(x: Array) -> tuple[float, list[Array]]:
    return sphere(x), [np.cumsum(x) - 0.5]


def runs() -> dict[str, Callable[[], list[Any]]]:
    noise = with_noise(lambda x: 0.0, 0.1)
    choices = {"a": usea.Choice(["p", "q", "r"]), "n": usea.Integer(1, 3)}
    branches = {"a": choices["a"], "x": usea.Real(0, 1, when={"a": ["p"]}), "y": usea.Real(0, 1, when={"a": ["q"]})}
    earlier = np.random.default_rng(0).uniform(-6, 6, (20, 4))
    fit = problems.calibration(next(iter(suites.BY_CONFIG["calibration"])))
    times = np.linspace(0, 1, 12)

    def decay(x: Array) -> Array:
        return x[0] * np.exp(-x[1] * times) + x[2] - 2 * np.exp(-3 * times) + 0.01 * np.sin(40 * times)

    def options_cost(point: dict[str, Any]) -> float:
        return "pqr".index(point["a"]) / 3 + sum((value - 0.4) ** 2 for key, value in point.items() if key != "a")

    decay_box = [(0.1, 5.0), (0.1, 9.0), (-1.0, 1.0)]
    return {
        "valley": lambda: benchmark(problems.classic("Rosenbrock", 10), 200),
        "ripples": lambda: benchmark(problems.classic("Ackley-shifted", 8), 250),
        "additive": lambda: solve(lambda x: sphere(x) - 9 * np.cos(6 * x).sum(), BOX, 200),
        "basins": lambda: benchmark(problems.small("Branin"), 60),
        "restarts": lambda: solve(sphere, BOX[:2], 160),
        "long": lambda: solve(with_noise(sphere, 1.0), BOX[:2], 580, noisy=True),
        "maximised": lambda: solve(lambda x: -sphere(x), BOX, 40, maximize=True, x0=[0, 0, 0, 0]),
        "failures": lambda: solve(lambda x: None if x[0] > 0.5 else sphere(x), BOX, 70),
        "penalties": lambda: solve(lambda x: 1e9 if x[0] > -2 else sphere(x), BOX, 70),
        "warm start": lambda: solve(sphere, BOX, 30, initial=(earlier, [sphere(x) for x in earlier])),
        "ablated": lambda: solve(sphere, BOX, 50, without=["newton", "gaussian", "jumps", "warp", "quadratic", "zoom"]),
        "ablated again": lambda: solve(sphere, BOX, 70, without=["bandit", "probes", "trend", "metric", "restarts"]),
        "rules": lambda: solve(sphere, BOX, 50, constraints=LinearConstraint(np.ones(4), -np.inf, 1)),
        "constraints": lambda: benchmark(problems.constrained("G06"), 120),
        "many constraints": lambda: benchmark(problems.constrained("G01"), 60),
        "equality": lambda: benchmark(problems.constrained("G11"), 50),
        "lists": lambda: solve(stresses, BOX, 50, n_constraints=1),
        "mixed": lambda: benchmark(problems.mixed("Bowls"), 80),
        "conditional": lambda: solve(options_cost, branches, 50),
        "noise": lambda: solve(with_noise(sphere, 0.5), BOX, 150, noisy=True),
        "noisy options": lambda: solve(with_noise(options_cost, 0.3), choices, 50, noisy=True),
        "noisy constraints": lambda: solve(
            lambda x: (sphere(x), x[0] + noise(x)), BOX, 60, n_constraints=1, noisy=True
        ),
        "fit": lambda: benchmark(fit, 80),
        "fit with a guess": lambda: solve(decay, decay_box, 90, residuals=True, x0=[1, 1, 0]),
        "noisy fit": lambda: solve(with_noise(decay, 0.01), decay_box, 60, residuals=True, noisy=True),
        "constrained fit": lambda: solve(
            lambda x: (decay(x), x[0] - 1.5), decay_box, 50, residuals=True, n_constraints=1
        ),
        "front": lambda: solve(two_spheres, BOX, 40, n_objectives=2),
        "constrained front": lambda: benchmark(problems.fronts("BNH-reference"), 40),
        "noisy front": lambda: solve(with_noise(two_spheres, 0.5), BOX, 40, n_objectives=2, noisy=True),
        "penalised front": lambda: solve(lambda x: [1e9] * 2 if x[0] > 0 else two_spheres(x), BOX, 40, n_objectives=2),
        "formula": lambda: by_command("--objective", "lift / drag", "--maximize"),
        "batches": lambda: in_batches(problems.classic("Griewank-shifted", 5), 4, 25),
        "batches of a fit": lambda: in_batches(fit, 3, 15),
        "batches of a front": lambda: in_batches(problems.Problem(two_spheres, np.array(BOX), n_objectives=2), 3, 10),
        "USEA": lambda: benchmark(problems.classic("Ellipsoid", 10), 150, method="usea"),
        "USEA on a front": lambda: solve(two_spheres, BOX, 80, n_objectives=2, operator="de"),
    }


def fingerprint(values: list[Any]) -> str:
    text = json.dumps(values, default=lambda array: array.tolist())
    return hashlib.sha256(text.encode()).hexdigest()


def main(path: Path) -> None:
    warnings.simplefilter("ignore", usea.InputWarning)  # the warm start has points outside the box
    found = {name: fingerprint(run()) for name, run in runs().items()}
    if not path.exists():
        path.write_text(json.dumps(found, indent=1))
        print(f"Recorded {len(found)} runs in {path}.")
    elif changed := [name for name, old in json.loads(path.read_text()).items() if found.get(name) != old]:
        sys.exit(f"These runs have changed: {', '.join(changed)}.")
    else:
        print(f"All {len(found)} runs are as they were.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
