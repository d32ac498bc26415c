"""TuRBO-1 (Eriksson, Pearce, Gardner, Turner and Poloczek, 2019): Thompson sampling in one trust region.

BoTorch has no class for it. The trust region is our version; the GP, its fit and its samples are BoTorch's.
"""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.stats import qmc

from usea.shared.checks import check_count, require
from usea.shared.types import Array, Objective
from usea.space.designs import latin_hypercube

from ._common import Budgeted, with_restarts

FIRST_SIDE, LEAST_SIDE, LARGEST_SIDE = 0.8, 2.0**-7, 1.6  # of the trust region, as shares of the box
SUCCESSES_TO_GROW = 3
LEAST_GAIN = 1e-3  # relative to the best value, for a batch to count as a success
MOVED_COORDINATES = 20  # of the centre, on average, in a candidate
CHUNK = 125  # candidates whose random features fit the processor's cache
LENGTH_SCALES, SIGNAL_VARIANCES, NOISE_VARIANCES = (0.005, 2.0), (0.05, 20.0), (5e-4, 0.2)


def solve(fun: Objective, bounds: Array, budget: int, seed: int, batch: int = 10, fit_steps: int = 10) -> None:
    """`fit_steps` limits the L-BFGS-B iterations of a fit, which starts from the hyperparameters of the last one."""
    check_count("batch", batch, 1, 100)
    check_count("fit_steps", fit_steps)
    require("botorch", "rivals")
    torch = require("torch", "rivals")
    objective, rng = Budgeted(fun, bounds, budget), np.random.default_rng(seed)

    def attempt() -> None:
        X = latin_hypercube(2 * objective.dim, objective.dim, rng)
        f = np.array([objective.finite_unit(u) for u in X])
        region = TrustRegion(failures_to_shrink=math.ceil(max(4, objective.dim) / batch))
        model = Model(objective.dim, fit_steps)
        while objective.left and region.side >= LEAST_SIDE:
            model.fit(X, f)
            candidates = region.candidates(X[f.argmin()], model.length_scales, rng)
            chosen = candidates[_distinct_minima(model.samples(candidates, batch))]
            values = np.array([objective.finite_unit(u) for u in chosen])
            region.update(values.min() < f.min() - LEAST_GAIN * abs(f.min()))
            X, f = np.concatenate([X, chosen]), np.concatenate([f, values])

    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(seed)
        with_restarts(objective, attempt)


@dataclass
class TrustRegion:
    """A box around the best point, which doubles after a streak of successes and halves after one of failures."""

    failures_to_shrink: int
    side: float = FIRST_SIDE
    successes: int = 0
    failures: int = 0

    def update(self, success: bool) -> None:
        self.successes, self.failures = (self.successes + 1, 0) if success else (0, self.failures + 1)
        if self.successes == SUCCESSES_TO_GROW:
            self.side, self.successes = min(2 * self.side, LARGEST_SIDE), 0
        elif self.failures == self.failures_to_shrink:
            self.side, self.failures = self.side / 2, 0

    def candidates(self, centre: Array, length_scales: Array, rng: np.random.Generator) -> Array:
        """The centre with some coordinates from a Sobol sequence. The box is stretched by the length scales."""
        dim = len(centre)
        count = min(100 * dim, 5000)
        half = 0.5 * self.side * length_scales / np.exp(np.log(length_scales).mean())
        lower, upper = np.clip([centre - half, centre + half], 0, 1)
        spread = qmc.Sobol(dim, rng=rng).random_base2(math.ceil(math.log2(count)))[:count]
        moved = rng.random((count, dim)) < MOVED_COORDINATES / dim
        still = np.flatnonzero(~moved.any(axis=1))
        moved[still, rng.integers(dim, size=len(still))] = True
        return np.where(moved, lower + spread * (upper - lower), centre)


class Model:
    """A GP with a constant mean and a Matérn 5/2 kernel with a length scale for each variable."""

    def __init__(self, dim: int, fit_steps: int) -> None:
        from gpytorch import constraints, kernels, likelihoods, means

        def within(limits: tuple[float, float], start: float) -> Any:
            """Bounds that L-BFGS-B keeps itself, so that a parameter can leave them again in the next fit."""
            return constraints.Interval(*limits, transform=None, initial_value=start)

        matern = kernels.MaternKernel(2.5, ard_num_dims=dim, lengthscale_constraint=within(LENGTH_SCALES, 0.5))
        self._parts: dict[str, Any] = {
            "mean_module": means.ConstantMean(),
            "covar_module": kernels.ScaleKernel(matern, outputscale_constraint=within(SIGNAL_VARIANCES, 1.0)),
            "likelihood": likelihoods.GaussianLikelihood(noise_constraint=within(NOISE_VARIANCES, 0.005)),
        }
        self._fit_steps = fit_steps

    @property
    def length_scales(self) -> Array:
        return self._parts["covar_module"].base_kernel.lengthscale.detach().numpy().ravel()

    def fit(self, X: Array, f: Array) -> None:
        import torch
        from botorch.exceptions import BotorchWarning
        from botorch.models import SingleTaskGP
        from botorch.optim.fit import fit_gpytorch_mll_scipy
        from gpytorch.mlls import ExactMarginalLogLikelihood

        with warnings.catch_warnings(action="ignore", category=BotorchWarning):  # of flat values, or the step limit
            self._gp: Any = SingleTaskGP(torch.tensor(X), torch.tensor(f)[:, None], **self._parts)
            likelihood = ExactMarginalLogLikelihood(self._gp.likelihood, self._gp).train()
            fit_gpytorch_mll_scipy(likelihood, options={"maxiter": self._fit_steps})
        self._gp.eval()

    def samples(self, candidates: Array, count: int) -> Array:
        """Return `count` rows of noisy values at the candidates, as TuRBO's authors draw them.

        Each row is a function drawn from the posterior by Matheron's rule (Wilson et al., 2020), plus the fitted noise.
        """
        import torch
        from botorch.sampling.pathwise import draw_matheron_paths

        with torch.no_grad():
            paths = draw_matheron_paths(self._gp, torch.Size([count]))
            values = torch.cat([paths(chunk) for chunk in torch.tensor(candidates).split(CHUNK)], dim=-1)
            noise = self._gp.likelihood.noise.sqrt() * self._gp.outcome_transform.stdvs
            return (values + noise * torch.randn_like(values)).numpy()


def _distinct_minima(samples: Array) -> list[int]:
    """Where each sample is least, among the candidates that no earlier sample chose."""
    chosen: list[int] = []
    for sample in samples:
        sample[chosen] = np.inf
        chosen.append(int(sample.argmin()))
    return chosen
