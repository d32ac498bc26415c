"""Benchmark problems: the paper's, their shifted forms, BBOB and CEC 2011."""

from ._base import Problem
from ._bbob import bbob
from ._cec2011 import cec2011
from ._classic import classic

__all__ = ["Problem", "bbob", "cec2011", "classic"]
