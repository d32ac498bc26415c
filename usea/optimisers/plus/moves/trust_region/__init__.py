"""The trust-region move, which steps to the minimum of the objective's model. Each goal has its own form."""

from .front import FrontStep
from .gauss_newton import GaussNewton
from .newton import Newton

__all__ = ["FrontStep", "GaussNewton", "Newton"]
