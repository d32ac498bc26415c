"""Benchmark problems: the paper's, BBOB, CEC 2011, and small, real, constrained, mixed and noisy ones, fits, fronts."""

from ._base import Problem
from ._bbob import bbob
from ._calibration import calibration
from ._cec2011 import cec2011
from ._classic import classic
from ._conditional import conditional
from ._constrained import constrained
from ._fronts import fronts
from ._mixed import mixed
from ._noisy import noisy
from ._real import real
from ._small import small

__all__ = [
    "Problem",
    "bbob",
    "calibration",
    "cec2011",
    "classic",
    "conditional",
    "constrained",
    "fronts",
    "mixed",
    "noisy",
    "real",
    "small",
]
