"""Benchmark problems: the paper's, their shifted forms, BBOB, CEC 2011, and constrained, mixed and noisy ones."""

from ._base import Problem
from ._bbob import bbob
from ._cec2011 import cec2011
from ._classic import classic
from ._constrained import constrained
from ._mixed import mixed
from ._noisy import noisy

__all__ = ["Problem", "bbob", "cec2011", "classic", "constrained", "mixed", "noisy"]
