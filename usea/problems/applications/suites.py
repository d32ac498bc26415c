"""Choose, split and score the applied problems. These rules were fixed before USEA+ was tuned on any of them.

`data/applied.csv` lists the candidates: models of 2 to 100 variables that run offline in about 10 ms or less, with at
most four equalities, and two tables for each learner that is tuned. Each plain model or laboratory table of up to 10
variables also has a noisy version. A candidate is left out if its best known point is a corner of the box, or if random
search usually finds that point.

All versions of one model lie on one side. The models that earlier tuning had met go to `applied_train`. The others are
sorted by kind and name, and dealt out in turn, first to `applied_test`.

An equality h = 0 is met where |h| is at most 1e-4, as in the competition CEC 2020.

`scripts/applied_references.py` measures each best known value, and the median gap to it that random search leaves.
"""

import csv
import itertools
import math
import zlib
from importlib import resources
from typing import NamedTuple

import numpy as np

from usea.shared.checks import check_choice
from usea.shared.types import Array

from .._base import Problem
from .models import model_problem

BUDGETS = (30, 50, 100, 200)
EVALUATIONS_A_VARIABLE = 12
MET = "met"  # in place of a model's name, where earlier tuning had met it
NOISE = 0.5  # the deviation of the noise that we add, over random search's gap
FLOOR, CEILING = 1e-4, 100.0  # of a score


class Entry(NamedTuple):
    model: str
    kind: str  # plain, constrained, mixed, rough or noisy
    source: str  # its name in `bocode`
    integers: str  # a range of variables that the model rounds, such as 0:3
    dim: int
    best: float  # the best known value
    random_gap: float  # infinite if random search usually finds no feasible point

    @property
    def budget(self) -> int:
        return budget_of(self.dim)


def budget_of(dim: int) -> int:
    return min(BUDGETS, key=lambda budget: abs(budget - EVALUATIONS_A_VARIABLE * dim))


def _entries() -> dict[str, Entry]:
    with resources.files("usea.problems").joinpath("data/applied.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["corner"] == "False" and float(row["random_gap"]) > 0]
    texts = ("model", "kind", "source", "integers")
    return {
        row["name"]: Entry._make([*map(row.get, texts), int(row["dim"]), float(row["best"]), float(row["random_gap"])])
        for row in rows
    }


def _test_models() -> set[str]:
    """Return every other model. Its kind is that of its first version."""
    kinds = {entry.model: entry.kind for entry in reversed(ENTRIES.values()) if entry.model != MET}
    return set(itertools.islice(sorted(kinds, key=lambda model: (kinds[model], model)), 0, None, 2))


ENTRIES = _entries()
TEST = [name for name, entry in ENTRIES.items() if entry.model in _test_models()]
TRAIN = [name for name, entry in ENTRIES.items() if entry.model not in _test_models()]


def applied(name: str, seed: int = 1) -> Problem:
    """Return a problem of the suite `applied_train` or `applied_test`, such as "Refrigeration" or "Rover".

    Each has its own dimension. `seed` seeds only the normal noise that we add to those whose names end in "-noisy".

    >>> usea.problems.applied("Refrigeration").n_constraints
    15
    """
    check_choice("problem", name, [*TRAIN, *TEST])
    entry = ENTRIES[name]
    exact = exact_problem(entry.kind, entry.source, entry.integers)
    if entry.kind != "noisy":
        return exact
    rng = np.random.default_rng([seed, zlib.crc32(name.encode())])
    deviation = NOISE * entry.random_gap
    return Problem(lambda x: exact(x) + deviation * rng.standard_normal(), exact.bounds, noise_free=exact.function)


def exact_problem(kind: str, source: str, integers: str) -> Problem:
    """Return an entry's problem, without any noise."""
    return model_problem(source, kind == "mixed", range(*map(int, (integers or "0:0").split(":"))))


def score(name: str, values: Array) -> Array:
    """Return the gaps from final values to the best known one, over random search's gap. Lower is better.

    Where random search finds no feasible point, the unit is the best value's own size. A run without a feasible point
    has an infinite value, and so gets the `CEILING`.
    """
    entry = ENTRIES[name]
    unit = entry.random_gap if math.isfinite(entry.random_gap) else abs(entry.best)
    return np.clip(np.nan_to_num((values - entry.best) / unit, nan=CEILING), FLOOR, CEILING)
