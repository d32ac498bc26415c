"""Classic functions with several minima and few variables, some of them among variables that have no effect."""

import zlib
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from usea.shared.checks import check_choice
from usea.shared.types import Array

from . import _functions
from ._base import Problem

MOST_CUT = 0.4  # of the way from each side of the box to the optimum

# The constants of Hartmann's and Shekel's functions, as in Dixon and Szegő (1978).
HARTMANN_DEPTHS = np.array([1.0, 1.2, 3.0, 3.2])
HARTMANN_STEEPNESS = {
    3: [[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]],
    6: [[10, 3, 17, 3.5, 1.7, 8], [0.05, 10, 17, 0.1, 8, 14], [3, 3.5, 1.7, 10, 17, 8], [17, 8, 0.05, 10, 0.1, 14]],
}
HARTMANN_CENTRES = {
    3: [[3689, 1170, 2673], [4699, 4387, 7470], [1091, 8732, 5547], [381, 5743, 8828]],
    6: [
        [1312, 1696, 5569, 124, 8283, 5886],
        [2329, 4135, 8307, 3736, 1004, 9991],
        [2348, 1451, 3522, 2883, 3047, 6650],
        [4047, 8828, 8732, 5743, 1091, 381],
    ],
}
SHEKEL_CENTRES = np.array([[4] * 4, [1] * 4, [8] * 4, [6] * 4, [3, 7, 3, 7]])
SHEKEL_WIDTHS = np.array([0.1, 0.2, 0.2, 0.4, 0.4])


def gramacy_lee(x: Array) -> float:
    return np.sin(10 * np.pi * x[0]) / (2 * x[0]) + (x[0] - 1) ** 4


def branin(x: Array) -> float:
    valley = x[1] - 5.1 / (4 * np.pi**2) * x[0] ** 2 + 5 / np.pi * x[0] - 6
    return valley**2 + 10 * (1 - 1 / (8 * np.pi)) * np.cos(x[0]) + 10


def camel(x: Array) -> float:
    a, b = x
    return (4 - 2.1 * a**2 + a**4 / 3) * a**2 + a * b + (4 * b**2 - 4) * b**2


def goldstein_price(x: Array) -> float:
    a, b = x
    first = 1 + (a + b + 1) ** 2 * (19 - 14 * a + 3 * a**2 - 14 * b + 6 * a * b + 3 * b**2)
    return first * (30 + (2 * a - 3 * b) ** 2 * (18 - 32 * a + 12 * a**2 + 48 * b - 36 * a * b + 27 * b**2))


def eggholder(x: Array) -> float:
    a, b = x[0], x[1] + 47
    return -b * np.sin(np.sqrt(abs(b + a / 2))) - a * np.sin(np.sqrt(abs(a - b)))


def hartmann(x: Array) -> float:
    offsets = x - 1e-4 * np.array(HARTMANN_CENTRES[len(x)])
    return -HARTMANN_DEPTHS @ np.exp(-(HARTMANN_STEEPNESS[len(x)] * offsets**2).sum(axis=1))


def shekel(x: Array) -> float:
    return -(1 / (((x - SHEKEL_CENTRES) ** 2).sum(axis=1) + SHEKEL_WIDTHS)).sum()


def styblinski_tang(x: Array) -> float:
    return (x**4 - 16 * x**2 + 5 * x).sum() / 2


def michalewicz(x: Array) -> float:
    return -np.sin(x) @ np.sin(np.arange(1, len(x) + 1) * x**2 / np.pi) ** 20


def levy(x: Array) -> float:
    w = (x + 3) / 4
    middle = (w[:-1] - 1) ** 2 @ (1 + 10 * np.sin(np.pi * w[:-1] + 1) ** 2)
    return np.sin(np.pi * w[0]) ** 2 + middle + (w[-1] - 1) ** 2 * (1 + np.sin(2 * np.pi * w[-1]) ** 2)


class Classic(NamedTuple):
    function: Callable[[Array], float | Array]
    box: Sequence[tuple[float, float]]
    optimum: Sequence[float]
    idle: int = 0  # further variables, which have no effect


BRANIN = Classic(branin, [(-5, 10), (0, 15)], [np.pi, 2.275])
HARTMANN_6 = Classic(hartmann, [(0, 1)] * 6, [0.20168951, 0.15001069, 0.47687397, 0.27533243, 0.31165162, 0.65730053])
CLASSICS = {
    "Gramacy-Lee": Classic(gramacy_lee, [(0.5, 2.5)], [0.54856344]),
    "Branin": BRANIN,
    "Six-hump-camel": Classic(camel, [(-3, 3), (-2, 2)], [0.08984201, -0.7126564]),
    "Goldstein-Price": Classic(goldstein_price, [(-2, 2)] * 2, [0, -1]),
    "Eggholder": Classic(eggholder, [(-512, 512)] * 2, [512, 404.2318051]),
    "Hartmann-3": Classic(hartmann, [(0, 1)] * 3, [0.11458888, 0.55564889, 0.85254698]),
    "Shekel-5": Classic(shekel, [(0, 10)] * 4, [4.00003715, 4.00013328] * 2),
    "Styblinski-Tang-4": Classic(styblinski_tang, [(-5, 5)] * 4, [-2.90353403] * 4),
    "Michalewicz-5": Classic(
        michalewicz, [(0, np.pi)] * 5, [2.20290552, np.pi / 2, 1.28499157, 1.92305847, 1.72046977]
    ),
    "Ackley-5": Classic(_functions.ackley, [(-32.768, 32.768)] * 5, [0] * 5),
    "Hartmann-6": HARTMANN_6,
    "Levy-10": Classic(levy, [(-10, 10)] * 10, [1] * 10),
    "Branin-among-10": BRANIN._replace(idle=8),
    "Hartmann-6-among-30": HARTMANN_6._replace(idle=24),
}


def small(name: str, seed: int = 1) -> Problem:
    """Return one of `CLASSICS`, such as "Branin", at its own dimension. Values are distances above its optimum.

    The seed moves each side of the box some way towards the optimum, and shuffles the variables.

    >>> len(usea.problems.small("Branin").bounds)
    2
    """
    check_choice("problem", name, CLASSICS)
    function, box, optimum, idle = CLASSICS[name]
    rng = np.random.default_rng([seed, zlib.crc32(name.encode())])
    best = np.array(optimum, float)
    sides = np.array(box, float)
    sides += rng.uniform(0, MOST_CUT, sides.shape) * (best[:, None] - sides)
    bounds = np.tile([0.0, 1.0], (len(best) + idle, 1))
    used = rng.permutation(len(bounds))[: len(best)]
    bounds[used] = sides
    least = function(best)
    return Problem(lambda x: max(0.0, float(function(x[used]) - least)), bounds)
