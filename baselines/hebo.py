"""HEBO (Cowen-Rivers et al., 2022) at the library's defaults.

HEBO pins numpy below 1.25 but runs on current numpy, so `scripts/setup hebo` installs it without its pins.
"""

import contextlib
import io
import warnings
from collections.abc import Iterator
from types import ModuleType
from typing import Any

import numpy as np

from usea.shared.checks import FallbackWarning, check_flag, require
from usea.shared.types import Array, Objective

from ._common import Budgeted, Spent, global_numpy_seed, paper_model, replaced


def solve(fun: Objective, bounds: Array, budget: int, seed: int, model: str = "auto", shortcuts: bool = True) -> None:
    """`shortcuts` halves the time of a step and leaves every suggestion the same, bit for bit."""
    check_flag("shortcuts", shortcuts)
    objective = Budgeted(fun, bounds, budget)
    model = paper_model(model, objective.dim)
    with warnings.catch_warnings():  # importing HEBO switches off every warning of the process
        hebo = require("hebo.optimizers.hebo", "hebo")
        torch = require("torch", "hebo")
    names = [f"x{i}" for i in range(objective.dim)]
    space = hebo.DesignSpace().parse(
        [
            {"name": name, "type": "num", "lb": lower, "ub": upper}
            for name, lower, upper in zip(names, objective.lower, objective.upper, strict=True)
        ]
    )
    # `scramble_seed` covers the Sobol start alone; the rest draws from numpy, torch and pymoo.
    with (
        global_numpy_seed(seed),
        torch.random.fork_rng(devices=[]),
        _patched_pymoo(seed, shortcuts),
        _gpytorchs_own_defaults(),
        contextlib.suppress(Spent),
    ):
        torch.manual_seed(seed)
        optimiser = hebo.HEBO(space, model_name=model, scramble_seed=seed)
        while objective.left:
            suggestion = _suggest(hebo, optimiser)
            value = objective.finite(suggestion[names].to_numpy(dtype=float)[0])
            optimiser.observe(suggestion, np.array([[value]]))


def _suggest(hebo: ModuleType, optimiser: Any) -> Any:
    """One suggestion, with a warning for each fallback that HEBO takes in silence or only prints."""
    get_model = hebo.get_model
    drawn = optimiser.sobol.num_generated
    targets = []

    def watched_model(*args: Any, **options: Any) -> Any:
        model = get_model(*args, **options)
        fit = model.fit

        def watched_fit(X: Any, Xe: Any, y: Any) -> None:
            targets.append(y.numpy().copy())
            fit(X, Xe, y)

        model.fit = watched_fit
        return model

    with replaced(hebo, "get_model", watched_model), contextlib.redirect_stdout(io.StringIO()) as printed:
        suggestion = optimiser.suggest()
    if targets:  # past the start design
        fallbacks = {
            "could not warp the values and modelled them as they are": (targets[-1] == np.float32(optimiser.y)).all(),
            "gave up a step of its GP's fit": "give up fitting" in printed.getvalue(),
            "replaced its GP's predictions by random ones": "random predictions" in printed.getvalue(),
            "found no new point and took a quasi-random one": optimiser.sobol.num_generated > drawn,
        }
        for text in (text for text, taken in fallbacks.items() if taken):
            warnings.warn(f"HEBO {text}", FallbackWarning, stacklevel=3)
    return suggestion


@contextlib.contextmanager
def _gpytorchs_own_defaults() -> Iterator[None]:
    """Undo what an import of BoTorch sets for the whole process, since that would move HEBO's points."""
    settings = require("gpytorch.settings", "hebo")
    with (
        settings.fast_computations(covar_root_decomposition=True, log_prob=True, solves=True),
        settings.cholesky_max_tries(3),
        settings.max_cholesky_size(800),
        settings.max_eager_kernel_size(512),
    ):
        yield


@contextlib.contextmanager
def _patched_pymoo(seed: int, shortcuts: bool) -> Iterator[None]:
    """HEBO calls pymoo without a seed and offers no way to pass one, so wrap that call for the run."""
    module: Any = require("hebo.acq_optimizers.evolution_optimizer", "hebo")
    minimize = module.minimize
    duplicates = module.MixedVariableDuplicateElimination
    rng = np.random.default_rng(seed)

    def seeded(*args: Any, **options: Any) -> Any:
        return minimize(*args, seed=int(rng.integers(2**31)), **options)

    if shortcuts:
        duplicates = type("Hashed", (duplicates,), {"_do": _mark_duplicates})
    with replaced(module, "minimize", seeded), replaced(module, "MixedVariableDuplicateElimination", duplicates):
        yield


def _mark_duplicates(_: Any, population: Any, other: Any, marks: Array) -> Array:
    """pymoo's duplicate test with a set in place of its double loop. Of equal members the last one stays."""
    seen = set() if other is None else {tuple(member.X.values()) for member in other}
    for i in reversed(range(len(population))):
        key = tuple(population[i].X.values())
        marks[i] |= key in seen
        if other is None:
            seen.add(key)
    return marks
