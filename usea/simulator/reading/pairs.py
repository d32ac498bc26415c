"""Names with their values: `mass = 1.5` or `mass: 1.5 kg` anywhere in a line, and JSON."""

import contextlib
import itertools
import json
import re
from collections.abc import Collection, Iterator
from typing import Any

from usea.shared import units

from .numbers import read_numbers
from .output import Number, Output, Source

LONGEST_NAME = 250  # characters, with what stands before it
MOST_WORDS = 6
MOST_SIGNS = 200_000  # that are read in one text, which takes some seconds
END = 100_000  # characters of a longer text in which every pair is read
MOST_ITEMS, MOST_NESTING = 10_000, 3  # of JSON arrays whose items get names of their own
_SIGN = re.compile(r"(?:=|(?<!\d):|:(?!\d\d\b)|(?<=[^\W\d]\d):|(?<=[^\W\d]\d\d):)\s*(?=[^\s;|)}\]])")  # but no clock's
_UNIT = re.compile(r"(?:\([\w./,^* -]{1,30}\))?(?: ?[(\[][^\s()\[\]]{1,20}[)\]])?$")
_SEPARATOR = re.compile(r"[,;|\]>:={\t*#]|\((?![^()]*\))|\s\s|\s-\s")
_TRAILING_COMMA = re.compile(r",(?=\s*[\]}])")
_LEVEL = re.compile(r"TRACE|DEBUG|INFO|NOTICE|WARN|WARNING|ERROR|CRITICAL")
_COUNTER = re.compile(r"step|epoch|it|iter|iteration|cycle|batch|gen|generation|round", re.IGNORECASE)


def manageable(text: str, words: Collection[str]) -> tuple[str, bool]:
    """Return a text whose pairs can be read in a few seconds, and whether it has all those with one of `words` in a
    name.
    """
    if _count_signs(text) <= MOST_SIGNS or _json(text) is not None:
        return text, True
    cut = text.rfind("\n", 0, max(len(text) - END, 0)) + 1
    wanted = re.compile("|".join(map(re.escape, words)), re.IGNORECASE)
    lines = [*filter(wanted.search, text[:cut].splitlines()), *text[cut:].splitlines()]
    counts = itertools.accumulate(map(_count_signs, reversed(lines)))
    kept = sum(1 for _ in itertools.takewhile(lambda count: count <= MOST_SIGNS, counts))
    return "\n".join(lines[len(lines) - kept :]), kept == len(lines)


def _count_signs(text: str) -> int:
    return text.count("=") + text.count(":")


def read_pairs(text: str) -> Iterator[Output]:
    """Yield the pairs of a text, in the order in which they stand."""
    if (whole := _from_json(text)) is not None:
        yield from whole
        return
    for line in text.splitlines():
        yield from _from_json(line) or _from_line(line.strip())


def _from_line(line: str) -> Iterator[Output]:
    for sign in _SIGN.finditer(line):
        if names := _names(line[max(0, sign.start() - LONGEST_NAME) : sign.start()]):
            numbers = read_numbers(line, sign.end())
            source = Source.LIST if line[sign.end()] == "[" else Source.SEVERAL if len(numbers) > 1 else Source.PAIR
            yield Output(names, numbers, source)


def _names(before: str) -> tuple[str, ...]:
    """Return the names that the text before a sign may mean. "max mass" is no name for the mass, but "INFO mass" is."""
    before = before.rstrip().rstrip("\"'")
    unit = match[0] if before.endswith((")", "]")) and (match := _UNIT.search(before)) else ""
    before = before.removesuffix(unit)
    start = max((match.end() for match in _SEPARATOR.finditer(before)), default=0)
    words = [word.lstrip("\"'") for word in before[start:].split()]
    first = _prefix_length(words, follows_a_name=before[:start].endswith("="))
    names = (" ".join(words[i:]) + unit for i in range(first, -1, -1) if len(words) - i <= MOST_WORDS)
    return tuple(name for name in names if re.match(r"[^\W\d]", name))


def _prefix_length(words: list[str], follows_a_name: bool) -> int:
    """Return how many words are a time, a level, a counter or the last pair's value."""
    numeric = [not re.match(r"[^\W\d]", word) for word in words]
    if len(words) > MOST_WORDS:  # a sentence
        return max((i + 1 for i in range(len(words) - 1) if numeric[i]), default=0)
    for i, word in enumerate(words[:-1]):
        is_value = numeric[i] or (i == 0 and follows_a_name)
        is_unit = i > 0 and numeric[i - 1] and word != "min" and units.known(word)
        if not (is_value or is_unit or _LEVEL.fullmatch(word) or (_COUNTER.fullmatch(word) and numeric[i + 1])):
            return i
    return max(len(words) - 1, 0)


def _json(text: str) -> Any:
    """Parse a JSON object or array, or return None."""
    text = text.strip()
    if text[:1] + text[-1:] in ("{}", "[]"):
        with contextlib.suppress(ValueError, RecursionError):
            return json.loads(_TRAILING_COMMA.sub("", text), parse_int=float, strict=False)
    return None


def _from_json(text: str) -> list[Output] | None:
    if (content := _json(text)) is not None:
        with contextlib.suppress(RecursionError):
            return list(_flattened(content, ""))
    return None


def _flattened(content: Any, name: str, nesting: int = 0) -> Iterator[Output]:
    """Yield the outputs in some JSON.

    Inner names are joined by dots. An array is a list, and an array of objects a table.
    """
    if not isinstance(content, dict | list):
        numbers = _numbers(content)
        yield Output((name,), numbers, Source.SEVERAL if len(numbers) > 1 else Source.PAIR)
        return
    prefix = f"{name}." if name else ""
    if isinstance(content, list) and content:
        nesting += 1
        if all(isinstance(item, dict) for item in content):
            columns = {prefix + key: [item.get(key) for item in content] for key in content[0]}
        else:
            columns = {name or "column1": content}
        for title, cells in columns.items():
            yield Output((title,), _numbers(cells), Source.LIST)
        if len(content) > MOST_ITEMS or nesting > MOST_NESTING:
            return
    for key, item in content.items() if isinstance(content, dict) else enumerate(content):
        yield from _flattened(item, f"{prefix}{key}", nesting)


def _numbers(content: Any) -> list[Number]:
    """Return all the numbers in some JSON, however deep they lie."""
    numbers, waiting = [], [content]
    while waiting:
        item = waiting.pop()
        if isinstance(item, list):
            waiting += reversed(item)
        else:
            numbers += [Number(float(item))] if isinstance(item, float | bool) else read_numbers(str(item).strip())
    return numbers
