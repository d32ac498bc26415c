"""Optimisers for expensive black-box problems. `minimize` is the place to start."""

from . import operators, problems, surrogates
from ._checks import FallbackWarning
from ._evaluate import EvaluationError
from ._minimize import minimize
from ._optimiser import SpaceExhaustedError
from ._plus import USEAPlus
from ._usea import USEA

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
