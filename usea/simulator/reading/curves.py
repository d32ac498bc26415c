"""`--fit`: a program's curves, compared with measured ones."""

import collections
from collections.abc import Sequence

import numpy as np

from usea.driving.evaluate import EvaluationError
from usea.shared import units
from usea.shared.text import without_unit
from usea.shared.types import Array
from usea.tables.measured import dates
from usea.tables.measured.series import Measurements, Series, branches, with_unit

from .output import Number
from .outputs import MissingError, Outputs, spelling
from .values import Converter, UnitError

OVERHANG = 1e-5  # relative: how far a measurement may lie beyond the simulated range, since programs round
MISMATCH = "its outputs do not match the measurements"  # how the note of such a failure starts
HINT = "--fit-columns picks and renames the measured columns, and one of deviations must be called sigma"
Column = tuple[str, list[Number]]  # its title as the program wrote it, and its values


class MismatchError(EvaluationError):
    """The program's outputs are not those that were measured, whatever the parameters."""


def residuals(measured: Measurements, outputs: Outputs, parts: Sequence[Outputs], converter: Converter) -> Array:
    """Return the residuals of one series after another. The program's curve is interpolated linearly.

    `parts` are the outputs of each result file. Where experiments share their names, each has the file in its place.
    """
    experiments, names = measured.series[-1].experiment + 1, collections.Counter(one.name for one in measured.series)
    try:
        if (is_paired := max(names.values()) > 1 or ("column2" in names and experiments > 1)) and len(
            parts
        ) != experiments:
            shared = names.most_common(1)[0][0]
            raise MismatchError(f"several files measure {shared}, so give a --result for each, in their order")
        for title in (title for title in measured.doubtful if any(spelling(title, own) for own in outputs.tables)):
            raise MismatchError(f"{title} was taken for the other series' weights, but the program gives it too")
        found = [
            _residuals(measured, one, parts[one.experiment] if is_paired else outputs, converter)
            for one in measured.series
        ]
    except (MissingError, UnitError, MismatchError) as error:
        if isinstance(error, MissingError) and not any(map(_is_a_curve, outputs.tables)):
            raise  # it may have stopped early, at these parameters alone
        raise EvaluationError(f"{MISMATCH}: {error}. {HINT}") from None
    return np.concatenate(found)


def _is_a_curve(table: dict[str, list[Number]]) -> bool:
    return len(next(iter(table.values()))) > 2


def _residuals(measured: Measurements, series: Series, outputs: Outputs, converter: Converter) -> Array:
    *abscissa, (title, numbers) = _columns(measured, series, outputs, converter)
    y = _values(series.name, series.unit, title, numbers, converter)
    simulated = _interpolated(series, _places(series, *abscissa[0], converter), y) if abscissa else _picked(series, y)
    if series.logarithmic and (simulated <= 0).any():
        raise EvaluationError(f"its {series.name} is not above 0 everywhere, so it has no logarithm")
    return series.residuals(simulated)


def _values(name: str, unit: str, title: str, numbers: list[Number], converter: Converter) -> Array:
    """Return a column in the measured unit. One that Pint does not know must be the program's too, if it has any."""
    theirs = title.removeprefix(without_unit(title)).strip("()[]/ ")
    if unit and not units.stated(unit) and theirs not in ("", unit):
        raise UnitError(f"it gave {name} in {theirs}, which cannot be converted to {unit}")
    return converter.values(with_unit(name, units.stated(unit)), numbers, title)


def _places(series: Series, title: str, numbers: list[Number], converter: Converter) -> Array:
    """Return the program's abscissa. Against dates it must be dates too, or a time since the first measurement."""
    if dates.is_moment(numbers[0].text) and dates.has_day(numbers[0].text) == series.dated:
        try:
            return np.array(dates.seconds_of([number.text for number in numbers]))
        except ValueError as error:
            raise MismatchError(f"its {series.abscissa}: {error}") from None
    if not series.dated:
        return _values(series.abscissa, series.x_unit, title, numbers, converter)
    if not units.factor(units.in_title(title), "s"):
        raise MismatchError(f"{series.abscissa} holds dates, so it must give dates, or times with a unit in the title")
    converter.warn(series.abscissa, "start", f"the program's {title} is counted from the first measurement")
    return min(series.x) + converter.values("time (s)", numbers, title)


def _columns(measured: Measurements, series: Series, outputs: Outputs, converter: Converter) -> list[Column]:
    """Find a series' columns: in one table that has them all, or in lists of those names, or else by their order."""
    names = [series.abscissa, series.name] if series.abscissa else [series.name]
    for table in outputs.tables:
        if all(titles := [spelling(name, table) or spelling(_before_a_unit(name), table) for name in names]):
            return [(title, table[title]) for title in titles]
    try:
        found = [outputs.find(name) for name in names]
    except MissingError:
        own = [one for one in measured.series if one.experiment == series.experiment]
        has_titles = not series.name.startswith("column")
        tables = [table for table in outputs.tables if len(table) == len(own) + len(names) - 1]
        tables = [table for table in tables if "column1" in table or not has_titles]
        if not tables:
            raise
        if has_titles:
            message = "the program's table has no titles, so its columns are taken in the measured order"
            converter.warn("", "titles", message)
        columns = list(max(tables, key=lambda table: len(next(iter(table.values())))).items())
        return [columns[0], columns[1 + own.index(series)]] if series.abscissa else columns[:1]
    return [(each[-1].names[0], outputs.as_list(each)) for each in found]


def _before_a_unit(name: str) -> str:
    """Return the "time" of "time/s"."""
    stem, _, unit = name.partition("/")
    return stem if units.known(unit) else name


def _interpolated(series: Series, x: Array, y: Array) -> Array:
    """Interpolate at the measured places. Of a loop, such as a voltammogram, each branch is matched on its own."""
    if len(x) != len(y):
        raise EvaluationError(f"it gave {len(x)} values of {series.abscissa}, and {len(y)} of {series.name}")
    wanted = np.array(series.x)
    if np.array_equal(x, wanted):
        return y
    theirs = branches(x, turn=0.0)
    ours = branches(wanted) if len(theirs) > 1 else [slice(0, len(wanted))]
    if len(theirs) > 1 and [x[own][-1] > x[own][0] for own in theirs] != [
        wanted[own][-1] > wanted[own][0] for own in ours
    ]:
        raise EvaluationError(
            f"its {series.abscissa} both rises and falls, but not as the measured one does, so {series.name} cannot "
            "be interpolated"
        )
    values = np.empty(len(wanted))
    for simulated, own in zip(theirs[::-1], ours[::-1], strict=True):
        values[own] = _along(series, wanted[own], x[simulated], y[simulated])
    return values


def _along(series: Series, wanted: Array, x: Array, y: Array) -> Array:
    if x[0] > x[-1]:
        x, y = x[::-1], y[::-1]
    low, high, room = wanted.min(), wanted.max(), OVERHANG * (x[-1] - x[0])
    if low < x[0] - (min(room, 100 * OVERHANG * x[0]) if low > 0 else room) or high > x[-1] + room:
        spans = f"runs from {x[0]:g} to {x[-1]:g}, but {series.name} was measured from {low:g} to {high:g}"
        cause = f"do not span those of {series.name}" if series.dated else spans
        raise EvaluationError(f"its {'dates' if series.dated else series.abscissa} {cause}; it is never extrapolated")
    return np.interp(wanted, x, y)


def _picked(series: Series, y: Array) -> Array:
    """Pick the simulated values for a series without an abscissa, whose rows must match one to one."""
    if len(y) != series.x[-1] + 1:
        raise EvaluationError(f"it gave {len(y)} values of {series.name}, for {series.x[-1] + 1:.0f} measured rows")
    return y[np.array(series.x, int)]
