"""Units as programs print them after a number, as far as is needed to see one change and to undo that."""

import re
import unicodedata

PREFIXES = {"f": 1e-15, "p": 1e-12, "n": 1e-9, "u": 1e-6, "μ": 1e-6, "m": 1e-3, "c": 1e-2, "k": 1e3, "M": 1e6, "G": 1e9}
PREFIXED = ("s", "m", "g", "N", "Nm", "Pa", "bar", "J", "Wh", "eV", "W", "V", "A", "Hz", "Ω", "ohm", "F", "H", "B", "L")
# Each unit's base, and its size in that.
UNITS = {prefix + base: (base, size) for base in PREFIXED for prefix, size in {**PREFIXES, "": 1.0}.items()}
UNITS |= dict.fromkeys(["sec", "secs", "second", "seconds"], ("s", 1.0))
UNITS |= dict.fromkeys(["min", "mins", "minute", "minutes"], ("s", 60.0))
UNITS |= dict.fromkeys(["h", "hr", "hour", "hours"], ("s", 3600.0))
UNITS |= {"milliseconds": ("s", 1e-3), "msec": ("s", 1e-3), "t": ("g", 1e6), "bytes": ("B", 1.0), "KB": ("B", 1e3)}
UNITS |= {"KiB": ("B", 2.0**10), "MiB": ("B", 2.0**20), "GiB": ("B", 2.0**30)}
UNITS |= {unit: (unit, 1.0) for unit in ("%", "dB", "K", "°C", "°F", "°", "deg", "rad", "lb", "psi", "ft", "rpm")}
# A factor alone, as in "1.2 k". Straight after a number these, and a few units, could mean two things.
UNITS |= {"": ("", 1.0), "k": ("", 1e3), "M": ("", 1e6), "G": ("", 1e9)}
AMBIGUOUS = {"k", "K", "M", "G", "m", "g", "t", "F", "B"}


def known(word: str) -> str:
    """Return the unit that a word is, or nothing. Of a quotient such as kB/s, the part above the line must be known."""
    word = unicodedata.normalize("NFKC", word)
    return word if word.partition("/")[0] in UNITS and not word.startswith("/") else ""


def in_title(title: str) -> str:
    """Return the unit of a title such as "length (mm)", "length [mm]" or "length / mm"."""
    match = re.search(r"(?:[(\[]([^()\[\]]{1,20})[)\]]|\s/\s+(\S{1,20}))$", title[-30:])
    return known(match[1] or match[2]) if match else ""


def factor(unit: str, wanted: str) -> float | None:
    """Return the factor from one known unit to another, or None if they measure different things."""
    (top, _, below), (wanted_top, _, wanted_below) = unit.partition("/"), wanted.partition("/")
    (base, size), (wanted_base, wanted_size) = UNITS[top], UNITS[wanted_top]
    return size / wanted_size if (base, below) == (wanted_base, wanted_below) else None
