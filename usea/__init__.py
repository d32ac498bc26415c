"""Optimisers for expensive black-box problems. `minimize` is the place to start."""

from . import operators, problems, surrogates
from .driving.evaluate import EvaluationError
from .driving.minimize import minimize
from .optimisers.base import SpaceExhaustedError
from .optimisers.plus.optimiser import USEAPlus
from .optimisers.usea import USEA
from .shared.checks import FallbackWarning

__version__ = "1.0.0"
__all__ = [
    "USEA",
    "EvaluationError",
    "FallbackWarning",
    "SpaceExhaustedError",
    "USEAPlus",
    "minimize",
    "operators",
    "problems",
    "surrogates",
]
