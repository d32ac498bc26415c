"""Look up the values of the names in an objective or a limit."""

import contextlib

import numpy as np

from usea.driving.evaluate import EvaluationError
from usea.shared.types import Array
from usea.task.formulas import Formula
from usea.task.outcome import Responses

from .output import Output, Source
from .outputs import MissingError, Outputs, too_long
from .values import Converter


class Inputs:
    """These are the values that names have in one evaluation."""

    def __init__(self, outputs: Outputs, is_whole: bool, variables: Responses, converter: Converter) -> None:
        self._outputs = outputs
        self._is_whole = is_whole
        self._variables = variables
        self._converter = converter
        self.whole_texts: set[str] = set()  # the outputs that are an objective or limited just as they stand

    def evaluated(self, text: str, formula: Formula | None, is_limited: bool) -> tuple[Array, Responses]:
        """Return an output's or a formula's values, and its inputs.

        An output named "val/loss" goes before a quotient.
        """
        with contextlib.suppress(*[MissingError] if formula else []):
            found = self._outputs.find(text, may_have_unit=formula is None or formula.is_a_name)
            self.whole_texts.update(found[-1].names)
            return self._values(text, found, False, is_limited), {}
        assert formula is not None
        used = {}
        for name in formula.names:
            try:
                used[name] = self._values(name, self._outputs.find(name), name in formula.lists, is_limited)
            except MissingError:
                if name in self._variables:
                    used[name] = self._variables[name]
                elif name != "pi":
                    raise
        try:
            (values,) = formula({name: own[None] for name, own in used.items()})
        except ValueError as error:
            raise EvaluationError(f"{text}: {error}") from None
        return finite(text, values), used

    def check_whole(self, name: str) -> None:
        if not self._is_whole:
            raise too_long(name)

    def _values(self, name: str, found: list[Output], as_list: bool, is_limited: bool) -> Array:
        last, warn = found[-1], self._converter.warn
        numbers, count = last.numbers, len(last.numbers)
        if as_list and last.source is Source.PAIR:
            numbers = self._outputs.as_list(found)
        elif last.source is Source.SEVERAL and not as_list:
            raise EvaluationError(
                f"it gave {count} numbers for {name}; say which counts, as in {name}[0] or max({name})"
            )
        elif last.source is Source.PATTERN and count > 1 and not as_list:
            numbers = numbers if is_limited else numbers[-1:]
            taken = "Each must meet the limit" if is_limited else "The last one counts"
            advice = f"Say what you mean with last({name}), max({name}) or the like"
            warn(name, "matches", f"the pattern for {name} matched {count} values. {taken}. {advice}")
        elif namesake := self._outputs.later_namesake(last):
            warn(name, "namesake", f"{name} is read from its last line, and not from the later {namesake!r}")
        if as_list or len(numbers) > 1:
            self.check_whole(name)
        return self._converter.values(name, numbers, last.names[0])


def finite(text: str, values: Array) -> Array:
    if not np.isfinite(values).all():
        raise EvaluationError(f"{text} is not a finite number")
    return values
