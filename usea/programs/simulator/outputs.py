"""Find the numbers in what a program printed or wrote."""

import contextlib
import difflib
import json
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

from usea.driving.evaluate import EvaluationError
from usea.shared.text import fold, parse_number, without_unit
from usea.shared.words import listed

LONGEST_LINE = 2000  # characters in which names are looked for
RESULT_WORDS = 3  # at most, in the name of an output that is recorded unasked
# A name is up to six words, perhaps with a unit. It starts a line, or follows a separator or the last pair's value.
_PAIR = re.compile(
    r"""(?:^|(?<=[,;|\]>:{(\t*#])|(?<=\s\s)|(?<=\s-\s)|(?<=\d\s))\s?["']?
    (?P<name>[^\W\d][\w./-]{0,60}(?:\([\w./,^* -]{1,30}\))?(?:\ [\w./-]{1,30}){0,5}(?:\ ?[(\[][^\s()\[\]]{1,20}[)\]])?)
    ["']?\s*[=:](?=\s*(?P<value>[^\s;|)}\]]+))""",
    re.VERBOSE,
)


def last_line_value(text: str) -> float:
    last = text.strip().rpartition("\n")[2].rpartition("\r")[2].strip()
    with contextlib.suppress(ValueError):
        if math.isfinite(value := parse_number(last)):
            return value
    if not last:
        raise EvaluationError("it printed nothing")
    names = [name for name, value in named_values(last).items() if math.isfinite(value)]
    hint = f" (for a named value, add --objective {names[-1]!r})" if names else ""
    raise EvaluationError(f"its last line is not a finite number: {last[-200:]!r}{hint}")


def named_values(text: str, patterns: Sequence[re.Pattern[str]] = ()) -> dict[str, float]:
    """By name, the last value that the text gives. It is NaN if that is no number, whatever came before."""
    values: dict[str, float] = {}
    pairs = _from_json(text)
    if pairs is None:
        pairs = [pair for line in text.splitlines() for pair in _from_json(line) or _from_line(line)]
    for pattern in patterns:
        for match in pattern.finditer(text):
            pairs += [(name, _number(found)) for name, found in match.groupdict().items() if found is not None]
    for name, value in pairs:
        values.pop(name, None)  # so that the names are in the order of their last values
        values[name] = value
    return values


def results(values: dict[str, float]) -> dict[str, float]:
    """Those that are numbers, under names that are not the middle of a sentence."""
    kept = {}
    for name, value in values.items():
        words = name.split()
        if (
            math.isfinite(value)
            and name.isprintable()
            and 0 < len(words) <= RESULT_WORDS
            and words[0] not in ("and", "at", "with", "for")
        ):
            kept[name] = value
    return kept


def find(values: dict[str, float], wanted: str) -> str:
    """The name under which an output stands: as it is wanted, in another letter case, or with a unit."""
    for spelling in (str, fold, lambda name: fold(without_unit(name))):
        matches = [name for name in values if spelling(name) == spelling(wanted)]
        if len(matches) > 1:
            raise EvaluationError(f"{wanted} could be any of the outputs {listed(matches)}")
        if matches:
            return matches[0]
    numbers = list(results(values))
    close = difflib.get_close_matches(wanted, numbers, n=1)
    hint = f"; is it {close[0]}?" if close else f"; it gave {listed(numbers) or 'no named number'}"
    raise EvaluationError(f"it gave no value for {wanted}{hint}")


def parse_pattern(text: str) -> re.Pattern[str]:
    """`NAME=REGEX` with one group, or a regular expression whose groups have names."""
    try:
        if "(?P<" in text:
            return re.compile(text, re.MULTILINE)
        name, _, expression = text.partition("=")
        if not name.isidentifier() or re.compile(expression).groups != 1:
            raise ValueError(f"--pattern {text}: write NAME=REGEX with one (group), or name the groups: (?P<mass>…)")
        start = next(
            match.end() for match in re.finditer(r"\\.|\[(?:\\.|[^\]])+\]|\((?!\?)", expression) if match[0] == "("
        )
        return re.compile(f"{expression[:start]}?P<{name}>{expression[start:]}", re.MULTILINE)
    except re.error as error:
        raise ValueError(f"--pattern {text}: {error}") from None


def _from_line(line: str) -> Iterator[tuple[str, float]]:
    for match in _PAIR.finditer(line[:LONGEST_LINE].strip()):
        yield match["name"], _number(match["value"])


def _number(text: str) -> float:
    """A comma after the number separates it from the next pair. One inside it could be a decimal comma."""
    try:
        return parse_number(re.sub(r",(?!\d).*|(?<=\.\d)(\d*)\.$", r"\1", text.strip()).strip("\"'"))
    except ValueError:
        return math.nan


def _from_json(text: str) -> list[tuple[str, float]] | None:
    text = text.strip()
    if text.startswith("{") and text.endswith("}"):
        with contextlib.suppress(ValueError, RecursionError):
            return list(_flattened(json.loads(text, parse_int=float), ""))
    return None


def _flattened(content: Any, name: str) -> Iterator[tuple[str, float]]:
    if isinstance(content, dict | list):
        for key, item in content.items() if isinstance(content, dict) else enumerate(content):
            yield from _flattened(item, f"{name}.{key}" if name else str(key))
    elif isinstance(content, float | bool):
        yield name, float(content)
    else:
        yield name, _number(str(content))
