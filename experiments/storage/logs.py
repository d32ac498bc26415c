"""The values that an algorithm logs: their names, and the thinned form in which summaries and figures have them."""

from collections.abc import Mapping

import numpy as np

from usea.shared.types import Array

Logs = Mapping[str, Array]  # by name, a value for each evaluation; NaN where none was logged
MAX_NAMES = 100
MAX_NAME_LENGTH = 60
RESERVED = frozenset(
    """algorithm problem dim seed evaluation f best x seconds violation true_f budget algorithm_id problem_id
    objectives igd_plus oracle_calls""".split()  # noqa: SIM905
)


def check_name(name: str, known: int) -> None:
    """Refuse a new name that a trace cannot take, if it has `known` others already."""
    if name in RESERVED:
        raise ValueError(f"fun.log cannot take the name {name!r}, since every trace has such a column; choose another")
    if not name.isidentifier() or len(name) > MAX_NAME_LENGTH:
        raise ValueError(f"fun.log takes names of up to {MAX_NAME_LENGTH} letters, digits and _, not {name!r}")
    if known >= MAX_NAMES:
        raise ValueError(f"fun.log takes at most {MAX_NAMES} names in a run, and {name!r} is one more")


def window_means(values: Array, ends: Array) -> Array:
    """Return the mean of the values logged up to each of the evaluations `ends`, since the one before. NaN is none."""
    windows = np.split(values, ends)[:-1]
    return np.array([np.nan if np.isnan(window).all() else np.nanmean(window) for window in windows])
