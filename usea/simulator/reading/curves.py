"""`--fit`: a program's curves, compared with measured ones."""

import numpy as np

from usea.driving.evaluate import EvaluationError
from usea.shared.types import Array
from usea.tables.measurements import Measurements, Series

from .output import Number
from .outputs import MissingError, Outputs, spelling
from .values import Converter

OVERHANG = 1e-5  # of the simulated range: how far a measurement may lie beyond it, since programs round what they print
Column = tuple[str, list[Number]]  # its title as the program wrote it, and its values


def residuals(measured: Measurements, outputs: Outputs, converter: Converter) -> Array:
    """Return the residuals of one series after another. The program's curve is interpolated linearly."""
    parts = []
    for series in measured.series:
        names = [measured.abscissa, series.name] if measured.abscissa else [series.name]
        found = _columns(measured, series, names, outputs, converter)
        *x, y = (converter.values(name, numbers, title) for name, (title, numbers) in zip(names, found, strict=True))
        parts.append(series.residuals(_interpolated(measured.abscissa, series, x[0], y) if x else _picked(series, y)))
    return np.concatenate(parts)


def _columns(
    measured: Measurements, series: Series, names: list[str], outputs: Outputs, converter: Converter
) -> list[Column]:
    """Find these columns: in one table that has them all, or in lists of those names, or in an untitled table."""
    for table in outputs.tables:
        if all(titles := [spelling(name, table) for name in names]):
            return [(title, table[title]) for title in titles]
    try:
        found = [outputs.find(name) for name in names]
    except MissingError:
        width = len(measured.series) + len(names) - 1
        table = next((table for table in outputs.tables if "column1" in table and len(table) == width), {})
        if not table:
            raise
        converter.warn(
            "", "titles", "the program's table has no titles, so its columns are taken in the measured order"
        )
        places = [1, 2 + measured.series.index(series)] if measured.abscissa else [1]
        return [("", table[f"column{place}"]) for place in places]
    return [(each[-1].names[0], outputs.as_list(each)) for each in found]


def _interpolated(abscissa: str, series: Series, x: Array, y: Array) -> Array:
    if len(x) != len(y):
        raise EvaluationError(f"it gave {len(x)} values of {abscissa}, and {len(y)} of {series.name}")
    if np.array_equal(x, series.x):
        return y
    if x[0] > x[-1]:
        x, y = x[::-1], y[::-1]
    if (np.diff(x) < 0).any():
        raise EvaluationError(f"its {abscissa} both rises and falls, so {series.name} cannot be interpolated")
    low, high, room = min(series.x), max(series.x), OVERHANG * (x[-1] - x[0])
    if low < x[0] - room or high > x[-1] + room:
        raise EvaluationError(
            f"its {abscissa} runs from {x[0]:g} to {x[-1]:g}, but {series.name} was measured from {low:g} to {high:g}"
        )
    return np.interp(series.x, x, y)


def _picked(series: Series, y: Array) -> Array:
    """Pick the simulated values for a series without an abscissa, whose rows must match one to one."""
    if len(y) != series.x[-1] + 1:
        raise EvaluationError(f"it gave {len(y)} values of {series.name}, for {series.x[-1] + 1:.0f} measured rows")
    return y[np.array(series.x, int)]
