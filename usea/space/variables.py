"""The kinds of variable. The library, the commands, the journal and the harness all describe one with these."""

import collections
import itertools
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any

from usea.shared.checks import check_flag
from usea.shared.text import fold, is_missing, one_line, parse_number

MAX_OPTIONS = 200  # each option is an axis of the search
MAX_WHEN = 10_000
_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+(?=[>;,)])")
# A variable is active only where each of these other variables is, and has one of these values.
When = Mapping[str, Any] | None


@dataclass(frozen=True)
class Real:
    """This variable is a number from `lower` to `upper`.

    `log` searches its logarithm, for a range that spans decades. `step` allows only lower, lower + step, and so on.
    Any variable takes `when`, such as {"process": ["milled"]}: it then exists only for those values of a choice or an
    integer, and is otherwise absent from the point's dict.

    >>> space = {"rate": usea.Real(1e-6, 1, log=True), "gap": usea.Real(0, 2, step=0.25)}
    >>> usea.minimize(lambda p: p["rate"] + (p["gap"] - 0.8) ** 2, space, 30, seed=1).x["gap"]
    0.75
    """

    lower: float
    upper: float
    _: KW_ONLY
    log: bool = False
    step: float | None = None
    when: When = field(default=None, hash=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "when", _checked_when(self.when))
        lower, upper = _checked_bounds(self.lower, self.upper, self.log)
        if self.step is not None:
            if isinstance(self.step, str | bool) or not 0 < float(self.step) < math.inf:
                raise ValueError(f"step must be a positive number, got {self.step!r}")
            # In decimals, where 0.3 is three steps of 0.1.
            start, end, step = (Decimal(repr(float(value))) for value in (lower, upper, self.step))
            upper = float(start + math.floor((end - start) / step + Decimal("1e-9")) * step)
            object.__setattr__(self, "step", float(self.step))
        object.__setattr__(self, "lower", lower)
        object.__setattr__(self, "upper", upper)

    def __str__(self) -> str:
        steps = f" in steps of {self.step:.15g}" if self.step else ""
        return f"a number from {self.lower:.15g} to {self.upper:.15g}{steps}"

    def value(self, number: float) -> float:
        return float(number)


@dataclass(frozen=True)
class Integer:
    """This variable is a whole number from `lower` to `upper`, both included. `log` searches its logarithm.

    >>> usea.minimize(lambda p: (p["plies"] - 6.8) ** 2, {"plies": usea.Integer(1, 20)}, 20).x
    {'plies': 7}
    """

    lower: int
    upper: int
    _: KW_ONLY
    log: bool = False
    when: When = field(default=None, hash=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "when", _checked_when(self.when))
        lower, upper = _checked_bounds(self.lower, self.upper, self.log)
        if math.ceil(lower) > math.floor(upper):
            raise ValueError(f"there is no integer from {lower} to {upper}")
        object.__setattr__(self, "lower", math.ceil(lower))
        object.__setattr__(self, "upper", math.floor(upper))

    def __str__(self) -> str:
        return f"a whole number from {self.lower:.15g} to {self.upper:.15g}"

    def value(self, number: float) -> int | float:
        """Return the value that a user sees. It stays a float if it was measured between two whole numbers."""
        return int(number) if number % 1 == 0 else float(number)


@dataclass(frozen=True, init=False)
class Choice:
    """This variable is one of some `options`, which may be any objects whose names or texts differ.

    With `ordered`, neighbours in the list are taken to be alike, as sizes are. Otherwise they have no order.

    Inside USEA an option is its index, and in files it is its label: its text, or a function's or class's name.

    >>> usea.minimize(lambda p: len(p["wood"]), {"wood": usea.Choice(["birch", "oak", "walnut"])}, 3).x
    {'wood': 'oak'}
    """

    options: tuple[Any, ...]
    ordered: bool = False
    when: When = field(default=None, hash=False)

    def __init__(self, options: Iterable[Any], *, ordered: bool = False, when: When = None) -> None:
        check_flag("ordered", ordered)
        if isinstance(options, str | bytes) or not isinstance(options, Iterable):
            raise ValueError(f"Choice takes a list of options, got {options!r}")
        if isinstance(options, set | frozenset):  # whose order changes from one process to the next
            if ordered or len(set(map(label_of, options))) < len(options):
                raise ValueError("a set has no order, which these options need; give a list")
            options = sorted(options, key=label_of)
        object.__setattr__(self, "options", tuple(itertools.islice(options, MAX_OPTIONS + 1)))
        object.__setattr__(self, "ordered", bool(ordered))
        object.__setattr__(self, "when", _checked_when(when))
        if not 1 <= len(self.options) <= MAX_OPTIONS:
            raise ValueError(f"a Choice takes 1 to {MAX_OPTIONS} options, got {'more' if self.options else 'none'}")
        for label, count in collections.Counter(self.labels).items():
            if count > 1:
                raise ValueError(f"two options are written {label[:100]!r}")

    def __str__(self) -> str:
        return f"one of {', '.join(self.labels)}"

    @property
    def lower(self) -> int:
        return 0

    @property
    def upper(self) -> int:
        return len(self.options) - 1

    @cached_property
    def labels(self) -> list[str]:
        """Return the options' texts.

        Objects that only their addresses tell apart are numbered, since those change from run to run.
        """
        labels = [label_of(option) for option in self.options]
        uses = collections.Counter(labels)
        nameless = [
            uses[label] > 1 and bool(_ADDRESS.search(_text(option)))
            for label, option in zip(labels, self.options, strict=True)
        ]
        return [f"{label} #{i + 1}" if nameless[i] else label for i, label in enumerate(labels)]

    def value(self, number: float) -> Any:
        """Return the option of an index, or None if there is none, as in a journal's row whose option was dropped."""
        return self.options[int(number)] if 0 <= number <= self.upper else None

    def index(self, option: Any) -> int | None:
        """Find an option or its label. A spreadsheet may have changed the letter case, or how a number is written."""
        for i, own in enumerate(self.options):
            if own is option:
                return i
        label = label_of(option)
        if label in self.labels:
            return self.labels.index(label)
        alike = [i for i, known in enumerate(self.labels) if _meaning(known) == _meaning(label)]
        return alike[0] if len(alike) == 1 else None


Variable = Real | Integer | Choice


def label_of(option: Any) -> str:
    return one_line(_ADDRESS.sub("", _text(option)))


def _text(option: Any) -> str:
    if isinstance(option, set | frozenset):
        return f"{{{', '.join(sorted(map(label_of, option)))}}}"
    return str(getattr(option, "__name__", option))


def _checked_when(when: Any) -> dict[str, tuple[Any, ...]] | None:
    if when is None:
        return None
    if not isinstance(when, Mapping) or not all(isinstance(name, str) for name in when):
        raise ValueError(f'when takes names with their values, as in {{"process": ["milled"]}}, got {when!r}')
    several = list | tuple | set | frozenset | range
    if any(isinstance(values, range) and values[MAX_WHEN:] for values in when.values()):
        raise ValueError(f"when takes at most {MAX_WHEN:,} values of a variable")
    return {name: tuple(values) if isinstance(values, several) else (values,) for name, values in when.items()} or None


def _meaning(label: str) -> str | float:
    if is_missing(label):  # as pandas and spreadsheets write None
        return ""
    try:
        return parse_number(label.replace(",", "."))
    except ValueError:
        return fold(label).removesuffix(".")


def _checked_bounds(lower: Any, upper: Any, log: bool) -> tuple[float, float]:
    check_flag("log", log)
    try:
        lower, upper = float(lower), float(upper)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"bounds must be a (lower, upper) pair of numbers, got {(lower, upper)!r}") from None
    if not math.isfinite(upper - lower):
        raise ValueError(f"bounds and their distance must be finite, got ({lower}, {upper})")
    if lower > upper:
        raise ValueError(f"the lower bound {lower} is above the upper bound {upper}")
    if log and lower <= 0:
        raise ValueError(f"a log scale needs a lower bound above 0, got {lower}")
    return lower, upper
