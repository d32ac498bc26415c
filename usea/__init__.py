"""Optimisers for expensive black-box problems. `minimize` is the place to start."""

from ._checks import FallbackWarning
from ._optimiser import SpaceExhaustedError
from ._usea import USEA

__version__ = "1.0.0"
__all__ = ["USEA", "FallbackWarning", "SpaceExhaustedError"]
