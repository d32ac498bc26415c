"""Describe a sample of runs, which may hold huge values, and infinite ones for runs without a result."""

from collections.abc import Sequence

import numpy as np

from usea.shared.types import Array


def quantiles(values: Array, shares: Sequence[float]) -> Array:
    """Along the first axis, as numpy's. Next to an infinite value, numpy gives NaN."""
    ascending = np.sort(values, axis=0)
    rows = []
    for share in shares:
        place, weight = divmod(share * (len(values) - 1), 1)
        row = ascending[int(place)]
        if weight:
            above = ascending[int(place) + 1]
            row = np.where(row == above, row, (1 - weight) * row + weight * above)
        rows.append(row)
    return np.array(rows)


def centre_and_band(values: Array, centre: str) -> Array:
    """Return the lower edge, the centre and the upper edge along the first axis.

    A "median" lies between the quartiles, and a "mean" between its standard errors.
    """
    with np.errstate(invalid="ignore", over="ignore"):
        if centre == "median":
            return quantiles(values, [0.25, 0.5, 0.75])
        error = values.std(axis=0, ddof=min(1, len(values) - 1)) / np.sqrt(len(values))
        return values.mean(axis=0) + np.multiply.outer([-1, 0, 1], np.nan_to_num(error, posinf=0))


def describe(sample: Array) -> dict[str, float]:
    """The number of runs, how many of them have no result, and their centre and spread. One run has no spread."""
    if not len(sample):
        return {"runs": 0, "no_result": 0}
    finite = sample[np.isfinite(sample)]
    lower, median, upper = quantiles(sample, [0.25, 0.5, 0.75]).tolist()
    mean, std = _moments(sample) if len(finite) == len(sample) else (np.inf, np.inf)
    described = {"runs": len(sample), "no_result": len(sample) - len(finite), "mean": mean, "median": median}
    if len(sample) > 1:
        described |= {"std": std, "iqr": upper - lower if np.isfinite(upper) else np.inf}
    return described


def _moments(sample: Array) -> tuple[float, float]:
    ascending = np.sort(sample)  # for the same sum in any order of the runs
    if ascending[0] == ascending[-1]:
        return float(ascending[0]), 0.0
    # Squares of 1e200 must stay finite. Dividing by a power of two changes no digit.
    scale = 2.0 ** (int(np.frexp(np.abs(sample).max())[1]) - 1)
    scaled = ascending / scale
    return scale * float(scaled.mean()), scale * float(scaled.std(ddof=1))
