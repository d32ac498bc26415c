"""The readings that a lab sheet asks for, where an objective or a limit is a formula of them."""

import numpy as np

from usea.driving.run_state import RunState
from usea.journal import output_title
from usea.shared.text import fold, is_missing, parse_number
from usea.shared.words import listed
from usea.tables.statuses import BAD
from usea.task.evaluation import Evaluation, Role
from usea.task.formulas import Formula
from usea.task.outcome import Outcome


class Readings:
    """Each reading has a column in the sheet. A row's formulas are worked out once it has them all."""

    def __init__(self, state: RunState, formulas: dict[str, Formula]) -> None:
        space, goal = state.task.space, state.task.goal
        self._state = state
        self._outputs = [*goal.names, *goal.limits.names]
        self._formulas = {place: formulas[name] for place, name in enumerate(self._outputs) if name in formulas}
        known = [*space.names, *self._outputs, "pi"]
        names = (name for formula in self._formulas.values() for name in formula.names if name not in known)
        self._titles = {name: output_title(name, space.names) for name in names}

    @property
    def wanted(self) -> list[str]:
        """Return the titles of the columns that a person is to fill in."""
        own = self._outputs if self._state.task.goal.has_front else ["f", *self._outputs[1:]]
        return [*(title for place, title in enumerate(own) if place not in self._formulas), *self._titles.values()]

    def make_room(self, item: Evaluation) -> None:
        item.outcome.extras.update(dict.fromkeys(self._titles.values(), ""))

    def take_in(self) -> None:
        """Finish the pending rows that have all their readings, and refuse finished ones that theirs do not give."""
        if not self._formulas:
            return
        for item in self._state.counted:
            outcome = self._outcome(item) if item.role == Role.SEARCH and item.outcome.ok else None
            if outcome and not np.allclose(outcome.outputs, item.outcome.outputs, rtol=1e-6, atol=0):
                values = listed([f"{value:.10g}" for value in outcome.outputs])
                raise ValueError(
                    f"{item.place}: its values do not follow from its readings, which give {values}. Type that in, "
                    "or empty a reading to keep the values"
                )
        results = [(item, outcome) for item in self._state.pending if (outcome := self._outcome(item))]
        if results:
            self._state.finish(results)

    def _outcome(self, item: Evaluation) -> Outcome | None:
        goal = self._state.task.goal
        typed = {name: item.outcome.extras.get(title, "") for name, title in self._titles.items()}
        outputs = goal.outputs(item.outcome).copy()
        if any(text and (is_missing(text) or fold(text) in BAD) for text in typed.values()):
            return Outcome(np.full(goal.n_outputs, np.nan))
        if not all(typed.values()) or np.isnan(np.delete(outputs, list(self._formulas))).any():
            return None
        values = self._state.task.space.to_dict(item.x) | dict(zip(self._outputs, outputs, strict=True))
        try:
            values |= {name: parse_number(text.replace(",", ".")) for name, text in typed.items()}
            for place, formula in self._formulas.items():
                inputs = {name: np.array([[values[name]]], float) for name in formula.names if name in values}
                outputs[place] = formula(inputs).item()
        except (ValueError, KeyError) as error:
            raise ValueError(f"{item.place}: {error}") from None
        return goal.settled(Outcome(outputs))
