"""Turn a program's text into an outcome: the objectives and the limited outputs, by their names or formulas."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from usea.driving.evaluate import EvaluationError
from usea.journal import output_title
from usea.shared import units
from usea.shared.types import Array
from usea.space.box import Space
from usea.space.limits import Limit
from usea.tables.measured.series import Measurements
from usea.task.evaluation import Evaluation
from usea.task.formulas import Formula
from usea.task.goal import Goal
from usea.task.outcome import MAX_RESPONSES, RESIDUALS, UNIT, Outcome, Responses, each

from . import curves
from .inputs import Inputs, finite
from .outputs import Outputs
from .values import Converter

MAX_EXTRAS = 50  # further outputs that get a column in the journal
FOLDER = "folder"  # the journal's column


@dataclass(frozen=True)
class OutputSpec:
    """This says what to read after a run. An objective without a name is the last line."""

    goal: Goal
    formulas: dict[str, Formula]  # for those objectives and limits whose text is more than a name
    patterns: Sequence[re.Pattern[str]]
    measured: Measurements | None


class Text(NamedTuple):
    content: str
    is_whole: bool = True  # or just the end of something longer


class Reader:
    """One reader serves a whole run, so that its evaluations keep the same units and columns."""

    def __init__(self, space: Space, wanted: OutputSpec) -> None:
        self._space = space
        self._wanted = wanted
        self._asked = [] if wanted.measured else [*wanted.goal.names, *wanted.goal.limits.names]
        self._converter = Converter()
        self._extras: dict[str, None] = {}  # the further outputs that are recorded, in order

    def resume(self, evaluations: Sequence[Evaluation]) -> None:
        self._converter.resumed = any(item.outcome.ok for item in evaluations)
        for title, unit in (cell for item in evaluations for cell in item.outcome.extras.items()):
            if title.startswith(UNIT):
                self._converter.units.setdefault(title.removeprefix(UNIT), units.stated(unit))

    def __call__(self, texts: Sequence[Text], x: Array) -> Outcome:
        """Read one evaluation from the output of each of its steps, or from each of its result files."""
        goal, measured = self._wanted.goal, self._wanted.measured
        outputs = Outputs(*(text.content for text in texts), patterns=self._wanted.patterns, asked=self._asked)
        if goal.names == ("",) and not (len(goal.limits) or measured):
            return Outcome(np.array([outputs.last_line()]))
        settings = self._space.to_dict(x).items()
        variables = {name: np.array([value], float) for name, value in settings if isinstance(value, int | float)}
        inputs = Inputs(outputs, all(text.is_whole for text in texts), variables, self._converter)
        responses: Responses = {}
        if measured:
            inputs.check_whole("a curve")
            parts = [Outputs(text.content, patterns=self._wanted.patterns) for text in texts if len(texts) > 1]
            responses[RESIDUALS] = goal.loss.apply(curves.residuals(measured, outputs, parts, self._converter))
            with np.errstate(over="ignore"):
                values = [finite("the sum of squares", (responses[RESIDUALS] ** 2).sum(keepdims=True)).item()]
        else:
            values = [self._objective(name, inputs, responses) if name else outputs.last_line() for name in goal.names]
        values += [self._limited(limit, inputs, responses) for limit in goal.limits.each]
        if sum(map(len, responses.values())) > MAX_RESPONSES:
            responses = {name: numbers for name, numbers in responses.items() if name == RESIDUALS}
        return goal.settled(Outcome(np.array(values), extras=self._cells(outputs, inputs), responses=responses))

    def _objective(self, text: str, inputs: Inputs, responses: Responses) -> float:
        values, used = inputs.evaluated(text, self._wanted.formulas.get(text), is_limited=False)
        if len(values) > 1:
            raise EvaluationError(f"{text} is a list of {len(values)} values; say which counts, as in max({text})")
        responses |= used if self._wanted.goal.formula else {}
        return values.item()

    def _limited(self, limit: Limit, inputs: Inputs, responses: Responses) -> float:
        """Return a limited output's worst value.

        A limit on a list holds for each value, and a peak is taken apart into the smooth values behind it.
        """
        formula = self._wanted.formulas.get(limit.name)
        values, used = inputs.evaluated(limit.name, formula, is_limited=True)
        pieces = values
        if formula and used and np.isinf([limit.lower, limit.upper]).any():
            (pieces,) = formula.pieces({name: own[None] for name, own in used.items()}, limit.lower == -np.inf)
        if len(pieces) > 1:
            responses[each(limit.name)] = pieces
        return limit.worst(values)

    def _cells(self, outputs: Outputs, inputs: Inputs) -> dict[str, str]:
        """Return the further cells for the journal: the other outputs, and the units."""
        goal = self._wanted.goal
        others = {name: value for name, value in outputs.results().items() if name not in inputs.whole_texts}
        for name in list(others)[-MAX_EXTRAS:]:  # results come last
            if len(self._extras) < MAX_EXTRAS:
                self._extras[name] = None
        taken = [*self._space.names, FOLDER, *goal.limits.names, *goal.names]
        cells = {output_title(name, taken): repr(value) for name, value in others.items() if name in self._extras}
        return cells | {f"{UNIT}{name}": unit for name, unit in dict(self._converter.units).items() if unit}
