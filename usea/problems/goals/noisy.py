"""Shifted LZG and some of BBOB, with normal noise of a fixed size."""

import zlib

import numpy as np

from usea.shared.checks import check_choice
from usea.shared.types import Array

from .._base import Problem
from .._bbob import bbob
from .._classic import SHIFTED, classic

LEVELS = {"low": 0.01, "high": 0.1}  # the noise's deviation, as a share of the function's own over its box
BASES = ["Ellipsoid", "Rosenbrock", "Ackley", "Griewank", "BBOB-f01", "BBOB-f07", "BBOB-f14", "BBOB-f21"]
NAMES = [f"{base}-{level}-noise" for base in BASES for level in LEVELS]
SAMPLE = 200  # points from which the function's deviation is taken


def noisy(name: str, dim: int, seed: int = 1) -> Problem:
    """Return a problem such as "Ackley-low-noise" or "BBOB-f07-high-noise".

    `seed` sets the shift or the instance, and the noise.

    >>> problem = usea.problems.noisy("Ackley-low-noise", dim=2)
    >>> print(problem(np.zeros(2)) == problem(np.zeros(2)))
    False
    """
    check_choice("problem", name, NAMES)
    base, level, _ = name.rsplit("-", 2)
    clean = bbob(base, dim, seed) if base.startswith("BBOB") else classic(base + SHIFTED, dim, seed)
    sample, noise = np.random.default_rng([seed, dim, zlib.crc32(name.encode())]).spawn(2)
    deviation = LEVELS[level] * np.std(clean(sample.uniform(clean.bounds[:, 0], clean.bounds[:, 1], (SAMPLE, dim))))

    def evaluate(x: Array) -> Array:
        return clean(x) + deviation * noise.standard_normal(x.shape[:-1])

    return Problem(evaluate, clean.bounds, noise_free=clean.function)
