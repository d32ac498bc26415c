"""Call a user's function, and read what it returns."""

import dataclasses
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from usea.journal import output_title
from usea.shared.types import Array
from usea.shared.words import listed
from usea.space.box import Space
from usea.task.goal import Goal
from usea.task.outcome import Outcome
from usea.task.told.named import NamedOutputs
from usea.task.told.values import expected, read_returned, residuals_of

GAPS = "the residuals are NaN or masked at the places"  # how such a failure's note starts
Evaluator = Callable[[Array, int], Outcome]  # of a point and its evaluation's number


class EvaluationError(Exception):
    """Raise this from an objective to mark the evaluation as failed. Its message is kept in the journal.

    >>> def simulate(x):
    ...     raise usea.EvaluationError("no convergence")
    >>> usea.minimize(simulate, [(0, 1)], 3).nfail
    3
    """


@dataclass(frozen=True)
class Function:
    """This is an `Evaluator` that can be sent to another process, if `fun` can."""

    fun: Callable[..., Any]
    args: tuple[Any, ...]
    space: Space
    goal: Goal
    errors_fail: bool

    def __call__(self, x: Array, number: int) -> Outcome:
        start = time.perf_counter()
        try:
            returned = self.fun(self.space.to_user(x), *self.args)
        except EvaluationError as error:
            return Outcome(seconds=time.perf_counter() - start, note=str(error))
        except Exception as error:
            if not self.errors_fail:
                raise
            return Outcome(seconds=time.perf_counter() - start, note=f"{type(error).__name__}: {error}")
        seconds = time.perf_counter() - start

        point = self.space.to_dict(x) if self.space.by_name else x.tolist()
        try:
            outcome = self._read(returned, x)
        except ValueError as error:
            if isinstance(returned, Mapping):
                raise ValueError(f"in the dict that fun gave at x = {point}: {error}") from None
            wanted = expected(self.goal)
            if self.goal.n_outputs == 1 and not self.goal.is_fit and np.iterable(returned):
                wanted += " (for more, see n_objectives, n_constraints and residuals)"
            gave = f"gave {returned!r:.500} at x = {point} ({error!s:.200})"
            raise ValueError(f"fun must return {wanted}, but {gave}") from None
        note = "" if outcome.ok else self._gaps(returned) or f"the objective returned {returned!s:.500}"
        return dataclasses.replace(outcome, seconds=seconds, note=note)

    def _gaps(self, returned: Any) -> str:
        """Name the residuals that are NaN, if most others are numbers."""
        if not self.goal.is_fit or isinstance(returned, Mapping):
            return ""
        is_pair = len(self.goal.limits) and isinstance(returned, tuple | list) and len(returned) == 2
        missing = np.isnan(residuals_of(self.goal, returned[0] if is_pair else returned))
        places = [str(place) for place in np.flatnonzero(missing)]
        return f"{GAPS} {listed(places)}" if 0 < 2 * len(places) < len(missing) else ""

    def _read(self, returned: Any, x: Array) -> Outcome:
        if not isinstance(returned, Mapping):
            return read_returned(self.goal, returned)
        outcome, further = NamedOutputs(self.goal)(returned, self.space.to_dict(x))
        taken = [*self.space.names, *self.goal.names, *self.goal.limits.names]
        cells = {output_title(str(name) or "_", taken): repr(value) for name, value in further.items()}
        return dataclasses.replace(outcome, extras=cells)
