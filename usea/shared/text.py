"""Numbers and names as people and programs write them."""

import re
import unicodedata

import numpy as np

_NUMBER = re.compile(r"([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[ed]([+-]?\d+)|([+-]\d{3}))?|[+-]?(?:nan|inf|infinity)")
_UNIT = re.compile(r"\s*(\([^()]*\)|\[[^\[\]]*\])$|\s+/\s+\S+$")
_FORMULA = re.compile(r"'*\s*[-+=@]")
_PLAIN_NUMBER = re.compile(r"[-+](?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?")
MISSING = {"", "nan", "na", "n/a", "#n/a", "none", "null", "failed", "#num!", "#div/0!", "#value!"}


def parse_number(text: str) -> float:
    """Parse a number in Python's syntax without underscores, or in Fortran's, such as 1.5D+03 or 1.5-103."""
    match = _match(text)
    if not match or (match[3] and "." not in match[1]):
        raise ValueError(f"{text[:100]!r} is not a number")
    if not match[1]:
        return float(match[0])
    return float(f"{match[1]}e{match[2] or match[3] or 0}")


def last_digit(text: str) -> float:
    """Return the place value of a number's last digit, such as 0.01 for "1.50". It is 0 for anything else."""
    match = _match(text)
    if not (match and match[1]):
        return 0.0
    exponent = int((match[2] or match[3] or "0")[:10])
    return float(f"1e{exponent - len(match[1].partition('.')[2])}")


def _match(text: str) -> re.Match[str] | None:
    return _NUMBER.fullmatch(text.strip().lower().replace("−", "-"))


def plain_decimal(value: float) -> str:
    """Return the shortest text without an exponent that reads back exactly. Programs take -2e-05 for an option."""
    return np.format_float_positional(value, trim="0")


def is_missing(text: str) -> bool:
    """Return whether a cell is one of the usual ways to write "no value"."""
    return fold(text) in MISSING


def fold(name: str) -> str:
    """Return a name as it is compared: letter case, spacing and Unicode form do not count."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def without_unit(name: str) -> str:
    """Strip the unit from a name such as "length (mm)", "length [mm]" or "length / mm"."""
    return _UNIT.sub("", name) if len(name) < 200 else name


def one_line(text: str) -> str:
    return " ".join("".join(char if char.isprintable() else " " for char in text).split())


def no_formula(text: str) -> str:
    """Escape a cell that a spreadsheet would take for a formula. A number stays as it is."""
    return f"'{text}" if _FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text


def unescaped(cell: str) -> str:
    """Undo `no_formula`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
