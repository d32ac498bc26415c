"""Optimisers for expensive black-box problems. `minimize` is the place to start."""

from typing import Any

from . import operators, problems, rules, surrogates
from .driving.campaign import Campaign
from .driving.evaluate import EvaluationError
from .driving.minimize import minimize
from .integrations.scipy_method import scipy_method
from .optimisers.base import SpaceExhaustedError
from .optimisers.plus.optimiser import USEAPlus
from .optimisers.usea import USEA
from .result.loading import load
from .shared.checks import FallbackWarning, InputWarning
from .shared.version import __version__ as __version__
from .space.variables import Choice, Fidelity, Integer, Real

# `OptunaSampler` is public too. It is not listed, because `from usea import *` must work without Optuna.
__all__ = [
    "USEA",
    "Campaign",
    "Choice",
    "EvaluationError",
    "FallbackWarning",
    "Fidelity",
    "InputWarning",
    "Integer",
    "Real",
    "SpaceExhaustedError",
    "USEAPlus",
    "load",
    "minimize",
    "operators",
    "problems",
    "rules",
    "scipy_method",
    "surrogates",
]


def __getattr__(name: str) -> Any:
    if name == "OptunaSampler":
        from .integrations.optuna_sampler import OptunaSampler

        return OptunaSampler
    raise AttributeError(f"module 'usea' has no attribute {name!r}")
