"""Claims about constraints, noise and fits, and about the errors that a result states."""

import functools
import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import usea
from usea.problems import constrained
from usea.shared.types import Array

from .claims import add_claim, claim, sphere

BEST_KNOWN = {
    "G06": -6961.8139,
    "G10": 7049.248,
    "G11": 0.74995,
    "Pressure-vessel": 5885.33,
    "Speed-reducer": 2994.47,
    "Welded-beam": 1.724852,
}


def _solves(name: str, seed: int) -> bool:
    problem, target = constrained(name), BEST_KNOWN[name] + 1e-4 * abs(BEST_KNOWN[name])
    result = usea.minimize(
        problem,
        problem.bounds,
        160,
        seed,
        n_constraints=problem.n_constraints,
        n_equalities=problem.n_equalities,
        target=target,
    )
    return result.feasible and result.fun <= target


for name in BEST_KNOWN:
    add_claim(f"it solves {name} to four digits", functools.partial(_solves, name), 0.9, 20)


@claim(0.7)
def an_unconstrained_step_reaches_another_feasible_island(seed: int) -> bool:
    def islands(x: Array) -> tuple[float, list[float]]:
        return ((x - 5) ** 2).sum(), [((x - np.rint(x)) ** 2).sum() - 0.04]

    return usea.minimize(islands, [(0, 9)] * 2, 200, seed, n_constraints=1, target=1e-6).fun <= 1e-6


def _follows_stresses(summary: Callable[[Array], Any], excess: float, seed: int) -> bool:
    """Lighten a stepped cantilever, with one limit on the `summary` of its stresses."""
    ends = np.array([1000, 2000 / 3, 1000 / 3, 0])

    def beam(x: Array) -> tuple[float, list[Array]]:
        b, h = x[:3], x[3:]
        tip = (2000 * -np.diff(ends**3) / 3 / 210000 / (b * h**3 / 12)).sum()
        return 7.85e-3 / 3 * (b * h).sum(), [tip / 10 - 1, summary(6 * 2000 * ends[:3] / b / h**2 / 150 - 1)]

    box, target = [(10, 40)] * 3 + [(20, 100)] * 3, (1 + excess) * 5.6026
    result = usea.minimize(beam, box, 70, seed, n_constraints=2, target=target)
    return result.feasible and result.fun <= target


add_claim("it follows a limit on a list of stresses", functools.partial(_follows_stresses, np.array, 0.01), 0.9, 20)
add_claim("it follows a limit on their peak", functools.partial(_follows_stresses, np.max, 0.05), 0.65, 30)


@claim(0.7, 30)
def it_finds_the_better_material_on_the_edge_of_the_failures(seed: int) -> bool:
    """Solve the tutorial's beam, two points at a time. Oak allows 28.6 kg, and steel 42.4 kg."""
    sizes = {"width": usea.Real(0.01, 0.3, log=True), "height": usea.Real(0.02, 0.5, log=True)}
    optimiser = usea.USEAPlus(sizes | {"material": usea.Choice(["oak", "steel"])}, seed, budget=40, n_constraints=1)
    for _ in range(20):
        for point in optimiser.ask(2):
            width, height = point["width"], point["height"]
            density, strength = {"oak": (700, 12e6), "steel": (7850, 250e6)}[point["material"]]
            mass = 3 * width * height * density if height <= 8 * width else np.nan
            optimiser.tell([point], [mass], [[54000 / (width * height**2) / strength - 1]])
    return optimiser.result().fun < 30


@claim(0.8, 15)
def the_calculix_example_ends_within_one_percent(seed: int) -> bool:
    """Run the example of the beam. That needs CalculiX, which scripts/test installs."""
    target = 1.01 * 5.312
    with tempfile.TemporaryDirectory() as folder:
        example = Path(__file__).parents[2] / "examples/beam"
        shutil.copytree(example, folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns("cases", "run*"))
        options = ["--config=study.yaml", "--json", f"--seed={seed}", f"--target={target}"]
        command = [str(Path(sys.executable).with_name("usea-minimize")), *options]
        return json.loads(subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout)["fun"] <= target


@claim(0.7)
def under_noise_it_ends_far_below_the_noise(seed: int) -> bool:
    noise = np.random.default_rng([seed, 1])
    return sphere(usea.minimize(lambda x: sphere(x) + noise.normal(), [(-5, 5)] * 5, 200, seed, noisy=True).x) < 0.05


@claim(0.8)
def a_noisy_constraint_that_binds_is_truly_met_near_the_optimum(seed: int) -> bool:
    noise = np.random.default_rng([seed, 1])

    def measure(x: Array) -> tuple[float, list[float]]:
        return -x.sum() + noise.normal(0, 0.02), [x @ x - 0.5 + noise.normal(0, 0.05)]

    result = usea.minimize(measure, [(0, 1)] * 2, 60, seed, noisy=True, n_constraints=1)
    return result.message == "The budget is spent." and result.x @ result.x <= 0.5 and result.x.sum() > 0.93


def _picks_the_best(options: str, seed: int) -> bool:
    noise, space = np.random.default_rng([seed, 1]), {"k": usea.Choice(list(options))}
    result = usea.minimize(lambda p: (p["k"] != "B") + noise.normal(), space, 15 * len(options), seed, noisy=True)
    return result.x["k"] == "B"


add_claim("a noisy budget tells two options apart", functools.partial(_picks_the_best, "AB"), 0.9)
add_claim("a noisy budget tells six options apart", functools.partial(_picks_the_best, "ABCDEF"), 0.9)


@functools.cache
def _miss_of_a_value(count: int, seed: int) -> float:
    """Return how far the value that is estimated from `count` noisy points lies from the truth, in stated errors."""
    noise, optimiser = np.random.default_rng([seed, 1]), usea.USEA([(-2, 2)] * 3, seed=seed, noisy=True)
    X = optimiser.ask(count)
    optimiser.tell(X, [sphere(x) + 2 * noise.normal() for x in X])
    result = optimiser.result()
    return abs(result.fun - sphere(result.x)) / result.fun_error


@functools.cache
def _miss_of_a_parameter(seed: int) -> float:
    """Return how far one parameter of a fit, another at each seed, lies from the truth, in stated errors."""
    t, truth = np.linspace(0, 4, 30), np.array([2.0, 0.8, 0.5])

    def decay(p: Array) -> Array:
        return p[0] * np.exp(-p[1] * t) + p[2]

    y = decay(truth) + 0.05 * np.random.default_rng([seed, 1]).standard_normal(len(t))
    box = [(0.5, 5), (0.1, 3), (-1, 2)]
    result = usea.minimize(lambda p: decay(p) - y, box, 30, seed, residuals=True, x0=[1.5, 1, 0])
    return (np.abs(result.x - truth) / result.x_error)[seed % 3]


# A normal error exceeds half of its deviation in 62% of cases, so the second claim of each pair catches idle errors.
add_claim("two errors cover a value from 8 noisy points", lambda seed: _miss_of_a_value(8, seed) < 2, 0.9, 200)
add_claim("those errors are not idle at 8", lambda seed: _miss_of_a_value(8, seed) > 0.5, 0.45, 200)
add_claim("two errors cover a value from 30 noisy points", lambda seed: _miss_of_a_value(30, seed) < 2, 0.9, 200)
add_claim("those errors are not idle at 30", lambda seed: _miss_of_a_value(30, seed) > 0.5, 0.45, 200)
add_claim("two errors cover a fitted parameter", lambda seed: _miss_of_a_parameter(seed) < 2, 0.94, 300)
add_claim("those errors are not idle in a fit", lambda seed: _miss_of_a_parameter(seed) > 0.5, 0.55, 300)
