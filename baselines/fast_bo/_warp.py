"""HEBO's output warping: the most likely power transform of the values."""

import warnings
from collections.abc import Callable

import numpy as np
from scipy import optimize, special

from usea.numerics.compiled import compiled
from usea.shared.checks import FallbackWarning
from usea.shared.types import Array

EPSILON = np.finfo(float).eps
LARGEST_LOG = 0.5 * np.log(np.finfo(float).max * EPSILON)  # of a value whose square is still safe


def warped(y: Array) -> Array:
    """Box-Cox for positive values, else Yeo-Johnson, standardised. If rounding flattens both, the plain values."""
    transforms: list[Callable[[Array], Array]] = [_box_cox, _yeo_johnson] if y.min() > 0 else [_yeo_johnson]
    with np.errstate(all="ignore"):
        for transform in transforms if 0 < y.std() < np.inf else []:
            values = transform(y / y.std())
            if len(y) * EPSILON * abs(values.mean()) < values.std() < np.inf:
                return (values - values.mean()) / values.std()
    warnings.warn("HEBO could not warp the values and modelled them as they are", FallbackWarning, stacklevel=2)
    return y


def _box_cox(y: Array) -> Array:
    logs = np.log(y)
    power = optimize.minimize_scalar(_box_cox_cost, (-2.0, 2.0), args=(logs - logs.mean(),), method="brent").x
    return special.boxcox(y, power)


def _yeo_johnson(y: Array) -> Array:
    if y.min() >= 0:
        return _box_cox(1 + y)
    logs = np.sign(y) * np.log1p(np.abs(y))
    limit = LARGEST_LOG / np.log1p(20 * np.abs(y).max())
    limits = (2 - limit, limit if y.max() > 0 else 2 + limit)
    options = {"xatol": 1e-8}
    power = optimize.minimize_scalar(_yeo_johnson_cost, args=(logs,), bounds=limits, options=options).x
    return _yeo_johnson_values(power, logs)


@compiled(error_model="numpy")
def _box_cox_cost(power: float, logs: Array) -> float:
    """The log variance after the transform. With centred logarithms, that is the whole negative likelihood."""
    if power == 0:
        return np.log(logs.var())
    top = (power * logs).max()
    return np.log(np.expm1(power * logs - top).var() / power**2) + 2 * top


@compiled(error_model="numpy")
def _yeo_johnson_values(power: float, logs: Array) -> Array:
    values = np.empty(len(logs))
    for i, log in enumerate(logs):
        exponent = power if log >= 0 else power - 2
        values[i] = np.expm1(exponent * log) / exponent if exponent else log
    return values


@compiled(error_model="numpy")
def _yeo_johnson_cost(power: float, logs: Array) -> float:
    variance = _yeo_johnson_values(power, logs).var()
    return 0.5 * np.log(variance) - (power - 1) * logs.mean() if variance > 1e-300 else np.inf
