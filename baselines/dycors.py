"""DYCORS (Regis and Shoemaker, 2013): an RBF with dynamic coordinate search, through `soogo`."""

import contextlib
from collections.abc import Iterator

import numpy as np
from scipy.spatial.distance import cdist

from usea.shared.checks import check_flag, require
from usea.shared.types import Array, Objective

from ._common import Budgeted, global_numpy_seed, replaced, with_restarts


def solve(fun: Objective, bounds: Array, budget: int, seed: int, shortcuts: bool = True) -> None:
    """`shortcuts` saves about a sixth of the time and leaves every point the same, bit for bit."""
    check_flag("shortcuts", shortcuts)
    soogo = require("soogo", "peers")
    objective, rng = Budgeted(fun, bounds, budget), np.random.default_rng(seed)

    def attempt() -> None:
        # The library's schedule needs room for its start design; the budget ends the run in any case.
        evaluations = max(objective.left, 2 * objective.dim + 4)
        soogo.dycors(objective.rows, [[0.0, 1.0]] * objective.dim, evaluations, seed=int(rng.integers(2**31)))

    with global_numpy_seed(seed), _shared_distances() if shortcuts else contextlib.nullcontext():
        with_restarts(objective, attempt)


@contextlib.contextmanager
def _shared_distances() -> Iterator[None]:
    """soogo measures its candidates' distances twice a step, to predict and to score. Keep the first result."""
    model, acquisition = (
        require(f"soogo.{name}", "peers") for name in ("model.rbf", "acquisition.weighted_acquisition")
    )
    last: list[Array] = []

    def remembered(A: Array, B: Array) -> Array:
        if not (last and np.array_equal(A, last[0]) and np.array_equal(B, last[1])):
            last[:] = np.array(A), np.array(B), cdist(A, B)
        return last[2]

    with replaced(model, "cdist", remembered), replaced(acquisition, "cdist", remembered):
        yield
