"""Rules and the values of variables, as the command line writes them."""

import functools
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from usea.shared.checks import unknown
from usea.shared.text import parse_number
from usea.shared.types import Array
from usea.space.box import Space
from usea.space.cheap.rules import Rule
from usea.space.conditions import parse_condition
from usea.space.variables import Choice
from usea.task.expressions import COMPARISONS, sides_and_signs
from usea.task.formulas import Formula


def parse_rules(text: str, space: Space) -> list[Rule]:
    """Parse a comparison of arithmetic on the variables, such as "inner < outer" or "a + b + c == 1"."""
    sides, signs = sides_and_signs(text)
    try:
        if not signs or "!=" in text:
            raise ValueError("compare two sides with <, <=, ==, >= or >, as in 'inner < outer'")
        formulas = [Formula(side) for side in sides]
        for name in (name for formula in formulas for name in formula.names):
            if name not in (*space.names, "pi"):
                raise ValueError(f"{unknown('variable', name, space.names)}. A limit on an output goes in --constraint")
            if name in space.names and isinstance(space.variables[space.names.index(name)], Choice):
                raise ValueError(f"{name} is a choice, and no number. To rule out some options together, use --forbid")
        pairs = zip(itertools.pairwise(formulas), signs, strict=True)
        rules = [Rule(functools.partial(_difference, space, *pair, sign), *COMPARISONS[sign]) for pair, sign in pairs]
        for rule in rules:
            rule.values(space.lower[None])
    except ValueError as error:
        raise ValueError(f"--require {text}: {error}") from None
    return rules


def parse_values(option: str, texts: Sequence[str], space: Space) -> dict[str, Any]:
    """Parse the values of variables, such as "a=1,b=oak", or just the values of them all in their order."""
    values: dict[str, Any] = {}
    for text in texts:
        parts = [part.strip() for part in text.split(",")]
        pairs = [part.partition("=")[::2] for part in parts]
        if not all("=" in part for part in parts):
            if len(parts) != len(space.names):
                raise ValueError(f"{option} {text}: write NAME=VALUE for each variable, with commas between them")
            pairs = list(zip(space.names, parts, strict=True))
        for name, value in ((name.strip(), value.strip()) for name, value in pairs):
            if name in values:
                raise ValueError(f"{option} gives {name} twice")
            is_number = name in space.names and not isinstance(space.variables[space.names.index(name)], Choice)
            try:
                values[name] = parse_number(value) if is_number else value
            except ValueError as error:
                raise ValueError(f"{option} {text}: {error}") from None
    return values


def parse_forbidden(text: str, space: Space) -> Rule:
    """Parse a condition that no evaluated point may meet, such as "base=KOH and solvent=water"."""
    try:
        condition = parse_condition(text, space.variables, space.names)
    except ValueError as error:
        raise ValueError(f"--forbid {text}: {error}") from None
    return Rule(lambda X: np.where(condition.holds(X, space.active(X)), -1.0, 1.0)[:, None], 0, np.inf)


def _difference(space: Space, left: Formula, right: Formula, sign: str, X: Array) -> Array:
    """Return the difference of a rule's two sides. The rule holds wherever one of its variables is not active."""
    used = {name: space.names.index(name) for name in [*left.names, *right.names] if name in space.names}
    values = {name: X[:, i : i + 1] for name, i in used.items()}
    applies = space.active(X)[:, list(used.values())].all(axis=1, keepdims=True)
    with np.errstate(all="ignore"):
        return np.where(applies, left(values) - right(values), np.clip(COMPARISONS[sign], -1, 1).sum())
