"""BoTorch's default Gaussian process with log expected improvement (Ament et al., 2023).

The model, its fit and the search of the acquisition function are the library's. The loop around them is ours, and is
plainer than that of `ax`.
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
    noisy: bool = False,
    x0: Array | None = None,
) -> Array | None:
    """Begin with `start` points of a Sobol sequence. Each later point is the best of `restarts` gradient searches.

    With an earlier study or a cheap level the model is the multi-task one. A quarter of the budget then goes to a Sobol
    sequence on that level.

    Under noise the improvement is the noisy one, and it returns the evaluated point that its model rates best.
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
    if x0 is not None:
        X[0] = objective.to_unit(x0)
    with torch.random.fork_rng(devices=[]), contextlib.suppress(Spent):
        torch.manual_seed(seed)
        f = np.array([objective.finite_unit(u) for u in X])
        while objective.left:
            u = _next_point(_fitted_model(X, f, source), X, f, noisy, restarts, samples)
            X, f = np.vstack([X, u]), np.append(f, objective.finite_unit(u))
        if noisy:
            means = _fitted_model(X, f, source).posterior(torch.tensor(X)).mean
            return objective.point(X[int(means.argmax())])
    return None


def _fitted_model(X: Array, f: Array, source: tuple[Array, Array] | None) -> Any:
    """Return a model of the negated values, since the library maximises."""
    import torch
    from botorch.exceptions import InputDataWarning, ModelFittingError
    from botorch.fit import fit_gpytorch_mll
    from botorch.models import MultiTaskGP, SingleTaskGP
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
    return model.eval()


def _next_point(model: Any, X: Array, f: Array, noisy: bool, restarts: int, samples: int) -> Array:
    import torch
    from botorch.acquisition import LogExpectedImprovement, qLogNoisyExpectedImprovement
    from botorch.optim import optimize_acqf

    improvement: Any
    if noisy:
        improvement = qLogNoisyExpectedImprovement(model, torch.tensor(X))
    else:
        improvement = LogExpectedImprovement(model, best_f=torch.tensor(-f.min()))
    cube = torch.tensor(np.repeat([[0.0], [1.0]], X.shape[1], axis=1))
    return optimize_acqf(improvement, cube, q=1, num_restarts=restarts, raw_samples=samples)[0].numpy()[0]
