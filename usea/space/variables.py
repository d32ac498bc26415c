"""The kinds of variable. The library, the commands, the journal and the harness all describe one with these."""

import collections
import itertools
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any

from usea.shared.checks import check_flag, check_range
from usea.shared.text import fold, is_missing, one_line, parse_number
from usea.shared.types import Array
from usea.shared.words import listed

from .descriptors import MAX_CATALOGUE, MAX_OPTIONS, Layout, read_features

MAX_WHEN = 10_000
_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+(?=[>;,)])")
# A variable is active only where each of these other variables is, and has one of these values. Of several such dicts,
# any will do. `conditions` reads a text.
When = Mapping[str, Any] | Sequence[Mapping[str, Any]] | str | None


@dataclass(frozen=True)
class Real:
    """This variable is a number from `lower` to `upper`.

    `log` searches its logarithm, for a range that spans decades. `step` allows only lower, lower + step, and so on.
    Any variable takes `when`, such as {"process": ["milled"]} or "layers>1 or process!=cast". It then exists only for
    those values of a choice or an integer, and is otherwise absent from the point's dict.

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


    `features` are descriptors that tell the search which options are alike: a row of numbers for each option, or a dict
    or DataFrame of such rows by name. They need no scaling. With them a choice may have 100,000 options, and not 200.

    Inside USEA an option is its index, and in files it is its label: its text, or a function's or class's name.

    >>> usea.minimize(lambda p: len(p["wood"]), {"wood": usea.Choice(["birch", "oak", "walnut"])}, 3).x
    {'wood': 'oak'}
    """

    options: tuple[Any, ...]
    ordered: bool = False
    when: When = field(default=None, hash=False)
    features: Array | None = field(default=None, compare=False, repr=False)

    def __init__(
        self, options: Iterable[Any], *, ordered: bool = False, when: When = None, features: Any = None
    ) -> None:
        check_flag("ordered", ordered)
        if isinstance(options, str | bytes) or not isinstance(options, Iterable):
            raise ValueError(f"Choice takes a list of options, got {options!r}")
        if isinstance(options, set | frozenset):  # whose order changes from one process to the next
            if ordered or len(set(map(label_of, options))) < len(options):
                raise ValueError("a set has no order, which these options need; give a list")
            options = sorted(options, key=label_of)
        most = MAX_OPTIONS if features is None else MAX_CATALOGUE
        object.__setattr__(self, "options", tuple(itertools.islice(options, most + 1)))
        object.__setattr__(self, "ordered", bool(ordered))
        object.__setattr__(self, "when", _checked_when(when))
        if not 1 <= len(self.options) <= most:
            limits = f"1 to {MAX_OPTIONS} options, or up to {MAX_CATALOGUE:,} with features"
            raise ValueError(f"a Choice takes {limits}, got {'more' if self.options else 'none'}")
        for label, count in collections.Counter(self.labels).items():
            if count > 1:
                raise ValueError(f"two options are written {label[:100]!r}")
        if features is not None and ordered:
            raise ValueError("a Choice takes an order or features, but not both; make the order one of the features")
        read = None if features is None else read_features(features, self.options, self.labels)
        object.__setattr__(self, "features", read)

    def __str__(self) -> str:
        return f"one of {listed(self.labels, most=MAX_OPTIONS if len(self.options) <= MAX_OPTIONS else 8)}"

    @property
    def lower(self) -> int:
        return 0

    @property
    def upper(self) -> int:
        return len(self.options) - 1

    @cached_property
    def layout(self) -> Layout:
        return Layout(len(self.options), self.features)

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
        if id(option) in self._by_identity:
            return self._by_identity[id(option)]
        label = label_of(option)
        if label in self._by_label:
            return self._by_label[label]
        alike = self._by_meaning.get(_meaning(label), [])
        return alike[0] if len(alike) == 1 else None

    def __getstate__(self) -> dict[str, Any]:
        """Leave out the options' addresses, which mean nothing in another process."""
        return {name: value for name, value in vars(self).items() if name != "_by_identity"}

    @cached_property
    def _by_identity(self) -> dict[int, int]:
        return {id(option): i for i, option in enumerate(self.options)}

    @cached_property
    def _by_label(self) -> dict[str, int]:
        return {label: i for i, label in enumerate(self.labels)}

    @cached_property
    def _by_meaning(self) -> dict[str | float, list[int]]:
        found = collections.defaultdict(list)
        for i, label in enumerate(self.labels):
            found[_meaning(label)].append(i)
        return found


class Fidelity(Choice):
    """This variable says how exactly an evaluation is made, such as the mesh or the number of epochs.

    `costs` has each level with its cost, cheapest first. The last is the true one, and its cost is the budget's unit.
    The search picks each evaluation's level, and the result is always measured at the true one.

    >>> space = {"x": (0, 1), "mesh": usea.Fidelity({"coarse": 0.05, "fine": 1})}
    >>> usea.minimize(lambda p: (p["x"] - 0.3) ** 2 + 0.1 * (p["mesh"] == "coarse"), space, 10, seed=1).x["mesh"]
    'fine'
    """

    costs: tuple[float, ...]  # of each level, over that of the true one

    def __init__(self, costs: Mapping[Any, float]) -> None:
        if not isinstance(costs, Mapping) or len(costs) < 2:
            raise ValueError(
                f'Fidelity takes levels with their costs, as in {{"coarse": 0.05, "fine": 1}}, got {costs!r}'
            )
        for level, cost in costs.items():
            check_range(f"the cost of {level}", cost, 1e-300, 1e300)
        sizes = [float(cost) for cost in costs.values()]
        if any(first >= second for first, second in itertools.pairwise(sizes)):
            raise ValueError(
                f"each level must cost more than the one before, and the true one is the last, got {costs}"
            )
        super().__init__(costs, ordered=True)
        object.__setattr__(self, "costs", tuple(size / sizes[-1] for size in sizes))


Variable = Real | Integer | Choice


def label_of(option: Any) -> str:
    return one_line(_ADDRESS.sub("", _text(option)))


def _text(option: Any) -> str:
    if isinstance(option, set | frozenset):
        return f"{{{', '.join(sorted(map(label_of, option)))}}}"
    return str(getattr(option, "__name__", option))


def _checked_when(when: Any) -> Any:
    if when is None or isinstance(when, str):
        return when
    if isinstance(when, list | tuple) and when and all(isinstance(own, Mapping) and own for own in when):
        return tuple(map(_checked_when, when))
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
