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
            values[given == unit] *= self._factor(name, unit, kept)
        return values

    def warn(self, name: str, kind: str, message: str) -> None:
        """Warn once for each output and kind of trouble."""
        with self._lock:
            if (name, kind) not in self._said:
                self._said.add((name, kind))
                warnings.warn(message, InputWarning, stacklevel=2)

    def _factor(self, name: str, unit: str, kept: str) -> float:
        factor, is_asked_for = units.factor(unit, kept), bool(units.in_title(name))
        if factor is None and unit and kept:
            raise EvaluationError(f"it gave {name} in {unit}, which cannot be converted to {kept}")
        if not is_asked_for:
            was, now = (f"in {word}" if word else "without a unit" for word in (kept, unit))
            done = "It is taken as it stands" if factor is None else f"All its values and limits are taken {was}"
            self.warn(name, "unit", f"{name} first came {was}, and now {now}. {done}")
        return factor or 1.0
