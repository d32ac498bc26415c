"""The LZG and YLL suites, as the paper has them with the optimum moved, and rotated."""

import zlib
from collections.abc import Callable

import numpy as np

from usea.shared.checks import check_choice, check_count
from usea.shared.types import Array

from . import _functions as f
from ._base import Problem
from .contests.rotations import random_rotation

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
LZG = list(FUNCTIONS)[:4]
SHIFTED = "-shifted"
ROTATED = "-rotated"
MAX_SHIFT = 0.4  # of the half-width


def classic(name: str, dim: int, seed: int = 0) -> Problem:
    """Return one of the paper's problems, such as "Ackley" or "YLLF07", at any dimension from 2.

    "Ackley-shifted" moves the optimum by an offset that depends on the name, `dim` and `seed` alone. YLLF08 is
    off-centre already and stays. `seed` also seeds the noise of YLLF07, on a stream that no optimiser shares.

    "Ackley-rotated" has the same offset, and is turned about its optimum by a uniformly random rotation, so that its
    variables interact. Only the four LZG functions have such a form.

    >>> print(usea.problems.classic("Ellipsoid", dim=3)(np.ones(3)))
    6.0
    """
    base = name.removesuffix(ROTATED if name.endswith(ROTATED) else SHIFTED)
    check_choice("problem", base, LZG if name.endswith(ROTATED) else FUNCTIONS)
    check_count("dim", dim, 2)
    function, half_width = FUNCTIONS[base]
    offsets, noise, turns = np.random.default_rng([seed, dim, zlib.crc32(base.encode())]).spawn(3)
    moved = name != base and base != "YLLF08"
    offset = offsets.uniform(-MAX_SHIFT, MAX_SHIFT, dim) * half_width if moved else 0.0
    rotation = random_rotation(dim, turns) if name.endswith(ROTATED) else None
    optimum = 1.0 if base == "Rosenbrock" else 0.0  # in each variable. A rotation leaves it where it is.

    def evaluate(x: Array) -> Array:
        z = x - offset
        value = function(z if rotation is None else (z - optimum) @ rotation + optimum)
        return value + noise.random(np.shape(value)) if base == "YLLF07" else value

    return Problem(evaluate, np.tile([-float(half_width), half_width], (dim, 1)))
