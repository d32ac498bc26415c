"""Objectives and limits on named outputs, as users write them: "lift:max", "CL/CD" or "stress<=200"."""

import itertools
import re
from collections.abc import Sequence

import numpy as np

from usea.shared.text import parse_number, without_unit
from usea.space.cheap.rules import STRICT
from usea.space.limits import Limit, Limits

from .formulas import Formula

# The bounds on the left side minus the right.
COMPARISONS = {
    "<=": (-np.inf, 0),
    "≤": (-np.inf, 0),
    "<": (-np.inf, -STRICT),
    ">=": (0, np.inf),
    "≥": (0, np.inf),
    ">": (STRICT, np.inf),
    "==": (0, 0),
    "=": (0, 0),
}


def parse_output(option: str, text: str) -> Formula | None:
    """Parse an objective or a limited output as a formula. Return None for a plain name, such as "max stress"."""
    try:
        formula = Formula(text)
    except ValueError as error:
        is_an_index = re.search(r"\w\[[^\[\]]*[\d:,][^\[\]]*\]$", text) and not re.search(r"\[[^\W\d][^:,]*\]$", text)
        if re.search(r"[()\[\]+*^]|^[-/]|[-/]$", without_unit(text)) or is_an_index or not text:
            raise ValueError(f"{option} {text}: {error}") from None
        return None
    if not formula.names:
        return None
    return None if formula.is_a_name and formula.names == [text] else formula


def parse_limits(texts: Sequence[str], tolerance: float, option: str = "--constraint") -> Limits:
    """Parse limits on outputs, such as "stress<=200", "1<=gain<=2" or "flow==3". Those on one output are merged."""
    limits: dict[str, Limit] = {}
    for text in texts:
        for new in _limits(text, tolerance, option):
            old = limits.get(new.name, new)
            limits[new.name] = merged = Limit(new.name, max(old.lower, new.lower), min(old.upper, new.upper))
            if merged.lower >= merged.upper:
                raise ValueError(f"{option} {text}: that leaves no room for {new.name}")
    return Limits(tuple(limits.values()))


def sides_and_signs(text: str) -> tuple[list[str], list[str]]:
    parts = [part.strip() for part in re.split(r"(<=|>=|==|<|>|=|≤|≥)", text)]
    return parts[0::2], parts[1::2]


def _limits(text: str, tolerance: float, option: str) -> list[Limit]:
    sides, signs = sides_and_signs(text)
    pairs = list(itertools.pairwise(sides))
    if not signs or not all(sides) or any(_is_number(left) and _is_number(right) for left, right in pairs):
        raise ValueError(
            f"{option} {text}: compare an output with a number, in quotes, as in 'stress<=200'. "
            "A rule among the variables goes in --require"
        )
    limits = []
    for (left, right), sign in zip(pairs, signs, strict=True):
        below = COMPARISONS[sign][0] < 0
        if _is_number(left):
            left, right, below = right, left, not below
        if not _is_number(right):
            left, right = f"{left} - {right}" if right.isidentifier() else f"{left} - ({right})", "0"
            try:
                Formula(left)
            except ValueError:
                raise ValueError(f"{option} {text}: each side must be a number or a formula, with no unit") from None
        bound = parse_number(right)
        if sign in ("==", "="):
            limits.append(Limit(left, bound - tolerance, bound + tolerance))
        else:
            limits.append(Limit(left, upper=bound) if below else Limit(left, lower=bound))
    return limits


def _is_number(text: str) -> bool:
    try:
        return bool(np.isfinite(parse_number(text)))
    except ValueError:
        return False


def parse_objective(text: str, maximize: bool) -> tuple[str, bool]:
    """Parse an objective such as "mass", "stiffness:max" or "cost:min"."""
    name, _, direction = text.rpartition(":")
    if name and direction.strip() in ("min", "max"):
        return name.strip(), direction.strip() == "max"
    return text.strip(), maximize
