"""Shortcuts for Optuna's GP sampler, which change only the rounding of what it computes."""

import contextlib
import inspect
from collections.abc import Iterator
from typing import Any

import numpy as np

from usea.numerics.compiled import compiled
from usea.shared.checks import require
from usea.shared.types import Array

from ._common import replaced

SCREENING = 1000  # candidates: a batch this large only serves to choose where the local searches start
CHECKED_RELEASES = ("5.1.",)  # of Optuna, whose model and priors the gradients in closed form are known to match
EHVI_ARGUMENTS = ["Y_post", "non_dominated_box_lower_bounds", "non_dominated_box_intervals"]


@contextlib.contextmanager
def shortcuts(sampler: Any) -> Iterator[None]:
    """Each is left out where a release of Optuna lacks what it replaces."""
    _skip_device_hook(sampler)
    acqf = require("optuna._gp.acqf", "peers")
    original = getattr(acqf, "logehvi", None)
    known = original and list(inspect.signature(original).parameters) == EHVI_ARGUMENTS and hasattr(acqf, "_EPS")
    with contextlib.ExitStack() as stack:
        if known:
            stack.enter_context(replaced(acqf, "logehvi", _with_compiled_screening(original, acqf._EPS)))
        if require("optuna", "peers").__version__.startswith(CHECKED_RELEASES):
            from . import _optuna_gradients as own

            stack.enter_context(replaced(own.gp, "fit_kernel_params", own.with_own_gradient(own.gp.fit_kernel_params)))
            for kind in (acqf.LogEI, acqf.LogCEI):
                stack.enter_context(replaced(kind, "eval_acqf", own.constrained_improvement))
        yield


def _skip_device_hook(sampler: Any) -> None:
    """The GP sampler pins torch to the CPU by a hook that sends every tensor operation through Python."""
    torch = require("torch", "hebo")
    suggest: Any = getattr(sampler, "_sample_relative_impl", None)

    def without_hook(*arguments: Any) -> Any:
        with torch._C.DisableTorchFunction():
            return suggest(*arguments)

    if suggest and torch.get_default_device().type == "cpu":
        sampler._sample_relative_impl = without_hook


def _with_compiled_screening(logehvi: Any, least_side: float) -> Any:
    """Optuna holds every candidate, sample and box in one tensor, which takes gigabytes for three objectives.

    A loop differs from it by rounding only. The local searches, which give the suggestion, still use Optuna's code.
    """
    torch, signature = require("torch", "hebo"), inspect.signature(logehvi)

    def screened(*positional: Any, **named: Any) -> Any:
        samples, corners, sides = signature.bind(*positional, **named).args
        if samples.requires_grad or samples.ndim != 3 or len(samples) < SCREENING:
            return logehvi(samples, corners, sides)
        by_objective = np.ascontiguousarray(samples.numpy().transpose(0, 2, 1))
        return torch.from_numpy(np.log(mean_gains(by_objective, corners.numpy(), sides.numpy(), least_side)))

    return screened


@compiled()
def mean_gains(samples: Array, corners: Array, sides: Array, least_side: float) -> Array:
    """Each candidate's gain in hypervolume, averaged over its samples (Daulton et al., 2020, equation 1).

    `samples` has the shape (candidates, objectives, samples), and the objectives are maximised. The boxes, each with
    its lower corner and its sides, fill the space that the front does not dominate.
    """
    candidates, objectives, count = samples.shape
    means, volumes, gains = np.empty(candidates), np.empty(count), np.empty(count)
    for candidate in range(candidates):
        gains[:] = 0.0
        for box in range(len(corners)):
            volumes[:] = 1.0
            for objective in range(objectives):
                values, corner, side = samples[candidate, objective], corners[box, objective], sides[box, objective]
                for i in range(count):
                    volumes[i] *= min(max(values[i] - corner, least_side), side)
            for i in range(count):
                gains[i] += volumes[i]
        means[candidate] = gains.mean()
    return means
