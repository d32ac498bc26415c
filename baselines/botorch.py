"""BoTorch's default Gaussian process with log expected improvement (Ament et al., 2023), as Ax's users get them.

The model, its fit and the search of the acquisition function are the library's. The loop around them is ours.
"""

import contextlib
import warnings

import numpy as np
from scipy.stats import qmc

from usea.shared.checks import FallbackWarning, check_count, require
from usea.shared.types import Array, Objective

from ._common import Budgeted, Spent


def solve(
    fun: Objective, bounds: Array, budget: int, seed: int, start: int = 5, restarts: int = 20, samples: int = 1024
) -> None:
    """Begin with `start` points of a Sobol sequence. Each later point is the best of `restarts` gradient searches."""
    check_count("start", start, 2)
    check_count("restarts", restarts)
    check_count("samples", samples, restarts)
    require("botorch", "rivals")
    torch = require("torch", "rivals")
    objective = Budgeted(fun, bounds, budget)
    X = qmc.Sobol(objective.dim, rng=seed).random_base2(start.bit_length())[:start]
    with torch.random.fork_rng(devices=[]), contextlib.suppress(Spent):
        torch.manual_seed(seed)
        f = np.array([objective.finite_unit(u) for u in X])
        while objective.left:
            u = _next_point(X, f, restarts, samples)
            X, f = np.vstack([X, u]), np.append(f, objective.finite_unit(u))


def _next_point(X: Array, f: Array, restarts: int, samples: int) -> Array:
    import torch
    from botorch.acquisition import LogExpectedImprovement
    from botorch.exceptions import InputDataWarning, ModelFittingError
    from botorch.fit import fit_gpytorch_mll
    from botorch.models import SingleTaskGP
    from botorch.optim import optimize_acqf
    from gpytorch.mlls import ExactMarginalLogLikelihood

    with warnings.catch_warnings(action="ignore", category=InputDataWarning):  # of values that are all the same
        model = SingleTaskGP(torch.tensor(X), torch.tensor(-f)[:, None])
    try:
        fit_gpytorch_mll(ExactMarginalLogLikelihood(model.likelihood, model))
    except ModelFittingError:
        warnings.warn("the fit failed, so the model kept its first hyperparameters", FallbackWarning, stacklevel=2)
    improvement = LogExpectedImprovement(model.eval(), best_f=torch.tensor(-f.min()))
    cube = torch.tensor(np.repeat([[0.0], [1.0]], X.shape[1], axis=1))
    return optimize_acqf(improvement, cube, q=1, num_restarts=restarts, raw_samples=samples)[0].numpy()[0]
