"""Outputs that regular expressions find."""

import re

from .numbers import read_numbers
from .output import Number, Output, Source

# What shows, before a match and after it, that it has only a part of a number.
_CUT_BEFORE = re.compile(r"(?:\d[.,]?|(?<![\w-])[-−]|\d[eEdD][-+]?|(?<![\w.])\.)$")
_CUT_AFTER = re.compile(r"\d|[.,]\d|\.?[eEdD][-+]?\d")


def parse_pattern(text: str) -> re.Pattern[str]:
    """Parse `NAME=REGEX` with one group, or a regular expression whose groups have names."""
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


def read_matches(pattern: re.Pattern[str], text: str) -> list[Output]:
    """Return an output for each group that matched, with all of its matches."""
    found: dict[str, list[Number]] = {}
    for match in pattern.finditer(text):
        for name in (name for name, content in match.groupdict().items() if content is not None):
            found.setdefault(name, []).extend(_numbers(match, name))
    return [Output((name,), numbers, Source.PATTERN) for name, numbers in found.items()]


def _numbers(match: re.Match[str], name: str) -> list[Number]:
    """Read the numbers of a group. Text beside the group is judged only where the pattern has not spelt it out."""
    text, content, (start, end) = match.string, match[name], match.span(name)
    before, after = text[max(0, start - 4) : start], text[end : end + 30].partition("\n")[0]
    if not content.strip():
        return [Number.unreadable(content)]
    # A comma parts fields where the pattern itself, or a decimal point, says so.
    commas_part = "," in match.re.pattern or "." in content
    head, tail = (side.replace(",", ";") if commas_part else side for side in (before, after))
    cut_before = re.match(r"[\d.]", content) and _CUT_BEFORE.search(head) and "{" not in match.re.pattern
    cut_after = end == match.end() and content[-1] in "0123456789." and _CUT_AFTER.match(tail)
    if cut_before or (cut_after and "{" not in match.re.pattern):  # braces count columns, whose fields may touch
        return [Number.unreadable(f"{before}{content}{after[:10]}, of which the pattern took {content}")]
    numbers = read_numbers(content.strip())
    if len(numbers) == 1 and not numbers[0].unit and end == match.end():
        with_rest = read_numbers(content.strip() + tail)
        if with_rest[0].value == numbers[0].value:
            return with_rest[:1]  # which may have a unit
    return numbers
