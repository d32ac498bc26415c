"""Objective values: the one place where a user's value becomes a float, and their scaling for models."""

import math
import numbers
from collections.abc import Iterator
from typing import Any

import numpy as np

from .types import Array


def parse_value(value: Any) -> float:
    """Read one real scalar of any library, or an array that holds one. None and masked values give NaN."""
    if type(value) in (float, np.float64):
        return float(value)
    return float(parse_values(value, 1)[0])


def parse_values(y: Any, count: int) -> Array:
    """Read `y` as `count` floats."""
    values = parse_numbers(y, "an objective value")
    if len(values) != count:
        raise ValueError(f"expected one objective value a point, got {len(values)} values for {count} point(s)")
    return values


def parse_numbers(content: Any, what: str) -> Array:
    """Return every number in a scalar, an array or nested lists of them, as a flat array."""
    if type(content) is np.ndarray and content.dtype.kind == "f":
        return content.astype(float).ravel()
    try:
        return np.array(list(_floats(content)), dtype=float)
    except (TypeError, ValueError, RuntimeError):
        raise ValueError(f"{what} must be a real number or None, got {content!r}") from None


def _floats(content: Any) -> Iterator[float]:
    if isinstance(content, np.floating):  # a long double's `tolist` gives itself
        yield float(content)
    elif content is None or type(content).__name__ == "NAType":  # pandas' missing value
        yield math.nan
    elif isinstance(content, list | tuple | range):
        for item in content:
            yield from _floats(item)
    elif hasattr(content, "tolist"):  # also takes tensors with gradients, and gives None for what is masked
        yield from _floats(content.tolist())
    elif hasattr(content, "as_py"):  # Arrow
        yield from _floats(content.as_py())
    elif hasattr(content, "__array__") and not isinstance(content, numbers.Number):
        yield from _floats(np.asanyarray(content))
    elif isinstance(content, str | bytes | bytearray):
        raise TypeError
    else:
        try:
            yield float(content)
        except OverflowError:
            yield math.inf if content > 0 else -math.inf


def scaled(y: Array) -> Array:
    """Map values to [0, 1]. Halving first keeps the range of values near ±1e308 finite."""
    half = 0.5 * y
    half -= half.min()
    return half / (half.max() or 1.0)
