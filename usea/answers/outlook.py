"""Say what a run's last evaluations gained, and whether more of them are unlikely to pay."""

import dataclasses
import math

import numpy as np

from usea.shared.types import Array
from usea.shared.words import counted

LEAST_EVALUATIONS = 9
WORTHWHILE = 0.01  # the gain that makes it worth going on, as a share of the `yardstick`
NEGLIGIBLE = 0.001  # the gain that `patience` takes for none, likewise
LEAST_YARDSTICK = 1e-3  # of the whole gain, so that a value which nears 0 does not seem to gain for ever


@dataclasses.dataclass(frozen=True)
class Outlook:
    """The `last` evaluations `gained` this much. `go_on` is False if so many `more` are unlikely to gain over 1%.

    Otherwise it is None, since a past gain does not show that more will follow.
    """

    last: int
    gained: float
    more: int
    go_on: bool | None

    def __str__(self) -> str:
        last = f"The last {counted(self.last, 'evaluation')}"
        if math.isinf(self.gained):
            return f"{last} found the first feasible point."
        past = f"{last} gained {f'{self.gained:.2g}' if self.gained else 'nothing'}."
        return past if self.go_on is None else f"{past} Another {self.more} are unlikely to gain over 1%."


def outlook(values: Array, best: Array, variables: int) -> Outlook | None:
    """Judge a run from its values and its best feasible one so far, both to be minimised. None means too early."""
    if len(best) < LEAST_EVALUATIONS or not np.isfinite(best[-1]):
        return None
    last = len(best) // 3
    gained = _gain(best, last)
    has_searched = len(best) - last >= 2 * variables + 2  # so that none of the last ones is of the start design
    is_spent = has_searched and gained <= WORTHWHILE * yardstick(values, best)
    return Outlook(last, gained, len(best) // 2, False if is_spent else None)


def has_stalled(values: Array, best: Array, patience: int) -> bool:
    """Return True if the last `patience` evaluations, together, gained next to nothing."""
    if len(best) <= patience or not np.isfinite(best[-1]):
        return False
    return _gain(best, patience) <= NEGLIGIBLE * yardstick(values, best)


def yardstick(values: Array, best: Array) -> float:
    """Return what a gain is a share of: the best value's size, or the whole gain over a typical start if that is less.

    So an offset in the values does not make every gain look small.
    """
    first = values[np.isfinite(values)][:LEAST_EVALUATIONS]
    whole = abs(float(np.median(first)) - best[-1]) if len(first) else 0.0
    return float(np.clip(abs(best[-1]), LEAST_YARDSTICK * whole, whole))


def _gain(best: Array, last: int) -> float:
    return float(best[-last - 1] - best[-1]) if np.isfinite(best[-last - 1]) else math.inf
