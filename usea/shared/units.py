"""Units as programs print them and tables state them. Pint knows them, and is loaded when one first turns up."""

import functools
import re
import threading
import unicodedata
from typing import Any

from .types import Array

FACTORS = {"": 1.0, "k": 1e3, "M": 1e6, "G": 1e9}  # that may stand alone after a number, as in "1.2 k"
AMBIGUOUS = {"k", "K", "M", "G", "m", "g", "t", "F", "B"}  # straight after a number, these could mean two things
SPELLINGS = {"Nm": "N*m", "Ohm": "ohm", "KB": "kB", "°": "deg"}  # that Pint lacks, or takes for something else
# Pint takes "at", "are" and "pin" for units too. So in running text only these count, the first with a prefix or none.
PREFIXED = "second meter gram newton pascal bar joule watt_hour electron_volt watt volt ampere hertz ohm farad henry "
PREFIXED += "byte liter mole molar kelvin"
PLAIN = "minute hour day metric_ton percent decibel degree_Celsius degree_Fahrenheit degree radian pound foot "
PLAIN += "pound_force_per_square_inch revolutions_per_minute"
PREFIXES = ("", "femto", "pico", "nano", "micro", "milli", "centi", "kilo", "mega", "giga", "kibi", "mebi", "gibi")
_TERM = r"(?:[^\W\d]|[%°]){1,20}(?:\^?-?\d)?"
_UNIT = re.compile(rf"(?:1/)?{_TERM}(?:[/*· ]{_TERM}){{0,4}}")
_IN_TITLE = re.compile(r"(?:(?P<glued>\S)?\((?P<round>[^()\[\]]{1,20})\)|\[([^()\[\]]{1,20})\]|\s/\s+(\S{1,20}))$")
_LOCK = threading.RLock()


def known(word: str) -> str:
    """Return the unit that a word after a number is, or nothing. Of kB/s, the part above the line must be known."""
    word = unicodedata.normalize("NFKC", word)
    return word if word in FACTORS or _is_usual(word.partition("/")[0]) else ""


def stated(text: str) -> str:
    """Return the unit that a text is, or nothing, where a unit is to be expected."""
    text = unicodedata.normalize("NFKC", text).strip()
    return text if known(text) or _parsed(text) is not None else ""


def in_title(title: str) -> str:
    """Return the unit of a title such as "length (mm)", "length [mm]" or "length / mm". That of v(in) is none."""
    if not (match := _IN_TITLE.search(title[-30:])):
        return ""
    return known(match["round"]) if match["glued"] else stated(match[2] or match[3] or match[4])


def factor(unit: str, wanted: str) -> float | None:
    """Return the factor on a difference from one unit to another, or None if they measure different things."""
    line = _line(unit, wanted)
    return None if line is None else line[0]


def converted(values: Array, unit: str, wanted: str) -> Array | None:
    """Return the values in another unit, or None. Temperatures are taken as readings, and not as differences."""
    line = _line(unit, wanted)
    return None if line is None else line[0] * values + line[1]


def has_offset(unit: str, wanted: str) -> bool:
    line = _line(unit, wanted)
    return line is not None and line[1] != 0


@functools.lru_cache(1000)
def _line(unit: str, wanted: str) -> tuple[float, float] | None:
    """Return the slope and the offset of a conversion. Radians count as a dimension, so rad/s is never taken for Hz."""
    (top, _, below), (wanted_top, _, wanted_below) = unit.partition("/"), wanted.partition("/")
    if unit == wanted:
        return 1.0, 0.0
    if unit in FACTORS and wanted in FACTORS:
        return FACTORS[unit] / FACTORS[wanted], 0.0
    if below and below == wanted_below:  # which Pint need not know, as in ms/step
        line = _line(top, wanted_top)
        return line and (line[0], 0.0)
    first, second = _parsed(unit), _parsed(wanted)
    if first is None or second is None:
        return None
    with _LOCK:
        registry = _registry()
        try:
            if registry.get_root_units(first)[1] != registry.get_root_units(second)[1]:
                return None
            zero, one, two = (float(registry.convert(value, first, second)) for value in (0.0, 1.0, 2.0))
        except Exception:  # Pint raises many kinds
            return None
    is_straight = abs(two - 2 * one + zero) <= 1e-9 * abs(two)  # as decibels are not
    return (float(f"{one - zero:.12g}") if zero else one, zero) if is_straight else None


@functools.lru_cache(10_000)
def _is_usual(word: str) -> bool:
    if not re.fullmatch(r"(?:[^\W\d]|[%°]){1,12}", word):
        return False
    if word.endswith(tuple(SPELLINGS)):
        return _parsed(word) is not None
    with _LOCK:
        readings = _registry().parse_unit_name(word)
    usual = {(prefix, name) for prefix in PREFIXES for name in PREFIXED.split()} | {
        ("", name) for name in PLAIN.split()
    }
    return any((prefix, name) in usual for prefix, name, _ in readings[:1])


@functools.lru_cache(1000)
def _parsed(text: str) -> Any:
    """Return Pint's unit for a text, or None."""
    if not _UNIT.fullmatch(text):
        return None
    for spelling, meaning in SPELLINGS.items():
        text = re.sub(rf"{spelling}(?![^\W\d])", meaning, text)
    with _LOCK:
        try:
            return _registry().parse_units(re.sub(r"(?<=[^\W\d])\^?(-?\d)", r"**\1", text))
        except Exception:  # Pint raises many kinds
            return None


@functools.cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
