"""Least-squares problems: Moré and Wild's (2009), and fits of models to real measurements."""

import csv
import functools
import importlib.resources
import zlib
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from usea.shared.checks import check_choice, require
from usea.shared.types import Array

from .._base import Problem
from .._real import HYMOD_BOX, hymod_errors

# The range of a box's room beyond the start and the optimum, in their distance or half their size.
MARGINS = (0.25, 1.0)
Residuals = Callable[[Array], Array]


class Fit(NamedTuple):
    residuals: Callable[[], Residuals]  # loads its data
    bounds: Sequence[tuple[float, float]]
    optimum: float  # NIST's certified sum of squares, or else the least that many descents have found


def _table(name: str) -> list[dict[str, str]]:
    text = (importlib.resources.files("usea.problems") / "data" / name).read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


@functools.cache
def series(name: str) -> Array:
    return np.array([(row["x"], row["y"]) for row in _table("fits.csv") if row["series"] == name], float).T


def _nist(name: str, model: Callable[[Array, Array], Array]) -> Callable[[], Residuals]:
    """Build a fit whose data and model are from NIST's Statistical Reference Datasets for nonlinear regression."""
    return lambda: lambda b: model(b, series(name)[0]) - series(name)[1]


def _peak(x: Array, centre: float, width: float) -> Array:
    return np.exp(-(((x - centre) / width) ** 2))


def _gauss(b: Array, x: Array) -> Array:
    return b[0] * np.exp(-b[1] * x) + b[2] * _peak(x, b[3], b[4]) + b[5] * _peak(x, b[6], b[7])


def _enso(b: Array, x: Array) -> Array:
    cycles = np.array([[12, b[1], b[2]], b[3:6], b[6:9]])
    return b[0] + sum(
        c * np.cos(2 * np.pi * x / period) + s * np.sin(2 * np.pi * x / period) for period, c, s in cycles
    )


def _lynx_and_hare() -> Residuals:
    """Fit Lotka and Volterra's equations, in logarithms, to the Hudson's Bay Company's pelts of 1900-20."""
    from scipy.integrate import odeint

    years, pelts = series("Hare")[0], np.log([series("Hare")[1], series("Lynx")[1]]).T

    def residuals(p: Array) -> Array:
        def growth(logs: Array, _: float) -> list[float]:
            return [p[0] - p[1] * np.exp(logs[1]), p[3] * np.exp(logs[0]) - p[2]]

        return (odeint(growth, np.log(p[4:]), years, rtol=1e-9, atol=1e-9, mxstep=5000) - pelts).ravel()

    return residuals


FITS = {
    "Misra1a": Fit(
        _nist("Misra1a", lambda b, x: b[0] * -np.expm1(-b[1] * x)), [(50, 1000), (1e-5, 3e-3)], 0.12455138894
    ),
    "Eckerle4": Fit(
        _nist("Eckerle4", lambda b, x: b[0] / b[1] * _peak(x, b[2], np.sqrt(2) * b[1])),
        [(0.1, 5), (1, 20), (400, 520)],
        1.4635887487e-3,
    ),
    "Rat43": Fit(
        _nist("Rat43", lambda b, x: b[0] / (1 + np.exp(b[1] - b[2] * x)) ** (1 / b[3])),
        [(50, 1000), (0, 15), (0.1, 2), (0.2, 4)],
        8786.404908,
    ),
    "Thurber": Fit(
        _nist("Thurber", lambda b, x: np.polyval(b[3::-1], x) / np.polyval([*b[:3:-1], 1], x)),
        [(500, 2000), (500, 2000), (200, 1000), (20, 150), (0.3, 1.5), (0.1, 0.6), (0.01, 0.1)],
        5642.7082397,
    ),
    "Gauss3": Fit(_nist("Gauss3", _gauss), [(50, 150), (0, 0.05), *[(20, 150), (0, 250), (5, 60)] * 2], 1244.484636),
    "ENSO": Fit(_nist("ENSO", _enso), [(5, 15), (-5, 5), (-5, 5), *[(15, 60), (-3, 3), (-3, 3)] * 2], 788.53978668),
    "Hydrograph": Fit(hymod_errors, HYMOD_BOX, 82288.786435),
    "Lynx-hare": Fit(_lynx_and_hare, [(0.1, 2), (0.005, 0.1), (0.1, 2), (0.005, 0.1), (10, 80), (1, 20)], 2.0186611594),
}
MORE_WILD = {row["name"]: row for row in _table("more_wild.csv")}
OPTIMA = {name: float(row["optimum"]) for name, row in MORE_WILD.items()} | {name: FITS[name].optimum for name in FITS}


def calibration(name: str, seed: int = 1) -> Problem:
    """Return a fit such as "MW-rosenbrock", "MW-bard-far" or "Thurber". It gives residuals, and has a start `x0`.

    Moré and Wild's problems come from optimagic with their own starts, and `seed` draws a box around each. The real
    fits have their own boxes, and `seed` draws the start.

    >>> problem = usea.problems.calibration("Thurber")
    >>> len(problem(problem.x0))
    37
    """
    check_choice("problem", name, OPTIMA)
    rng = np.random.default_rng([seed, zlib.crc32(name.encode())])
    if name in FITS:
        residuals, bounds = FITS[name].residuals(), np.array(FITS[name].bounds, float)
        start = rng.uniform(*bounds.T)
    else:
        found = require("optimagic.benchmarking.more_wild", "suites").MORE_WILD_PROBLEMS[MORE_WILD[name]["key"]]
        residuals, start = found["fun"], np.array(found["start_x"], float)
        ends = np.array([start, np.zeros(len(start)) if found["solution_x"] is None else found["solution_x"]])
        size = np.maximum(np.ptp(ends, axis=0), 0.5 * np.abs(ends).max(axis=0))
        below, above = np.where(size > 0, size, 1.0) * rng.uniform(*MARGINS, ends.shape)
        bounds = np.column_stack([ends.min(axis=0) - below, ends.max(axis=0) + above])

    def evaluate(x: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(residuals(x), float)

    return Problem(evaluate, bounds, residuals=True, x0=start)
