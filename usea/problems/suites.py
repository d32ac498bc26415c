"""The names of each built-in suite's problems, by which a report groups its runs, and their known optima. Internal."""

from . import (
    _bbob,
    _cec2011,
    _classic,
    _conditional,
    _mixed,
    _real,
    _small,
    _unseen,
)
from .applications import pairs, screens
from .applications import suites as applied
from .contests import cec2005, cec2017
from .goals import calibration, constrained, fronts, noisy

WIDE = "YLLF13-wide"
PAPER = [name for name in _classic.FUNCTIONS if name != WIDE]
SHIFTED = [name + _classic.SHIFTED for name in PAPER]
ROTATED = [name + _classic.ROTATED for name in _classic.LZG]

# By the name of each suite's config.
BY_CONFIG = {
    "lzg": PAPER[:4],
    "yll": PAPER[4:],
    "lzg_shifted": SHIFTED[:4],
    "yll_shifted": SHIFTED[4:],
    "lzg_rotated": ROTATED,
    "yllf13_wide": [WIDE],
    "bbob": _bbob.NAMES,
    "cec2005": cec2005.NAMES,
    "cec2017": list(cec2017.NUMBERS),
    "cec2011": list(_cec2011.NUMBERS),
    "small": list(_small.CLASSICS),
    "real": list(_real.MODELS),
    "unseen": list(_unseen.ENTRIES),
    "applied_train": applied.TRAIN,
    "applied_test": applied.TEST,
    "screens": screens.NAMES,
    "related": pairs.NAMES["related"],
    "misleading": [*pairs.NAMES["unrelated"], *pairs.NAMES["upside-down"]],
    "fidelities": pairs.NAMES["cheap"],
    "constrained": constrained.NAMES,
    "mixed": _mixed.NAMES,
    "noisy": noisy.NAMES,
    "calibration": list(calibration.OPTIMA),
    "conditional": list(_conditional.PROBLEMS),
    "fronts": fronts.NAMES,
    "fronts_stated": fronts.WITH_REFERENCE,
}
REAL_FITS = list(calibration.FITS)
# The suites whose problems ignore `dim`.
OWN_DIMENSIONS = (
    "cec2011",
    "small",
    "real",
    "unseen",
    "applied_train",
    "applied_test",
    "screens",
    "related",
    "misleading",
    "fidelities",
    "constrained",
    "mixed",
    "calibration",
    "conditional",
    "fronts",
    "fronts_stated",
)

OPTIMA = dict.fromkeys(
    [*PAPER, *SHIFTED, *ROTATED, WIDE, *_bbob.NAMES, *_small.CLASSICS, *noisy.NAMES, *_mixed.OPTIMUM_ZERO], 0.0
)
OPTIMA |= dict.fromkeys(_unseen.WITH_OPTIMUM, 0.0)
OPTIMA |= {"Tree": 0.0, "Branches": 0.0} | constrained.OPTIMA | calibration.OPTIMA
OPTIMA |= cec2005.OPTIMA | cec2017.OPTIMA
