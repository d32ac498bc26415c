"""Turn outputs as they were found into arrays, in the same units from one evaluation to the next."""

import threading
import warnings
from collections.abc import Sequence

import numpy as np

from usea.driving.evaluate import EvaluationError
from usea.shared import units
from usea.shared.checks import InputWarning
from usea.shared.types import Array

from .output import Number


class UnitError(EvaluationError):
    """The program gave an output in a unit that measures something else."""


class Converter:
    """This keeps an output in the unit in its name, as in "time (ms)", or else in the one in which it first came."""

    def __init__(self) -> None:
        self.units: dict[str, str] = {}
        self.resumed = False  # whether earlier evaluations have settled the units
        self._said: set[tuple[str, str]] = set()
        self._lock = threading.Lock()

    def values(self, name: str, numbers: Sequence[Number], title: str = "") -> Array:
        """Convert an output's numbers. `title` is the name as the program wrote it, which may hold the unit."""
        values = np.array([number.value for number in numbers])
        if not np.isfinite(values).all():
            bad = numbers[int(np.isfinite(values).argmin())]
            which = "its last value" if len(numbers) == 1 else "one of its values"
            raise EvaluationError(f"{which} for {name} is not a finite number: {bad.text or bad.value!r}")
        given = np.array([number.unit or units.in_title(title) for number in numbers])
        first = "" if self.resumed and units.factor(given[0], "") else str(given[0])  # a journal has no cell for ""
        kept = self.units.setdefault(name, units.in_title(name) or first)
        for unit in set(given.tolist()) - {kept}:
            values[given == unit] = self._converted(name, values[given == unit], unit, kept)
        return values

    def warn(self, name: str, kind: str, message: str) -> None:
        """Warn once for each output and kind of trouble."""
        with self._lock:
            if (name, kind) not in self._said:
                self._said.add((name, kind))
                warnings.warn(message, InputWarning, stacklevel=2)

    def _converted(self, name: str, values: Array, unit: str, kept: str) -> Array:
        converted, is_asked_for = units.converted(values, unit, kept), bool(units.in_title(name))
        if converted is None and unit and kept:
            raise UnitError(f"it gave {name} in {unit}, which cannot be converted to {kept}")
        if units.has_offset(unit, kept):
            self.warn(
                name, "offset", f"{name} is converted from {unit} to {kept} as a temperature, not as a difference"
            )
        if not is_asked_for:
            was, now = (f"in {word}" if word else "without a unit" for word in (kept, unit))
            done = "It is taken as it stands" if converted is None else f"All its values and limits are taken {was}"
            self.warn(name, "unit", f"{name} first came {was}, and now {now}. {done}")
        return values if converted is None else converted
