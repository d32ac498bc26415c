"""A number is read whole or not at all. Its leading digits alone would be a wrong answer."""

import re

from usea.shared import units
from usea.shared.text import parse_number

from .output import Number

_PLAIN = r"[-+−]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][-+−]?\d+|(?<=\.)[-+]\d{3}|(?<=\d)[-+]\d{3}(?![\d.]))?"
# A single comma before three digits may be a decimal comma, and a plain space may part two numbers.
_GROUPED = r"[-+−]?[1-9]\d{0,2}(?:(?:[_'’\u00a0\u2009\u202f]\d{3})+(?:\.\d+)?|(?:,\d{3})+\.\d+|(?:,\d{3}){2,})(?![\d])"
_START = re.compile(rf"(?P<grouped>{_GROUPED})|(?P<plain>{_PLAIN})")
_END = r"(?=$|[\s;|)}\]\"']|[,.](?!\d))"
_WHOLE = re.compile(_END)
_ERROR = re.compile(rf"\s*(?:±|\+/?-)\s*{_PLAIN}")
_UNIT = re.compile(
    rf"(?P<space>[ \t]*)(?P<word>[^\s\d=:;,.|()\[\]{{}}\"'][^\s=:;,.|()\[\]{{}}\"']{{0,20}}){_END}(?!\s*[=:])"
)
_BRACKETED_UNIT = re.compile(r"\s*[(\[]([^\s()\[\]]{1,20})[)\]]")
_GOES_ON = re.compile(r" [eEdD][-+]\d|\s*[x×*]\s*10\b|\s+(?:thousand|million|billion)\b")
_SPACED_GROUPS = re.compile(r"[-+−]?\d{1,3} \d{3}(?!\d)")
_NEXT = re.compile(rf"(?:\s*,\s+|\s+)({_PLAIN}){_END}")
_LIST = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def read_numbers(text: str, start: int = 0) -> list[Number]:
    """Return the number at `start`, with its unit, and any that follow it in a row. A list may stand in brackets."""
    if listing := _LIST.match(text, start):
        return [read_alone(cell) for cell in re.split(r"\s*,\s*|\s+", listing[1].strip())]
    match = _START.match(text, start + text.startswith(("'", '"'), start))
    unreadable = [Number.unreadable(text[start : start + 60])]
    if not match or _GOES_ON.match(text, match.end()) or _SPACED_GROUPS.match(text, match.start()):
        return unreadable
    try:
        values = [parse_number(match["plain"] or re.sub(r"[^-+−.\d]", "", match["grouped"]))]
    except ValueError:
        return unreadable
    end = error.end() if (error := _ERROR.match(text, match.end())) else match.end()
    while further := _NEXT.match(text, end):
        values.append(read_alone(further[1]).value)
        end = further.end()
    unit, end = _unit(text, end)
    if not _WHOLE.match(text, end) or (unit and _is_compound(text, end, unit)):
        return unreadable
    return [Number(value, unit) for value in values]


def read_alone(text: str) -> Number:
    """Read a cell that should be a number and nothing else."""
    try:
        return Number(parse_number(text))
    except ValueError:
        return Number.unreadable(text)


def _unit(text: str, end: int) -> tuple[str, int]:
    """Return the unit after a number, if there is one, and where it ends."""
    if (match := _BRACKETED_UNIT.match(text, end)) and (unit := units.known(match[1])):
        return unit, match.end()
    if (match := _UNIT.match(text, end)) and (unit := units.known(match["word"])):
        return (unit, match.end()) if match["space"] or unit not in units.AMBIGUOUS else ("", end)
    return "", end


def _is_compound(text: str, end: int, unit: str) -> bool:
    """Return True if another number and unit follow, as in "1 min 30 s"."""
    match = re.compile(rf" {_PLAIN}").match(text, end)
    smaller = _unit(text, match.end())[0] if match else ""
    return bool(smaller) and (units.factor(smaller, unit) or 1) < 1
