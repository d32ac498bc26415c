"""BoTorch's default Gaussian process with log expected improvement (Ament et al., 2023), as Ax's users get them.

The model, its fit and the search of the acquisition function are the library's. The loop around them is ours.
"""

import contextlib
import warnings
from typing import Any

import numpy as np
from scipy.stats import qmc

from usea.shared.checks import FallbackWarning, check_count, require
from usea.shared.types import Array

from ._common import Budgeted, Spent, finite


def solve(
    fun: Any,
    bounds: Array,
    budget: int,
    seed: int,
    start: int = 5,
    restarts: int = 20,
    samples: int = 1024,
    cheap_cost: float | None = None,
    related: tuple[Array, Array] | None = None,
) -> None:
    """Begin with `start` points of a Sobol sequence. Each later point is the best of `restarts` gradient searches.

    With an earlier study or a cheap level the model is the multi-task one. A quarter of the budget then goes to a Sobol
    sequence on that level.
    """
    check_count("start", start, 2)
    check_count("restarts", restarts)
    check_count("samples", samples, restarts)
    require("botorch", "rivals")
    torch = require("torch", "rivals")
    share = budget // 4 if cheap_cost else 0
    objective, source = Budgeted(fun, bounds, budget - share), None
    if cheap_cost and share:
        count = int(share / cheap_cost + 1e-9)
        level, U = (
            Budgeted(fun.cheap, bounds, count),
            qmc.Sobol(objective.dim, rng=seed).random_base2(count.bit_length()),
        )
        source = U[:count], finite(level.rows(U[:count]))
    elif related:
        own = related[0][:, bounds[:, 0] < bounds[:, 1]]
        source = (own - objective.lower) / (objective.upper - objective.lower), related[1]
    X = qmc.Sobol(objective.dim, rng=seed).random_base2(start.bit_length())[:start]
    with torch.random.fork_rng(devices=[]), contextlib.suppress(Spent):
        torch.manual_seed(seed)
        f = np.array([objective.finite_unit(u) for u in X])
        while objective.left:
            u = _next_point(X, f, restarts, samples, source)
            X, f = np.vstack([X, u]), np.append(f, objective.finite_unit(u))


def _next_point(X: Array, f: Array, restarts: int, samples: int, source: tuple[Array, Array] | None) -> Array:
    import torch
    from botorch.acquisition import LogExpectedImprovement
    from botorch.exceptions import InputDataWarning, ModelFittingError
    from botorch.fit import fit_gpytorch_mll
    from botorch.models import MultiTaskGP, SingleTaskGP
    from botorch.optim import optimize_acqf
    from gpytorch.mlls import ExactMarginalLogLikelihood

    with warnings.catch_warnings(action="ignore", category=InputDataWarning):  # of values that are all the same
        model = SingleTaskGP(torch.tensor(X), torch.tensor(-f)[:, None])
        if source:
            points = np.column_stack([np.vstack([X, source[0]]), np.repeat([0, 1], [len(X), len(source[0])])])
            values = torch.tensor(-np.append(f, source[1]))[:, None]
            model = MultiTaskGP(torch.tensor(points), values, task_feature=-1, output_tasks=[0])
    try:
        fit_gpytorch_mll(ExactMarginalLogLikelihood(model.likelihood, model))
    except ModelFittingError:
        warnings.warn("the fit failed, so the model kept its first hyperparameters", FallbackWarning, stacklevel=2)
    improvement = LogExpectedImprovement(model.eval(), best_f=torch.tensor(-f.min()))
    cube = torch.tensor(np.repeat([[0.0], [1.0]], X.shape[1], axis=1))
    return optimize_acqf(improvement, cube, q=1, num_restarts=restarts, raw_samples=samples)[0].numpy()[0]
