"""The 29 functions of CEC 2017 (Awad et al., 2016), through `minionpy`. Its organisers withdrew f02."""

import numpy as np

from usea.shared.checks import check_choice, require

from .._base import Problem

NUMBERS = {f"CEC2017-f{number:02}": number for number in range(1, 31) if number != 2}
OPTIMA = {name: 100.0 * number for name, number in NUMBERS.items()}
SIZES = (10, 30, 50, 100)


def cec2017(name: str, dim: int) -> Problem:
    """Return "CEC2017-f01" or one of f03 to f30, at n = 10, 30, 50 or 100, on [-100, 100]^n.

    Values are the official ones, so the least is 100 times the function's number.

    >>> usea.problems.cec2017("CEC2017-f05", dim=50).dim
    50
    """
    check_choice("problem", name, NUMBERS)
    if dim not in SIZES:
        raise ValueError(f"CEC 2017 has no size {dim}; set dim to one of {', '.join(map(str, SIZES))}")
    function = require("minionpy", "suites").CEC2017Functions(NUMBERS[name], dim)
    return Problem(lambda x: function([x.tolist()])[0], np.tile([-100.0, 100.0], (dim, 1)))
