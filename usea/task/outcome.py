"""What one evaluation gave."""

import math
from dataclasses import dataclass, field

import numpy as np

from usea.shared.types import Array

Responses = dict[str, Array]
RESIDUALS = "residuals"  # the response of a fit
UNIT = "unit of "  # the title of an extra, before the name of the output whose unit it holds
MAX_RESPONSES = 100_000  # numbers of one evaluation


@dataclass(frozen=True)
class Outcome:
    """An outcome is a vector of outputs, or a failure, of which `note` then gives the cause.

    The outputs alone decide what is feasible and best. `responses` are the numbers that they were computed from, such
    as residuals or the stress of each element. Those are smooth where a peak or a sum of squares is not, so the search
    models them where it has them.
    """

    outputs: Array = field(default_factory=lambda: np.array([math.nan]))  # in the order that the goal reads them
    seconds: float = 0.0
    note: str = ""
    extras: dict[str, str] = field(default_factory=dict)  # further cells of its row in a journal, by their titles
    responses: Responses = field(default_factory=dict)

    @property
    def f(self) -> float:
        """Return the first objective's value, which is NaN or infinite if the evaluation failed."""
        return float(self.outputs[0])

    @property
    def ok(self) -> bool:
        return math.isfinite(self.outputs[0])


def each(constraint: str) -> str:
    """Return the name of the response that holds a constraint's list of values, all of which must meet its limit."""
    return f"each {constraint}"
