"""Generated lab screens, on which the search among options is tuned. The seed draws each.

A screen crosses three or four lists of options with up to two short lists of levels. Each option has a few hidden
properties, from which its effects follow. Its descriptors are many noisy mixtures of those, and of properties that have
no effect.
"""

import itertools
import zlib
from collections.abc import Mapping

import numpy as np

from usea import Choice
from usea.problems import Problem
from usea.shared.types import Array

HIDDEN, IDLE = 3, 5  # properties of an option that matter, and that do not
COLUMNS = 60  # of descriptors


def screen(name: str, seed: int, descriptors: str = "none") -> Problem:
    """Return a screen whose values are the gap to its best yield. Whatever follows a hyphen in the name is a label.

    In "additive" the options' effects add up. "paired" adds an effect for each pair of options, and "gated" turns that
    into a yield which is mostly near 0. `descriptors` are "none", "useful" or "useless".
    """
    family = name.partition("-")[0]
    rng = np.random.default_rng([seed, zlib.crc32(family.encode())])
    sizes = [int(rng.integers(8, 20)), *rng.integers(3, 8, rng.integers(2, 4))]
    hidden = [rng.standard_normal((size, HIDDEN)) for size in sizes]
    levels = [np.linspace(-1, 1, 3)[:, None] for _ in range(5 - len(sizes))]
    table = _table([*hidden, *levels], 0.0 if family == "additive" else 0.35, rng)
    if family == "gated":
        table = 1 / (1 + np.exp(2 - 1.8 * table)) + 0.02 * rng.standard_normal(table.shape)
    variables = {}
    for i, properties in enumerate(hidden):
        features = _descriptors(properties * (descriptors == "useful"), rng)
        variables[f"list{i}"] = Choice(range(len(properties)), features=None if descriptors == "none" else features)
    variables |= {f"level{i}": Choice(range(3), ordered=True) for i in range(len(levels))}

    def gap(point: Mapping[str, int]) -> float:
        return float(table.max() - table[tuple(point[variable] for variable in variables)])

    return Problem(gap, variables)


def _table(properties: list[Array], pairs: float, rng: np.random.Generator) -> Array:
    """Return a value of unit deviation for each combination. Lists matter unequally, and levels matter less."""
    weights = [np.exp(0.5 * rng.standard_normal()) * (1 if own.shape[1] > 1 else 0.4) for own in properties]

    def effect(i: int) -> Array:
        own = properties[i]
        smooth = np.cos(own @ rng.normal(0, 0.7, (own.shape[1], 8)) + rng.uniform(0, 2 * np.pi, 8)).sum(axis=1)
        values = smooth / smooth.std() + 0.4 * rng.standard_normal(len(own))
        return weights[i] * (values - values.mean()).reshape([-1 if j == i else 1 for j in range(len(properties))])

    table = sum(map(effect, range(len(properties))), np.zeros(1))
    for i, j in itertools.combinations(range(len(properties)), 2):
        table = table + pairs * (effect(i) * effect(j) + effect(i) * effect(j)) / np.sqrt(weights[i] * weights[j])
    return (table - table.mean()) / table.std()


def _descriptors(properties: Array, rng: np.random.Generator) -> Array:
    causes = np.hstack([properties, rng.standard_normal((len(properties), IDLE)) * 0.6])
    mixed = causes @ rng.standard_normal((HIDDEN + IDLE, COLUMNS)) + 0.3 * rng.standard_normal((len(causes), COLUMNS))
    return mixed * 10 ** rng.uniform(-2, 3, COLUMNS)
