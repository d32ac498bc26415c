"""Call a user's function, and read what it returns."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from usea.files.evaluation import Outcome
from usea.shared.types import Array
from usea.space.box import Space
from usea.space.limits import Limits, read_returned

Evaluator = Callable[[Array, int], Outcome]  # of a point and its evaluation's number


class EvaluationError(Exception):
    """Raise this from an objective to mark the evaluation as failed. Its message is kept in the journal."""


@dataclass(frozen=True)
class Function:
    """An `Evaluator` that can be sent to another process, if `fun` can."""

    fun: Callable[..., Any]
    args: tuple[Any, ...]
    space: Space
    limits: Limits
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

        try:
            f, g = read_returned(returned, self.limits)
        except ValueError:
            wanted = "one real number or None"
            if len(self.limits):
                wanted = f"a pair: its value, and the {len(self.limits)} constraint value(s) that n_constraints says"
            elif isinstance(returned, tuple) and len(returned) == 2:
                wanted += " (or, with n_constraints, a value and its constraints)"
            point = self.space.to_dict(x) if self.space.by_name else x.tolist()
            raise ValueError(f"fun must return {wanted}, but gave {returned!r} at x = {point}") from None
        return Outcome(np.append(f, g), seconds, "" if math.isfinite(f) else f"the objective returned {returned}")
