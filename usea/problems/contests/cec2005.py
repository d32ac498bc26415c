"""The 25 functions of CEC 2005 (Suganthan et al., 2005), through `optproblems`."""

import random
from typing import Any

import numpy as np

from usea.shared.checks import check_choice, check_count, require
from usea.shared.types import Array

from .._base import Problem
from .rotations import random_rotation

NAMES = [f"CEC2005-f{number:02}" for number in range(1, 26)]
_BIASES = [-450, -450, -450, -450, -310, 390, -180, -140, -330, -330, 90, -460, -130, -300]
OPTIMA = dict(zip(NAMES, map(float, [*_BIASES, *[120] * 3, *[10] * 3, *[360] * 3, 260, 260]), strict=True))
ROTATED_SIZES = (2, 10, 30, 50)  # that have official matrices
SHIFTED_SIZE = 100  # up to which there are official shifts
UNROTATED = (1, 2, 4, 5, 6, 9, 12, 13, 15)
WITH_FIXED_TABLES = (5, 12)  # whose coefficients end at `SHIFTED_SIZE`
HALF_WIDTHS = {7: 600.0, 25: 5.0}  # for the two functions that have no bounds


def cec2005(name: str, dim: int, seed: int = 0) -> Problem:
    """Return one of "CEC2005-f01" to "CEC2005-f25", with its official values, which include a bias.

    Official rotations exist for n = 2, 10, 30 and 50, and official shifts up to n = 100. Any other size is an instance
    of ours, and so not that of any published figure: it repeats the shifts, and has fixed random matrices with the
    singular values of the official ones. f05 and f12 end at n = 100.

    f07 and f25 have no bounds. They get [-600, 600] and [-5, 5], which hold their optima, and there f25 equals f24.
    `seed` seeds only the noise of f04, f17, f24 and f25.

    >>> usea.problems.cec2005("CEC2005-f10", dim=30).bounds[0].tolist()
    [-5.0, 5.0]
    """
    check_choice("problem", name, NAMES)
    number = NAMES.index(name) + 1
    check_count("dim", dim, 2, SHIFTED_SIZE if number in WITH_FIXED_TABLES else None)
    noise = _OwnRandomState(seed)
    with noise:  # f24 draws some as it is built
        function = instance(number, dim)

    def evaluate(x: Array) -> float:
        with noise:
            return float(function.objective_function(x.tolist()))

    if number in HALF_WIDTHS:
        return Problem(evaluate, np.tile([-HALF_WIDTHS[number], HALF_WIDTHS[number]], (dim, 1)))
    return Problem(evaluate, np.column_stack([function.min_bounds, function.max_bounds]))


def is_official(name: str, dim: int) -> bool:
    """Return whether the competition defines this function at this size."""
    return dim in ROTATED_SIZES or (NAMES.index(name) + 1 in UNROTATED and dim <= SHIFTED_SIZE)


def instance(number: int, dim: int) -> Any:
    """Return the package's problem, with our shifts and matrices where it has none for this size."""
    kind: Any = getattr(require("optproblems.cec2005", "suites"), f"F{number}")
    if number in WITH_FIXED_TABLES:
        return kind(dim)
    shifts = np.take(kind.offsets, np.arange(max(dim, SHIFTED_SIZE)) % SHIFTED_SIZE, axis=-1)
    kind = type(kind.__name__, (kind,), {"offsets": shifts.tolist()})
    if number in UNROTATED or dim in ROTATED_SIZES:
        return kind(dim)
    if hasattr(kind, "matrices50D"):  # a composition of ten functions
        return kind(dim, matrices=[_matrix_like(official, dim, part) for part, official in enumerate(kind.matrices50D)])
    function = kind(dim)
    function.matrices = {dim: _matrix_like(kind.matrix50D, dim, 10 + number)}
    return function


def _matrix_like(official: Array, dim: int, key: int) -> Array:
    """Return P N Q, as the competition makes its matrices. N spreads the official singular values over `dim`."""
    rng = np.random.default_rng([2005, dim, key])
    stretches = np.quantile(np.linalg.svd(official, compute_uv=False), np.linspace(0, 1, dim))
    return random_rotation(dim, rng) * stretches @ random_rotation(dim, rng)


class _OwnRandomState:
    """The package draws its noise from the module `random`. Within this context, that is a stream of the problem's."""

    def __init__(self, seed: int) -> None:
        self._other = random.Random(seed).getstate()

    def _swap(self, *_: object) -> None:
        current = random.getstate()
        random.setstate(self._other)
        self._other = current

    __enter__ = __exit__ = _swap
