"""The goal: what an evaluation's outputs mean.

It alone says which points are feasible and which are best, for the search, the result, the report and the harness.
"""

import dataclasses
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from usea.shared.checks import check_flag
from usea.shared.types import Array
from usea.space.limits import EQUALITY_TOLERANCE, Limits

from .formulas import Formula
from .outcome import RESIDUALS, Outcome, Responses, each

SUM_OF_SQUARES = Formula(f"sum({RESIDUALS}^2)")
AGREEMENT = 1e-9  # relative, between an output and what its responses give


@dataclass(frozen=True)
class Goal:
    """A value to minimise or maximise, and limits on further outputs.

    The outputs are that value, in the user's own sign, and then the limited ones. `Y` is the outputs of one evaluation,
    or a row of them for each of several. An evaluation has failed if its first output is not finite.
    """

    limits: Limits = field(default_factory=Limits)
    maximize: tuple[bool, ...] = (False,)  # for each objective
    names: tuple[str, ...] = ("",)  # of the objectives, where they have one
    formula: Formula | None = None  # by which the objective follows from an outcome's responses

    @classmethod
    def parse(
        cls,
        n_constraints: int = 0,
        n_equalities: int = 0,
        equality_tolerance: float = EQUALITY_TOLERANCE,
        maximize: Any = False,
        residuals: bool = False,
    ) -> "Goal":
        """The arguments are those of `minimize`."""
        check_flag("residuals", residuals)
        check_flag("maximize", maximize)
        if residuals and maximize:
            raise ValueError("a fit minimises the sum of its squared residuals, so it cannot maximize")
        limits = Limits.parse(n_constraints, n_equalities, equality_tolerance)
        return cls(limits, (bool(maximize),), formula=SUM_OF_SQUARES if residuals else None)

    @property
    def n_objectives(self) -> int:
        return len(self.maximize)

    @property
    def n_outputs(self) -> int:
        return self.n_objectives + len(self.limits)

    @property
    def is_fit(self) -> bool:
        return self.formula is not None and self.formula.text == SUM_OF_SQUARES.text

    @cached_property
    def signs(self) -> Array:
        """The factors between the user's values and the objectives, either way."""
        return np.where(self.maximize, -1.0, 1.0)

    def values(self, Y: Array) -> Array:
        """The objectives in the user's own signs."""
        return Y[..., : self.n_objectives]

    def objective(self, Y: Array) -> Any:
        """What is minimised."""
        return self.signs[0] * Y[..., 0]

    def constraints(self, Y: Array) -> Array:
        """What the limits apply to."""
        return Y[..., self.n_objectives :]

    def succeeded(self, Y: Array) -> Any:
        return np.isfinite(Y[..., 0])

    def feasible(self, Y: Array) -> Any:
        return self.succeeded(Y) & self.limits.met(self.constraints(Y))

    def violation(self, Y: Array) -> Array:
        """For rows that succeeded: 0 if feasible, and else how far from it, in the usual sizes among these rows."""
        return self.limits.violation(self.constraints(Y))

    def reaches(self, Y: Array, target: float) -> bool:
        """Whether one evaluation is feasible, with a value as good as the `target`."""
        return bool(self.feasible(Y) and self.objective(Y) <= self.signs[0] * target)

    def best_so_far(self, Y: Array) -> Array:
        """After each row, the best feasible value in the user's sign, or NaN while there is none."""
        return self.signs[0] * np.fmin.accumulate(np.where(self.feasible(Y), self.objective(Y), np.nan))

    def outputs(self, outcome: Outcome) -> Array:
        """All of them. What a failed evaluation did not give is NaN."""
        missing = self.n_outputs - len(outcome.outputs)
        return np.append(outcome.outputs, np.full(missing, np.nan)) if missing else outcome.outputs

    def settled(self, outcome: Outcome) -> Outcome:
        """As the search may rely on it. Any output without a finite value fails it.

        It keeps only the responses that give its outputs, which they no longer do after a journal was edited.
        """
        Y = self.outputs(outcome)
        if not np.isfinite(Y).all():
            return dataclasses.replace(outcome, outputs=np.append(np.nan, Y[1:]) if outcome.ok else Y, responses={})
        return dataclasses.replace(outcome, responses=self._agreeing(outcome.responses, Y))

    def _agreeing(self, responses: Responses, Y: Array) -> Responses:
        kept = {}
        if self.formula and (inputs := {name: responses[name] for name in self.formula.names if name in responses}):
            try:
                value = self.formula({name: numbers[None] for name, numbers in inputs.items()}).item()
            except (KeyError, ValueError):
                value = np.nan
            kept = inputs if abs(value - Y[0]) <= AGREEMENT * abs(Y[0]) else {}
        for limit, value in zip(self.limits.each, self.constraints(Y), strict=True):
            numbers = responses.get(each(limit.name))
            if numbers is not None and abs(limit.worst(numbers) - value) <= AGREEMENT * abs(value):
                kept[each(limit.name)] = numbers
        return kept
