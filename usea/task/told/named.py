"""Read a dict of named outputs, of which the objectives and the limits are names or formulas."""

import dataclasses
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from usea.shared.checks import check_count, unknown
from usea.shared.types import Array
from usea.shared.values import parse_numbers
from usea.space.limits import Limits
from usea.task.expressions import parse_limits, parse_objective, parse_output
from usea.task.formulas import Formula
from usea.task.goal import MOST_OBJECTIVES, Goal
from usea.task.outcome import MAX_RESPONSES, RESIDUALS, Outcome, Responses, each

from .values import read_told


def parse_named_goal(plain: Goal, objective: Any, limits: Any, tolerance: float, reference: Any) -> Goal:
    """Return the goal that `objective` and `limits` describe, as in `minimize`. `plain` is that of the rest."""
    objectives, texts = _texts("objective", objective), _texts("limits", limits)
    if (texts and len(plain.limits)) or (objectives and plain.is_fit):
        raise ValueError("objective and limits name outputs in place of residuals and n_constraints, so give only one")
    named_limits = parse_limits(texts, tolerance, "limits:") if texts else plain.limits
    maximize, names, formula = plain.maximize, plain.names, plain.formula
    if objectives:
        check_count("the number of objectives", len(objectives), len(maximize), MOST_OBJECTIVES)
        directions = np.resize(maximize, len(objectives)).tolist()
        names, maximize = zip(*map(parse_objective, objectives, directions), strict=True)
        if len(set(names)) < len(names) or not all(names):
            raise ValueError(f"each objective must name another output, got {', '.join(names)}")
        formula = parse_output("objective", names[0]) if len(names) == 1 else None
    if isinstance(reference, Mapping):
        reference = [reference[name] for name in names if name in reference]
    values = None if reference is None else tuple(parse_numbers(reference, "a reference").tolist())
    return dataclasses.replace(
        plain, limits=named_limits, maximize=maximize, names=names, formula=formula, reference=values
    )


@dataclass(frozen=True)
class NamedOutputs:
    """This reads dicts for one goal. An objective without a name is "f", a fit's is "residuals", or the only entry."""

    goal: Goal

    def __call__(self, outputs: Mapping[str, Any], variables: Mapping[str, Any]) -> tuple[Outcome, dict[str, float]]:
        """Return the outcome, and the further outputs that are one number each. A formula may use the `variables`."""
        goal, responses = self.goal, Responses()
        known = {name: value for name, value in variables.items() if isinstance(value, numbers.Real)} | {**outputs}
        first = next(iter(outputs)) if len(outputs) == 1 else RESIDUALS if goal.is_fit else "f"
        names = [name or first for name in goal.names]
        if goal.is_fit:
            (fit,) = read_told(dataclasses.replace(goal, limits=Limits()), self._entry(known, names[0]), None, 1)
            values, responses = [fit.f], dict(fit.responses)
        else:
            values = [self._objective(name, known, responses) for name in names]
        for limit in goal.limits.each:
            own, formula, used = self._evaluated(limit.name, known)
            values.append(limit.worst(own))
            if formula and np.isinf([limit.lower, limit.upper]).any():
                (own,) = formula.pieces({name: numbers[None] for name, numbers in used.items()}, limit.lower == -np.inf)
            if 1 < len(own) <= MAX_RESPONSES:
                responses[each(limit.name)] = own
        taken = {*names, *goal.limits.names}
        further = {
            name: float(own) for name, own in outputs.items() if name not in taken and isinstance(own, numbers.Real)
        }
        return goal.settled(Outcome(np.array(values), responses=responses)), further

    def _objective(self, text: str, known: Mapping[str, Any], responses: Responses) -> float:
        values, _, used = self._evaluated(text, known)
        if len(values) != 1:
            raise ValueError(f"{text} is a list of {len(values)} values; say which counts, as in max({text})")
        responses |= used if self.goal.formula and sum(map(len, used.values())) <= MAX_RESPONSES else {}
        return values.item()

    def _evaluated(self, text: str, known: Mapping[str, Any]) -> tuple[Array, Formula | None, Responses]:
        """Return an output's or a formula's values, the formula, and its inputs."""
        formula = None if text in known else parse_output("the formula", text)
        if formula is None:
            return self._numbers(known, text), None, {}
        used = {name: self._numbers(known, name) for name in formula.names if name in known or name != "pi"}
        return formula({name: own[None] for name, own in used.items()})[0], formula, used

    def _numbers(self, known: Mapping[str, Any], name: str) -> Array:
        if not len(values := parse_numbers(self._entry(known, name), f"the output {name}")):
            raise ValueError(f"the output {name} is an empty list")
        return values

    def _entry(self, known: Mapping[str, Any], name: str) -> Any:
        if name not in known:
            hint = " Name the value with objective=, and the constraints with limits=." * (name in ("f", "f0", "g0"))
            raise ValueError(f"{unknown('output', name, map(str, known))}.{hint}")
        return known[name]


def _texts(keyword: str, given: Any) -> Sequence[str]:
    texts = [given] if isinstance(given, str) else given or []
    if not isinstance(texts, list | tuple) or not all(isinstance(text, str) for text in texts):
        raise ValueError(f"{keyword} takes a text, or a list of texts, got {given!r}")
    return texts
