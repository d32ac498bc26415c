"""The goal: what an evaluation's outputs mean.

It alone says which points are feasible and which are best, for the search, the result, the report and the harness.
"""

import dataclasses
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from usea.shared.checks import check_count, check_flag
from usea.shared.types import Array
from usea.shared.values import parse_numbers
from usea.space.limits import EQUALITY_TOLERANCE, Limits

from . import pareto
from .formulas import Formula
from .loss import Loss
from .outcome import RESIDUALS, Outcome, Responses, each

SUM_OF_SQUARES = Formula(f"sum({RESIDUALS}^2)")
MOST_OBJECTIVES = 5
AGREEMENT = 1e-9  # relative, between an output and what its responses give


@dataclass(frozen=True)
class Goal:
    """A goal is one or several values to minimise or maximise, and limits on further outputs.

    The outputs are those values, in the user's own signs, and then the limited ones. `Y` is the outputs of one
    evaluation, or a row of them for each of several. An evaluation has failed if its first output is not finite.
    """

    limits: Limits = field(default_factory=Limits)
    maximize: tuple[bool, ...] = (False,)  # for each objective
    names: tuple[str, ...] = ("",)  # of the objectives, where they have one
    formula: Formula | None = None  # by which the objective follows from an outcome's responses
    reference: tuple[float, ...] | None = None  # for several objectives, the worst value of each that is good enough
    loss: Loss = field(default_factory=Loss)  # of a fit
    absolute_sigma: bool = False  # whether its residuals are in units of true standard deviations
    gaps: tuple[bool, ...] = ()  # which of the residuals that a function gives are left out

    def __post_init__(self) -> None:
        check_flag("absolute_sigma", self.absolute_sigma)
        if not self.is_fit and (self.absolute_sigma or self.gaps or not self.loss.is_plain):
            raise ValueError("loss, mask and absolute_sigma are for a fit, so they need residuals=True")
        if self.loss.is_plain and self.loss.scale != 1:
            raise ValueError("f_scale is the scale of a robust loss, so it needs one, such as soft_l1")
        if self.reference is None:
            return
        if not self.has_front:
            raise ValueError("a reference is for several objectives; with one, see target")
        if len(self.reference) != self.n_objectives or not np.isfinite(self.reference).all():
            raise ValueError(f"the reference needs a finite value for each of the {self.n_objectives} objectives")

    @classmethod
    def parse(
        cls,
        n_constraints: int = 0,
        n_equalities: int = 0,
        equality_tolerance: float = EQUALITY_TOLERANCE,
        maximize: Any = False,
        residuals: bool = False,
        n_objectives: int = 1,
        reference: Any = None,
        loss: str = "linear",
        f_scale: float = 1.0,
        absolute_sigma: bool = False,
        mask: Any = None,
    ) -> "Goal":
        """Build a goal from the arguments of `minimize`."""
        check_flag("residuals", residuals)
        check_count("n_objectives", n_objectives, 1, MOST_OBJECTIVES)
        directions = list(maximize) if np.ndim(maximize) == 1 else [maximize] * n_objectives
        if len(directions) != n_objectives:
            raise ValueError(f"maximize has {len(directions)} entries, and n_objectives is {n_objectives}")
        for direction in directions:
            check_flag("maximize", direction)
        if residuals and (any(directions) or n_objectives > 1):
            raise ValueError("a fit minimises one sum of squared residuals, so it takes no maximize or n_objectives")
        return cls(
            Limits.parse(n_constraints, n_equalities, equality_tolerance),
            tuple(map(bool, directions)),
            ("",) if n_objectives == 1 else tuple(f"f{i}" for i in range(n_objectives)),
            SUM_OF_SQUARES if residuals else None,
            None if reference is None else tuple(parse_numbers(reference, "a reference").tolist()),
            Loss(loss, f_scale),
            absolute_sigma,
            _gaps(mask),
        )

    @property
    def n_objectives(self) -> int:
        return len(self.maximize)

    @property
    def has_front(self) -> bool:
        return self.n_objectives > 1

    @property
    def n_outputs(self) -> int:
        return self.n_objectives + len(self.limits)

    @property
    def is_fit(self) -> bool:
        return self.formula is not None and self.formula.text == SUM_OF_SQUARES.text

    @cached_property
    def signs(self) -> Array:
        """Return the factors between the user's values and the objectives, either way."""
        return np.where(self.maximize, -1.0, 1.0)

    def values(self, Y: Array) -> Array:
        """Return the objectives in the user's own signs."""
        return Y[..., : self.n_objectives]

    def objective(self, Y: Array) -> Any:
        """Return the value to minimise. Of several objectives, that is the first."""
        return self.signs[0] * Y[..., 0]

    def objectives(self, Y: Array) -> Array:
        """Return all the objectives, with their signs turned so that each is minimised."""
        return self.signs * self.values(Y)

    def reference_for(self, F: Array) -> Array:
        """Return the user's reference point, or else one that suits these `objectives`. It is in their signs."""
        return pareto.default_reference(F) if self.reference is None else self.signs * self.reference

    def front(self, Y: Array) -> Array:
        """Return the feasible rows that no other beats, by their first objective.

        They reach the reference if any does.
        """
        rows = np.flatnonzero(self.feasible(Y))
        if self.reference and (good := (self.objectives(Y[rows]) <= self.signs * self.reference).all(axis=1)).any():
            rows = rows[good]
        rows = rows[pareto.is_nondominated(self.objectives(Y[rows]))]
        return rows[np.argsort(self.objective(Y[rows]), kind="stable")]

    def constraints(self, Y: Array) -> Array:
        """Return the outputs to which the limits apply."""
        return Y[..., self.n_objectives :]

    def succeeded(self, Y: Array) -> Any:
        return np.isfinite(Y[..., 0])

    def feasible(self, Y: Array) -> Any:
        return self.succeeded(Y) & self.limits.met(self.constraints(Y))

    def violation(self, Y: Array) -> Array:
        """Return how far each successful row is from being feasible, in the usual sizes among these rows."""
        return self.limits.violation(self.constraints(Y))

    def check_target(self, target: float | None) -> None:
        if target is not None and self.has_front:
            raise ValueError("a target is for one objective; with several, a reference says what is good enough")

    def reaches(self, Y: Array, target: float) -> bool:
        """Return whether one evaluation is feasible, with a value as good as the `target`."""
        return bool(self.feasible(Y) and self.objective(Y) <= self.signs[0] * target)

    def best_so_far(self, Y: Array, reference: Array | None = None) -> Array:
        """Return the best feasible value after each row, in the user's sign. It is NaN while there is none.

        For several objectives it is the hypervolume up to a `reference` in the user's signs.
        """
        if reference is not None:
            F = np.where(self.feasible(Y)[:, None], self.objectives(Y), np.nan)
            return pareto.hypervolume_so_far(F, self.signs * reference)
        return self.signs[0] * np.fmin.accumulate(np.where(self.feasible(Y), self.objective(Y), np.nan))

    def outputs(self, outcome: Outcome) -> Array:
        """Return all of an outcome's outputs. What a failed evaluation did not give is NaN."""
        missing = self.n_outputs - len(outcome.outputs)
        return np.append(outcome.outputs, np.full(missing, np.nan)) if missing else outcome.outputs

    def settled(self, outcome: Outcome) -> Outcome:
        """Return the outcome as the search may rely on it. Any output without a finite value makes it a failure.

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


def _gaps(mask: Any) -> tuple[bool, ...]:
    if mask is None:
        return ()
    if (marks := np.asarray(mask)).dtype != bool or marks.all():
        raise ValueError("mask needs True for each residual that is left out and False for the others, at least one")
    return tuple(marks.ravel().tolist())
