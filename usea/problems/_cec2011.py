"""Real-world problems of the CEC 2011 competition (Das and Suganthan, 2010), through `minionpy`."""

import numpy as np

from usea.shared.checks import check_choice, require
from usea.shared.types import Array

from ._base import Problem

# name: minionpy's number
NUMBERS = {"Lennard-Jones": 2, "Tersoff-SiB": 5, "Radar": 7, "Messenger": 21, "Cassini2": 22}


def cec2011(name: str) -> Problem:
    """Return one of `NUMBERS`, at its own dimension and bounds.

    >>> len(usea.problems.cec2011("Radar").bounds)
    20
    """
    check_choice("problem", name, NUMBERS)
    return numbered_model(NUMBERS[name])


def numbered_model(number: int) -> Problem:
    function = require("minionpy", "suites").CEC2011Functions(number)

    def evaluate(x: Array) -> Array:
        return function.evaluate(x).reshape(x.shape[:-1])[()]

    return Problem(evaluate, np.array(function.get_bounds()))
