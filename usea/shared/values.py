"""Objective values: the one place where a user's value becomes a float, and their scaling for models."""

from typing import Any

import numpy as np

from .types import Array


def parse_values(y: Any, count: int) -> Array:
    """`y` as `count` floats, with None as NaN."""
    try:
        values = np.asarray(y)
        if values.dtype.kind in "cSU":
            raise TypeError
        values = values.astype(float).reshape(-1)
    except (TypeError, ValueError):
        raise ValueError(f"an objective value must be a real number or None, got {y!r}") from None
    if len(values) != count:
        raise ValueError(f"expected one objective value a point, got {len(values)} values for {count} point(s)")
    return values


def scaled(y: Array) -> Array:
    """Map values to [0, 1]. Halving first keeps the range of values near ±1e308 finite."""
    half = 0.5 * y
    half -= half.min()
    return half / (half.max() or 1.0)
