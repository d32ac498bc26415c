"""The LZG and YLL suites, as the paper has them and with the optimum moved."""

import zlib
from collections.abc import Callable

import numpy as np

from usea.shared.checks import check_choice, check_count
from usea.shared.types import Array

from . import _functions as f
from ._base import Problem

# name: (function, half-width of the box)
FUNCTIONS: dict[str, tuple[Callable[[Array], Array], float]] = {
    "Ellipsoid": (f.ellipsoid, 5.12),
    "Rosenbrock": (f.rosenbrock, 2.048),
    "Ackley": (f.ackley, 32.768),
    "Griewank": (f.griewank, 600),
    "YLLF01": (f.sphere, 100),
    "YLLF02": (f.sum_and_product, 10),
    "YLLF03": (f.nested_sums, 100),
    "YLLF04": (f.largest, 100),
    "YLLF05": (f.rosenbrock, 30),
    "YLLF06": (f.step, 100),
    "YLLF07": (f.quartic, 1.28),
    "YLLF08": (f.schwefel, 500),
    "YLLF09": (f.rastrigin, 5.12),
    "YLLF12": (f.penalised_1, 50),
    "YLLF13": (f.penalised_2, 50),
    "YLLF13-wide": (f.penalised_2, 600),  # the box of the paper's USEA and BO columns
}
SHIFTED = "-shifted"
MAX_SHIFT = 0.4  # of the half-width


def classic(name: str, dim: int, seed: int = 0) -> Problem:
    """One of the paper's problems, such as "Ackley" or "YLLF07", at any dimension from 2.

    "Ackley-shifted" moves the optimum by an offset that depends on the name, `dim` and `seed` alone. YLLF08 is
    off-centre already and stays. `seed` also seeds the noise of YLLF07, on a stream that no optimiser shares.

    >>> print(usea.problems.classic("Ellipsoid", dim=3)(np.ones(3)))
    6.0
    """
    base = name.removesuffix(SHIFTED)
    check_choice("problem", base, FUNCTIONS)
    check_count("dim", dim, 2)
    function, half_width = FUNCTIONS[base]
    offsets, noise = np.random.default_rng([seed, dim, zlib.crc32(base.encode())]).spawn(2)
    moved = name != base and base != "YLLF08"
    offset = offsets.uniform(-MAX_SHIFT, MAX_SHIFT, dim) * half_width if moved else 0.0

    def evaluate(x: Array) -> Array:
        value = function(x - offset)
        return value + noise.random(np.shape(value)) if base == "YLLF07" else value

    return Problem(evaluate, np.tile([-float(half_width), half_width], (dim, 1)))
