"""Claims about USEA+ on one objective without constraints, and about what its parts are for."""

import functools
from typing import Any

import numpy as np
import optuna
from scipy.stats import ortho_group

import usea
from usea.problems import classic
from usea.shared.types import Array

from .claims import add_claim, claim, sphere


def _finds_the_narrow_well(seed: int, **options: Any) -> bool:
    def two_wells(x: Array) -> float:
        """Return a wide well that ends at -0.6, and a narrow one that ends at -1."""
        return -max(0.6 * np.exp(-4 * ((x - 0.25) ** 2).sum()), np.exp(-25 * ((x - 0.8) ** 2).sum()))

    return usea.minimize(two_wells, [(0, 1)] * 2, 40, seed, **options).fun < -0.999


add_claim("it leaves the first basin and still polishes", _finds_the_narrow_well, 0.75, 60)
add_claim("without the global move it stays", lambda seed: not _finds_the_narrow_well(seed, without="global"), 0.4, 100)


@claim(0.75, 60)
def probes_and_the_trend_find_the_bottom_of_a_grainy_bowl(seed: int) -> bool:
    def grainy(x: Array) -> float:
        return sphere(x) + 6 * np.sin(1e4 * x @ np.arange(1, 13)) ** 2

    def distance(**options: Any) -> float:
        return sphere(usea.minimize(grainy, [(-5, 5)] * 12, 160, seed, **options).x)

    return distance() < distance(without=["probes", "trend"])


@claim(0.75, 40)
def zooming_in_pays_where_ripples_hide_every_trend(seed: int) -> bool:
    rotation = ortho_group.rvs(10, random_state=seed)

    def ripples_on_ripples(x: Array) -> float:
        return sum((np.sin(2.7**k * (x - 1) @ rotation) ** 2).sum() / 1.8**k for k in range(7))

    def lowest(**options: Any) -> float:
        return usea.minimize(ripples_on_ripples, [(-5, 5)] * 10, 300, seed, **options).fun

    return lowest() < lowest(without="zoom")


@claim(0.75, 20)
def lines_halve_the_error_on_many_minima_along_the_axes(seed: int) -> bool:
    def schwefel(x: Array) -> float:
        return (418.9829 - x * np.sin(np.sqrt(np.abs(x)))).sum()

    def error(**options: Any) -> float:
        return usea.minimize(schwefel, [(-500, 500)] * 12, 300, seed, **options).fun

    return error() < 0.5 * error(without="lines")


@claim(0.8, 100)
def it_solves_a_sphere_in_forty_evaluations(seed: int) -> bool:
    return usea.minimize(sphere, [(-5, 5)] * 3, 40, seed, target=1e-6).fun <= 1e-6


@claim(0.85)
def it_solves_a_quadratic_soon_after_there_are_points_enough(seed: int) -> bool:
    rotation = ortho_group.rvs(10, random_state=seed)

    def quadratic(x: Array) -> float:
        return ((x - 1) @ rotation) ** 2 @ np.logspace(0, 3, 10)  # which has 66 terms

    return usea.minimize(quadratic, [(-5, 5)] * 10, 120, seed, target=1e-6).fun <= 1e-6


def _finds_a_rippled_floor(offset: float, seed: int) -> bool:
    problem = classic("YLLF13", 10)
    box = problem.bounds + offset * np.linspace(-1, 1, 10)[:, None]
    return usea.minimize(problem, box, 300, seed, target=0.02).fun <= 0.02


add_claim("lines find a rippled floor between steep walls", functools.partial(_finds_a_rippled_floor, 0), 0.7)
add_claim("lines find that floor off the centre too", functools.partial(_finds_a_rippled_floor, 20), 0.7)


def _reaches(name: str, error: float, seed: int) -> bool:
    problem = classic(f"{name}-shifted", 10, seed)
    return usea.minimize(problem, problem.bounds, 300, seed, target=error).fun <= error


add_claim("it solves a rotated quadratic", functools.partial(_reaches, "YLLF03", 1e-3), 0.95)
add_claim("it sees through ripples", functools.partial(_reaches, "Ackley", 3), 0.9)
add_claim("it copes with deception", functools.partial(_reaches, "YLLF08", 900), 0.9)
add_claim("it copes with noise that is not declared", functools.partial(_reaches, "YLLF07", 0.3), 0.9)


@claim(0.7)
def it_solves_a_box_that_is_mostly_penalised(seed: int) -> bool:
    def simulate(x: Array) -> float:
        return sphere(x) if np.abs(x).max() < 2.5 else 1e6

    return usea.minimize(simulate, [(-5, 5)] * 3, 70, seed, target=1e-3).fun <= 1e-3


@claim(0.8)
def it_closes_in_on_a_minimum_on_the_edge_of_the_failures(seed: int) -> bool:
    result = usea.minimize(lambda x: sphere(x) if x[0] < 0 else np.nan, [(-5, 5)] * 3, 150, seed)
    return np.isfinite(result.history[75:]).mean() > 0.45 and result.fun < 1 + 1e-6


@functools.cache
def _on_a_cone(seed: int, digits: int = 17) -> float:
    """Return where ask and tell end, if each point comes back rounded to this many digits."""
    optimiser = usea.USEAPlus([(-5, 5)] * 5, seed)
    for _ in range(80):
        (x,) = optimiser.ask()
        optimiser.tell([float(f"{value:.{digits}g}") for value in x], np.abs(x - 1) @ np.arange(1, 6))
    return optimiser.result().fun


@claim(0.9)
def rounded_points_cost_less_than_a_factor_of_five(seed: int) -> bool:
    return _on_a_cone(seed, digits=5) < 5 * _on_a_cone(seed)


@claim(0.5, 40)
def the_optuna_sampler_does_as_well_as_ask_and_tell(seed: int) -> bool:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=usea.OptunaSampler(seed=seed))
    study.optimize(lambda trial: sum((i + 1) * abs(trial.suggest_float(f"x{i}", -5, 5) - 1) for i in range(5)), 80)
    return study.best_value <= _on_a_cone(seed)
