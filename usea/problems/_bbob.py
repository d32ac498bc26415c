"""The 24 noiseless BBOB functions (Hansen et al., 2009), through `ioh`."""

import numpy as np

from usea.shared.checks import check_choice, check_count, require
from usea.shared.types import Array

from ._base import Problem

NAMES = [f"BBOB-f{number:02}" for number in range(1, 25)]


def bbob(name: str, dim: int, seed: int = 1) -> Problem:
    """Return one of "BBOB-f01" to "BBOB-f24" on [-5, 5]^n.

    `seed` is the instance; values are distances above its optimum.

    >>> usea.problems.bbob("BBOB-f08", dim=2).bounds.tolist()
    [[-5.0, 5.0], [-5.0, 5.0]]
    """
    check_choice("problem", name, NAMES)
    check_count("dim", dim, 2)
    check_count("the seed of a BBOB problem", seed, 0, 200_000)  # ioh multiplies it by 10,000 in 32 bits
    ioh = require("ioh", "suites")
    function = ioh.get_problem(NAMES.index(name) + 1, seed, dim, ioh.ProblemClass.BBOB)
    optimum = function.optimum.y

    def evaluate(x: Array) -> Array:
        return np.asarray(function(x.tolist())) - optimum

    return Problem(evaluate, np.tile([-5.0, 5.0], (dim, 1)))
