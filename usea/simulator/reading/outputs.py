"""All the outputs of one evaluation, found by their names."""

import contextlib
import difflib
import math
import re
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

from usea.driving.evaluate import EvaluationError
from usea.shared import units
from usea.shared.text import fold, parse_number, without_unit
from usea.shared.words import listed

from .output import Number, Output, Source
from .pairs import manageable, read_pairs
from .patterns import read_matches
from .tables import Table, columns, read_tables

RESULT_WORDS = 3  # at most, in the name of an output that is recorded unasked
MOST_CELLS = 1_500_000  # of all tables, which take some seconds to read
_CELL_END = re.compile(r"[\s,;|]+")
_ESCAPE = re.compile(r"\x1b(?:\[[0-?]*[ -/]*[@-~]|[(][A-Z])")  # colours, and moves of the cursor


class MissingError(EvaluationError):
    """The program gave nothing of that name."""


class Outputs:
    """These are one evaluation's outputs.

    A pattern's matches go before a pair of the same name, and that before a table's column.
    """

    def __init__(self, *texts: str, patterns: Sequence[re.Pattern[str]] = (), asked: Iterable[str] = ()) -> None:
        """Find the outputs in some texts, of which the last has the last line.

        In a very long text, pairs are sought only where a word of the names and formulas in `asked` stands.
        """
        self._texts = [_ESCAPE.sub("", text) for text in texts]
        self._text, text = "\n".join(self._texts), "\n".join(texts)
        self._words = {word for formula in asked for word in re.findall(r"[^\W\d]\w*", formula)}
        # A pattern may spell out the colour codes.
        matches = (read_matches(pattern, self._text) or read_matches(pattern, text) for pattern in patterns)
        self._matches = [output for outputs in matches for output in outputs]

    @cached_property
    def tables(self) -> list[Table]:
        if len(_CELL_END.findall(self._text)) > MOST_CELLS:
            advice = "use --pattern, or --result with a smaller file"
            raise EvaluationError(f"its output has over {MOST_CELLS:,} words, too many to seek a table in; {advice}")
        return [table for text in self._texts for table in read_tables(text)]

    @cached_property
    def _manageable(self) -> list[tuple[str, bool]]:
        return [manageable(text, self._words) for text in self._texts]

    @cached_property
    def _pairs(self) -> list[Output]:
        return [pair for text, _ in self._manageable for pair in read_pairs(text)]

    def find(self, wanted: str, may_have_unit: bool = True) -> list[Output]:
        """Return each occurrence of an output. The formulas "F / m" and "u[2]" only look like names with a unit."""
        for outputs in (lambda: self._matches, lambda: self._pairs, lambda: list(columns(self.tables))):
            found = outputs()
            name = spelling(wanted, (name for output in found for name in output.names))
            if name and (may_have_unit or fold(name).startswith(fold(wanted))):
                return [output for output in found if name in output.names]
        names = [*self.results(), *(output.names[0] for output in columns(self.tables))]
        close = [name for name in names if fold(name).endswith(f" {fold(wanted)}")]
        close = close or difflib.get_close_matches(wanted, names, n=1)
        hint = f"; is it {close[-1]}?" if close else f"; it gave {listed(names) or 'no named number'}"
        raise MissingError(f"it gave no value for {wanted}{hint}")

    def as_list(self, found: list[Output]) -> list[Number]:
        """Return every value of a pair that was repeated, as in a log.

        Of anything else, return the last one's values.
        """
        if found[-1].source is not Source.PAIR:
            return found[-1].numbers
        if not all(is_whole for _, is_whole in self._manageable):
            raise too_long(found[-1].names[0])
        return [number for output in found for number in output.numbers]

    def later_namesake(self, output: Output) -> str:
        """Return a longer name for the same thing that comes later, such as "final loss" after the last "loss"."""
        for other in reversed(self._pairs if output.source is Source.PAIR else []):
            if other is output:
                break
            if other.names[0].endswith(f" {output.names[0]}") and math.isfinite(other.numbers[0].value):
                return other.names[0]
        return ""

    def results(self) -> dict[str, float]:
        """Return the outputs whose last value is one number, under names that are not the middle of a sentence."""
        last: dict[str, Output] = {}
        for output in [*self._pairs, *self._matches]:
            last.pop(output.names[0], None)
            last[output.names[0]] = output
        return {
            name: output.numbers[0].value
            for name, output in last.items()
            if len(output.numbers) == 1
            and math.isfinite(output.numbers[0].value)
            and name.isprintable()
            and 0 < len(name.split()) <= RESULT_WORDS
            and name.split()[0] not in ("and", "at", "with", "for")
        }

    def last_line(self) -> float:
        last = self._texts[-1].strip().rpartition("\n")[2].rpartition("\r")[2].strip()
        with contextlib.suppress(ValueError):
            if math.isfinite(value := parse_number(last)):
                return value
        if not last:
            raise EvaluationError("it printed nothing")
        names = list(Outputs(last).results())
        hint = f" (for a named value, add --objective {names[-1]!r})" if names else ""
        raise EvaluationError(f"its last line is not a finite number: {last[-200:]!r}{hint}")


def too_long(name: str) -> EvaluationError:
    return EvaluationError(f"its output is too long for all of {name} to be read; use --result with a smaller file")


def spelling(wanted: str, names: Iterable[str]) -> str:
    """Find the name of an output: as it is wanted, in another letter case, or with a unit. Else return nothing."""
    distinct = list(dict.fromkeys(names))
    tests: list[Callable[[str], bool]] = [
        lambda name: name == wanted,
        lambda name: fold(name).replace(" (", "(") == fold(wanted).replace(" (", "("),
        lambda name: _differ_by_unit(name, wanted),
    ]
    for test in tests:
        matches = list(filter(test, distinct))
        if len(matches) > 1:
            raise EvaluationError(f"{wanted} could be any of the outputs {listed(matches)}")
        if matches:
            return matches[0]
    return ""


def _differ_by_unit(name: str, wanted: str) -> bool:
    """Return True if two names differ only by a unit. The "out" of v(out) is none, so v(in) is another output."""
    stem, wanted_stem = without_unit(name), without_unit(wanted)
    if fold(stem) == fold(wanted):
        return True
    if units.in_title(wanted):
        return fold(wanted_stem) in (fold(name), fold(stem) if units.in_title(name) else "")
    return fold(name) == fold(wanted_stem) and bool(re.match(r" [(\[]|\[[^\W\d]", wanted.removeprefix(wanted_stem)))
