"""The suite `unseen`. Its problems come from others' packages, by a rule that was fixed beforehand.

- CEC 2017 (Awad et al., 2016): every function with an odd number, at 10, 30, 10 and 50 variables in turn.
- MA-BBOB (Vermetten et al., 2023): the instances 1 to 12, at 3, 5, 10 and 20 variables in turn.
- BoTorch: each test function of real variables in a box that no other suite holds. Dixon-Price has 20 variables.
- CEC 2011 (Das and Suganthan, 2010): each real model of 2 to 50 variables that the suite `cec2011` does not hold.

In that order, the problems get 10, 20 and 40 evaluations a variable in turn, rounded to the nearest of `BUDGETS`.
"""

import itertools
import zlib
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from usea.shared.checks import check_choice, require
from usea.shared.types import Array

from ._base import Problem
from ._cec2011 import numbered_model
from ._small import MOST_CUT

BUDGETS = (30, 50, 100, 200, 300, 500)
EVALUATIONS_A_VARIABLE = (10, 20, 40)
MOST_TRIM = 0.05  # of a real model's range, at each end


def _cec2017(number: int, dim: int, rng: np.random.Generator) -> Problem:
    """Build a function of CEC 2017. Its optimum lies within ±80, and so stays in the box."""
    function = require("minionpy", "suites").CEC2017Functions(number, dim)
    shift = rng.uniform(-20, 20, dim)
    return Problem(lambda x: function([(x + shift).tolist()])[0] - function.f_opt, np.tile([-100.0, 100.0], (dim, 1)))


def _many_affine(instance: int, dim: int, rng: np.random.Generator) -> Problem:
    many_affine = require("ioh", "suites").problem.ManyAffine
    own = many_affine(instance, dim)
    function = many_affine(rng.uniform(-4, 4, dim).tolist(), list(own.weights), list(own.instances), dim)
    return Problem(lambda x: function(x.tolist()), np.tile([-5.0, 5.0], (dim, 1)))


def _botorch(name: str, dim: int, rng: np.random.Generator) -> Problem:
    """Build a test function of BoTorch. Each side of its box moves towards the optimum, as in the suite `small`."""
    kind = getattr(require("botorch.test_functions", "rivals"), name)
    torch = require("torch", "rivals")
    function = kind(dim) if name == "DixonPrice" else kind()
    sign = 1 if function.is_minimization_problem else -1
    sides = function.bounds.numpy().T
    sides = sides + rng.uniform(0, MOST_CUT, sides.shape) * (function.optimizers[0].numpy()[:, None] - sides)

    def evaluate(x: Array) -> float:
        return max(0.0, sign * (float(function.evaluate_true(torch.tensor(x))) - function.optimal_value))

    return Problem(evaluate, sides)


def _real_model(number: int, dim: int, rng: np.random.Generator) -> Problem:
    model = numbered_model(number)
    trims = rng.uniform(0, MOST_TRIM, (dim, 2)) * np.diff(model.bounds) * [1, -1]
    return Problem(model.function, model.bounds + trims)


class Entry(NamedTuple):
    build: Callable[..., Problem]
    key: int | str  # by which its package knows it
    dim: int


WITH_OPTIMUM = {
    **{
        f"CEC17-f{number:02}": Entry(_cec2017, number, dim)
        for number, dim in zip(range(1, 30, 2), itertools.cycle([10, 30, 10, 50]))
    },
    **{
        f"MA-BBOB-{instance:02}": Entry(_many_affine, instance, dim)
        for instance, dim in zip(range(1, 13), itertools.cycle([3, 5, 10, 20]))
    },
    "Beale": Entry(_botorch, "Beale", 2),
    "Bukin": Entry(_botorch, "Bukin", 2),
    "Cosine-8": Entry(_botorch, "Cosine8", 8),
    "Dixon-Price": Entry(_botorch, "DixonPrice", 20),
    "Drop-wave": Entry(_botorch, "DropWave", 2),
    "Holder-table": Entry(_botorch, "HolderTable", 2),
    "Three-hump-camel": Entry(_botorch, "ThreeHumpCamel", 2),
}
ENTRIES = WITH_OPTIMUM | {
    "FM-sound": Entry(_real_model, 1, 6),
    "Tersoff-SiC": Entry(_real_model, 6, 30),
    "Grid-expansion": Entry(_real_model, 8, 7),
    "Antenna-array": Entry(_real_model, 10, 12),
    "Dispatch-6": Entry(_real_model, 13, 6),
    "Dispatch-13": Entry(_real_model, 14, 13),
    "Dispatch-15": Entry(_real_model, 15, 15),
    "Dispatch-40": Entry(_real_model, 16, 40),
}


def budgets() -> dict[str, int]:
    """Return each problem's number of evaluations. Halfway between two budgets, it is the smaller."""
    pairs = zip(ENTRIES.items(), itertools.cycle(EVALUATIONS_A_VARIABLE))
    return {name: min(BUDGETS, key=lambda budget: abs(budget - each * entry.dim)) for (name, entry), each in pairs}


def unseen(name: str, seed: int = 1) -> Problem:
    """Return a problem of the suite `unseen`, such as "CEC17-f05" or "MA-BBOB-03", at its own dimension.

    The seed moves the optimum within the box. Values are distances above it, except for the real models.

    >>> len(usea.problems.unseen("MA-BBOB-03").bounds)
    10
    """
    check_choice("problem", name, ENTRIES)
    build, key, dim = ENTRIES[name]
    return build(key, dim, np.random.default_rng([seed, zlib.crc32(name.encode())]))
