"""Benchmark problems: the paper's, BBOB, CEC's, and small, real, constrained, mixed and noisy ones, fits, fronts."""

from ._base import Problem
from ._bbob import bbob
from ._cec2011 import cec2011
from ._classic import classic
from ._conditional import conditional
from ._mixed import mixed
from ._real import real
from ._small import small
from ._unseen import unseen
from .applications.pairs import pair
from .applications.screens import screen
from .applications.suites import applied
from .contests.cec2005 import cec2005
from .contests.cec2017 import cec2017
from .goals.calibration import calibration
from .goals.constrained import constrained
from .goals.fronts import fronts
from .goals.noisy import noisy

__all__ = [
    "Problem",
    "applied",
    "bbob",
    "calibration",
    "cec2005",
    "cec2011",
    "cec2017",
    "classic",
    "conditional",
    "constrained",
    "fronts",
    "mixed",
    "noisy",
    "pair",
    "real",
    "screen",
    "small",
    "unseen",
]
