"""Functions drawn at random from families, on which USEA+ is tuned. No reported suite holds any of them.

Every function is on the unit cube, takes rows of points, and has 0 as its least value.
"""

import zlib
from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy.optimize import minimize
from scipy.stats import ortho_group

from usea.problems import Problem
from usea.shared.types import Array

Function = Callable[[Array], Array]
SAMPLE = 4000  # points, from the best of which the minimum of a landscape is sought
DESCENTS = 6


def generated(name: str, dim: int, seed: int) -> Problem:
    """A name such as "wells-3" fixes the dimension, and "wells-4-of-20" adds variables that have no effect."""
    family, *sizes = name.replace("-of", "").split("-")
    active, dim = (int(sizes[0]), int(sizes[-1])) if sizes else (dim, dim)
    rng = np.random.default_rng([seed, dim, zlib.crc32(name.encode())])
    function = FAMILIES[family](active, rng) if family in FAMILIES else _bowl(family, active, rng)
    used = rng.permutation(dim)[:active]
    return Problem(lambda x: function(x[..., used]), np.tile([0.0, 1.0], (dim, 1)))


def _lowered(function: Function, dim: int, rng: Generator, hints: Array | None = None) -> Function:
    sample = rng.random((SAMPLE, dim))
    starts = sample[np.argsort(function(sample))[:DESCENTS]] if hints is None else hints
    least = min(minimize(function, start, bounds=[(0, 1)] * dim, tol=1e-13).fun for start in starts)
    return lambda x: np.maximum(function(x) - least, 0)


def _field(dim: int, length: float, rng: Generator) -> Function:
    """Nearly a draw from a Gaussian process."""
    frequencies = rng.standard_normal((dim, 40)) / (length * np.exp(rng.uniform(-0.4, 0.4, (dim, 1))))
    phases = rng.uniform(0, 2 * np.pi, 40)
    return lambda x: np.cos(x @ frequencies + phases).sum(axis=-1) / np.sqrt(20)


def wells(dim: int, rng: Generator, heavy_tails: bool = False) -> Function:
    """A few wells of other depths and shapes in a plain."""
    count = int(rng.integers(3, 7))
    centres = rng.uniform(0.1, 0.9, (count, dim))
    steepness = np.exp(rng.uniform(0, 3, (count, dim))) * (12 if heavy_tails else 7) / dim
    depths = np.append(1, rng.uniform(0.3, 0.9, count - 1))

    def function(x: Array) -> Array:
        squares = ((x[..., None, :] - centres) ** 2 * steepness).sum(axis=-1)
        return -(1 / (1 + 6 * squares) if heavy_tails else np.exp(-squares)) @ depths

    return _lowered(function, dim, rng, centres)


def waves(dim: int, rng: Generator, length: float = 0.11) -> Function:
    return _lowered(_field(dim, length * dim**0.7, rng), dim, rng)


def steep(dim: int, rng: Generator) -> Function:
    """Values that span many decades."""
    field = waves(dim, rng, 0.16)
    return lambda x: np.expm1(3 * (field(x)))


def valleys(dim: int, rng: Generator) -> Function:
    """A few minima along a curved valley with high sides."""
    course, floor = _field(dim, 0.7, rng), _field(dim, 0.15, rng)
    through = course(rng.uniform(0.3, 0.7, dim))
    return _lowered(lambda x: 60 * (course(x) - through) ** 2 + floor(x), dim, rng)


def sums(dim: int, rng: Generator) -> Function:
    """One wavy function for each variable."""
    parts = [waves(1, rng, 0.12) for _ in range(dim)]
    return lambda x: np.sum([part(x[..., i : i + 1]) for i, part in enumerate(parts)], axis=0)


def coupled(dim: int, rng: Generator) -> Function:
    """`sums`, times a smooth factor, so that it is only nearly additive."""
    total, field = sums(dim, rng), _field(dim, 0.5 * np.sqrt(dim), rng)
    return lambda x: total(x) * (1 + 0.5 * np.tanh(field(x)))


def craters(dim: int, rng: Generator) -> Function:
    """Thirty bowls of other depths, each of which fills its own part of the box."""
    centres = rng.uniform(0.1, 0.9, (30, dim))
    steepness = np.exp(rng.uniform(0, 3, (30, dim))) * 4 / dim
    floors = np.append(0, rng.uniform(0.05, 1, 29))
    return lambda x: (((x[..., None, :] - centres) ** 2 * steepness).sum(axis=-1) + floors).min(axis=-1)


def hybrid(dim: int, rng: Generator) -> Function:
    """Three groups of variables, each in a bowl of another kind."""
    groups = np.array_split(rng.permutation(dim), 3)
    parts = [_bowl(kind, len(group), rng) for kind, group in zip(rng.choice(MIXED, 3, False), groups, strict=True)]
    return lambda x: np.sum([part(x[..., group]) for part, group in zip(parts, groups, strict=True)], axis=0)


def blend(dim: int, rng: Generator) -> Function:
    """The geometric mean of three bowls of other kinds, around one minimum."""
    centre = rng.uniform(0.15, 0.85, dim)
    parts = [_bowl(kind, dim, rng, centre) for kind in rng.choice(MIXED, 3, False)]
    return lambda x: np.prod([part(x) for part in parts], axis=0) ** (1 / 3)


MIXED = ["ellipsoid", "disc", "bends", "ridge", "lopsided", "kinks", "ripples", "turned", "cone", "fractal", "walls"]
FAMILIES: dict[str, Callable[[int, Generator], Function]] = {
    "wells": wells,
    "spikes": lambda dim, rng: wells(dim, rng, heavy_tails=True),
    "waves": waves,
    "rugged": lambda dim, rng: waves(dim, rng, 0.04),
    "steep": steep,
    "valleys": valleys,
    "sums": sums,
    "coupled": coupled,
    "craters": craters,
    "hybrid": hybrid,
    "blend": blend,
}


def _bowl(family: str, dim: int, rng: Generator, centre: Array | None = None) -> Function:
    """One minimum, or one funnel, at a random place. z is the offset from it, and r that offset rotated."""
    centre = rng.uniform(0.2, 0.8, dim) if centre is None else centre
    rotation = ortho_group.rvs(dim, random_state=rng)
    ramp = rng.permutation(np.linspace(0, 1, dim))
    pitch = rng.uniform(0.7, 1.4, dim)

    def uneven(z: Array) -> Array:
        """Stretched by up to a tenth, at every scale, so that no quadratic fits exactly."""
        return z * (1 + 0.08 * np.sin(6 * pitch * np.log(np.abs(z) + 1e-30) + (z > 0)))

    def ripples(z: Array) -> Array:
        return (z**2 + 6 * np.sin(2.5 * pitch * z) ** 2).sum(axis=-1)

    def fractal(z: Array) -> Array:
        """Ripples on ripples."""
        return np.sum([np.sin(2.7**k * pitch * z) ** 2 / 1.8**k for k in range(7)], axis=0).sum(axis=-1)

    shapes: dict[str, Callable[[Array, Array], Array]] = {
        "ellipsoid": lambda z, r: uneven(r) ** 2 @ 1e5**ramp,
        "quadratic": lambda z, r: r**2 @ 1e3**ramp,
        "axes": lambda z, r: uneven(z) ** 2 @ 1e5**ramp,
        "disc": lambda z, r: uneven(r) ** 2 @ np.where(ramp == 1, 1e5, 1),
        "needle": lambda z, r: (r + 0.2 * np.logaddexp(0, r) ** 2 * np.tanh(r) ** 2) ** 2 @ np.where(ramp, 1e5, 1),
        "bends": lambda z, r: (30 * (r[..., 1:] - 0.4 * r[..., :-1] ** 2 - r[..., :-1]) ** 2).sum(-1) + r**2 @ pitch,
        "ridge": lambda z, r: r[..., 0] ** 2 + 50 * np.sqrt(r[..., 1:] ** 2 @ 8 ** ramp[1:]),
        "powers": lambda z, r: np.sqrt((np.abs(r) ** (2 + 3 * ramp)).sum(axis=-1)),
        "lopsided": lambda z, r: (np.where(r > 0, 1000, 1) * r**2) @ pitch,
        "largest": lambda z, r: np.abs(z * pitch).max(axis=-1),
        "kinks": lambda z, r: np.abs(r) @ 10**ramp,
        "terraces": lambda z, r: np.round(2 * r) ** 2 @ 30**ramp,
        "ripples": lambda z, r: ripples(z),
        "wavy": lambda z, r: ((pitch * uneven(z)) ** 2 + 20 * np.sin(3.3 * pitch * uneven(z)) ** 2).sum(axis=-1),
        "turned": lambda z, r: ripples(r),
        "cone": lambda z, r: np.sqrt(np.linalg.norm(r, axis=-1)) * (2 + np.sin(7 * np.abs(r) ** 0.5).mean(axis=-1)),
        "fractal": lambda z, r: fractal(r) + 0.01 * z**2 @ pitch,
        "walls": lambda z, r: ripples(z) + (np.maximum(np.abs(r) - 1, 0) ** 4).sum(axis=-1) * 1e3,
        "grainy": lambda z, r: z**2 @ pitch + (z**2 @ pitch) ** 2 / 10 + np.sin(1e4 * z @ pitch) ** 2,
    }
    shape = shapes[family]
    return lambda x: shape(10 * (x - centre), 10 * (x - centre) @ rotation)
