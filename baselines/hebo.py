"""HEBO (Cowen-Rivers et al., 2022) at the library's defaults."""

import contextlib
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from usea._checks import FallbackWarning, check_flag, require
from usea._types import Array, Objective

from ._common import Budgeted, global_numpy_seed, paper_model


def solve(fun: Objective, bounds: Array, budget: int, seed: int, model: str = "auto", shortcuts: bool = True) -> None:
    """`shortcuts` halves the time of a step and leaves every suggestion the same, bit for bit."""
    check_flag("shortcuts", shortcuts)
    objective = Budgeted(fun, bounds, budget)
    model = paper_model(model, objective.dim)
    hebo, torch = require("hebo.optimizers.hebo", "hebo"), require("torch", "hebo")
    names = [f"x{i}" for i in range(objective.dim)]
    space = hebo.DesignSpace().parse(
        [
            {"name": name, "type": "num", "lb": lower, "ub": upper}
            for name, lower, upper in zip(names, objective.lower, objective.upper, strict=True)
        ]
    )
    # `scramble_seed` covers the Sobol start alone; the rest draws from numpy, torch and pymoo.
    with global_numpy_seed(seed), torch.random.fork_rng(devices=[]), _patched_pymoo(seed, shortcuts):
        torch.manual_seed(seed)
        optimiser = hebo.HEBO(space, model_name=model, scramble_seed=seed)
        while objective.left:
            if len(optimiser.y) >= optimiser.rand_sample and np.ptp(optimiser.y) == 0:
                warnings.warn("all values are equal, so HEBO skips its output warping", FallbackWarning, stacklevel=2)
            suggestion = optimiser.suggest()
            value = objective.finite(suggestion[names].to_numpy(dtype=float)[0])
            optimiser.observe(suggestion, np.array([[value]]))


@contextlib.contextmanager
def _patched_pymoo(seed: int, shortcuts: bool) -> Iterator[None]:
    """HEBO calls pymoo without a seed and offers no way to pass one, so wrap that call for the run."""
    module: Any = require("hebo.acq_optimizers.evolution_optimizer", "hebo")
    minimize, duplicates = module.minimize, module.MixedVariableDuplicateElimination
    rng = np.random.default_rng(seed)
    module.minimize = lambda *args, **options: minimize(*args, seed=int(rng.integers(2**31)), **options)
    if shortcuts:
        module.MixedVariableDuplicateElimination = type("Hashed", (duplicates,), {"_do": _mark_duplicates})
    try:
        yield
    finally:
        module.minimize, module.MixedVariableDuplicateElimination = minimize, duplicates


def _mark_duplicates(_: Any, population: Any, other: Any, marks: Array) -> Array:
    """pymoo's duplicate test with a set in place of its double loop. Of equal members the last one stays."""
    seen = set() if other is None else {tuple(member.X.values()) for member in other}
    for i in reversed(range(len(population))):
        key = tuple(population[i].X.values())
        marks[i] |= key in seen
        if other is None:
            seen.add(key)
    return marks
