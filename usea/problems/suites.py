"""The names of each built-in suite's problems, by which a report groups its runs. Internal."""

from . import _bbob, _cec2011, _classic, _constrained, _mixed, _noisy

WIDE = "YLLF13-wide"
PAPER = [name for name in _classic.FUNCTIONS if name != WIDE]
SHIFTED = [name + _classic.SHIFTED for name in PAPER]
BBOB = _bbob.NAMES
CEC2011 = list(_cec2011.NUMBERS)
CONSTRAINED = _constrained.NAMES
MIXED = _mixed.NAMES
NOISY = _noisy.NAMES
