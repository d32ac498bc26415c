"""Objectives, limits and rules as the command line writes them."""

import functools
import itertools
import re
from collections.abc import Sequence

import numpy as np

from usea.shared.checks import unknown
from usea.shared.text import parse_number, without_unit
from usea.shared.types import Array
from usea.space.box import Space
from usea.space.limits import Limit, Limits
from usea.space.rules import STRICT, Rule
from usea.space.variables import Choice
from usea.task.formulas import Formula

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
        if re.search(r"[()\[\]+*^]|^[-/]|[-/]$", without_unit(text)) or not text:
            raise ValueError(f"{option} {text}: {error}") from None
        return None
    if not formula.names:
        return None
    return None if formula.is_a_name and formula.names == [text] else formula


def parse_limits(texts: Sequence[str], tolerance: float) -> Limits:
    """Parse limits on outputs, such as "stress<=200", "1<=gain<=2" or "flow==3". Those on one output are merged."""
    limits: dict[str, Limit] = {}
    for text in texts:
        for new in _limits(text, tolerance):
            old = limits.get(new.name, new)
            limits[new.name] = merged = Limit(new.name, max(old.lower, new.lower), min(old.upper, new.upper))
            if merged.lower >= merged.upper:
                raise ValueError(f"--constraint {text}: that leaves no room for {new.name}")
    return Limits(tuple(limits.values()))


def _sides_and_signs(text: str) -> tuple[list[str], list[str]]:
    parts = [part.strip() for part in re.split(r"(<=|>=|==|<|>|=|≤|≥)", text)]
    return parts[0::2], parts[1::2]


def _limits(text: str, tolerance: float) -> list[Limit]:
    sides, signs = _sides_and_signs(text)
    pairs = list(itertools.pairwise(sides))
    if not signs or not all(sides) or any(_is_number(left) and _is_number(right) for left, right in pairs):
        raise ValueError(
            f"--constraint {text}: compare an output with a number, in quotes, as in 'stress<=200'. "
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
                raise ValueError(
                    f"--constraint {text}: each side must be a number or a formula, with no unit"
                ) from None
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


def parse_rules(text: str, space: Space) -> list[Rule]:
    """Parse a comparison of arithmetic on the variables, such as "inner < outer" or "a + b + c == 1"."""
    sides, signs = _sides_and_signs(text)
    try:
        if not signs or "!=" in text:
            raise ValueError("compare two sides with <, <=, ==, >= or >, as in 'inner < outer'")
        formulas = [Formula(side) for side in sides]
        for name in (name for formula in formulas for name in formula.names):
            if name not in (*space.names, "pi"):
                raise ValueError(f"{unknown('variable', name, space.names)}. A limit on an output goes in --constraint")
            if name in space.names and isinstance(space.variables[space.names.index(name)], Choice):
                raise ValueError(f"{name} is a choice, and no number")
        pairs = zip(itertools.pairwise(formulas), signs, strict=True)
        rules = [Rule(functools.partial(_difference, space, *pair, sign), *COMPARISONS[sign]) for pair, sign in pairs]
        for rule in rules:
            rule.values(space.lower[None])
    except ValueError as error:
        raise ValueError(f"--require {text}: {error}") from None
    return rules


def _difference(space: Space, left: Formula, right: Formula, sign: str, X: Array) -> Array:
    """Return the difference of a rule's two sides. The rule holds wherever one of its variables is not active."""
    used = {name: space.names.index(name) for name in [*left.names, *right.names] if name in space.names}
    values = {name: X[:, i : i + 1] for name, i in used.items()}
    applies = space.active(X)[:, list(used.values())].all(axis=1, keepdims=True)
    with np.errstate(all="ignore"):
        return np.where(applies, left(values) - right(values), np.clip(COMPARISONS[sign], -1, 1).sum())
