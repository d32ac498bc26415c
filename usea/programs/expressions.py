"""Constraints as the command line writes them. The text is parsed and interpreted here, and never run as code."""

import ast
import functools
import itertools
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from usea.shared.checks import unknown
from usea.shared.text import parse_number
from usea.shared.types import Array
from usea.space.box import Space
from usea.space.limits import Limit, Limits
from usea.space.region import Rule
from usea.space.variables import Choice

OPERATORS: dict[type, Any] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
FUNCTIONS = {"abs": np.abs, "sqrt": np.sqrt, "exp": np.exp, "log": np.log, "sin": np.sin, "cos": np.cos, "tan": np.tan}
TINY = 1e-300  # makes an inequality strict
# The bounds on the left side minus the right.
COMPARISONS = {
    ast.LtE: (-np.inf, 0),
    ast.Lt: (-np.inf, -TINY),
    ast.GtE: (0, np.inf),
    ast.Gt: (TINY, np.inf),
    ast.Eq: (0, 0),
}
LONGEST = 5000  # characters
Term = Callable[[Array], Array]  # of rows of points


def parse_limits(texts: Sequence[str], tolerance: float) -> Limits:
    """Limits on outputs, such as "stress<=200", "1<=gain<=2" or "flow==3". Those on one output are merged."""
    limits: dict[str, Limit] = {}
    for text in texts:
        for new in _limits(text, tolerance):
            old = limits.get(new.name, new)
            limits[new.name] = merged = Limit(new.name, max(old.lower, new.lower), min(old.upper, new.upper))
            if merged.lower >= merged.upper:
                raise ValueError(f"--constraint {text}: that leaves no room for {new.name}")
    return Limits(tuple(limits.values()))


def _limits(text: str, tolerance: float) -> list[Limit]:
    parts = [part.strip() for part in re.split(r"(<=|>=|==|<|>|=|≤|≥)", text)]
    limits: list[Limit] = []
    for left, sign, right in zip(parts[0::2], parts[1::2], parts[2::2], strict=False):
        below = sign in ("<=", "<", "≤")
        if _is_number(left):
            left, right, below = right, left, not below
        if not left or _is_number(left) or not _is_number(right):
            limits = []
            break
        bound = parse_number(right)
        if sign in ("==", "="):
            limits.append(Limit(left, bound - tolerance, bound + tolerance))
        else:
            limits.append(Limit(left, upper=bound) if below else Limit(left, lower=bound))
    if not limits:
        raise ValueError(
            f"--constraint {text}: compare an output with a number, in quotes, as in 'stress<=200'. "
            "A rule among the variables goes in --require"
        )
    return limits


def _is_number(text: str) -> bool:
    try:
        return bool(np.isfinite(parse_number(text)))
    except ValueError:
        return False


def parse_rules(text: str, space: Space) -> list[Rule]:
    """A comparison of arithmetic on the variables, such as "inner < outer" or "a + b + c == 1"."""
    try:
        source = (
            re.sub(r"(?<![<>=!])=(?!=)", "==", text.strip()).replace("^", "**").replace("≤", "<=").replace("≥", ">=")
        )
        tree = ast.parse(source[:LONGEST], mode="eval").body
        if (
            not isinstance(tree, ast.Compare)
            or len(source) > LONGEST
            or not all(type(op) in COMPARISONS for op in tree.ops)
        ):
            raise ValueError("compare two sides with <, <=, ==, >= or >, as in 'inner < outer'")
        sides = [_term(node, space) for node in [tree.left, *tree.comparators]]
    except (SyntaxError, RecursionError, MemoryError, OverflowError):
        raise ValueError(f"--require {text}: that is no formula; write one such as '2 * a + b <= 10'") from None
    except ValueError as error:
        raise ValueError(f"--require {text}: {error}") from None
    pairs = zip(itertools.pairwise(sides), tree.ops, strict=True)
    return [Rule(functools.partial(_difference, *pair), *COMPARISONS[type(op)]) for pair, op in pairs]


def _difference(left: Term, right: Term, X: Array) -> Array:
    with np.errstate(all="ignore"):
        return (left(X) - right(X))[:, None]


def _term(node: ast.expr, space: Space) -> Term:
    match node:
        case ast.Constant(value=int() | float() as value):
            number = float(value)
            return lambda X: np.full(len(X), number)
        case ast.Name(id=name) if name in space.names:
            column = space.names.index(name)
            if isinstance(space.variables[column], Choice):
                raise ValueError(f"{name} is a choice, and no number")
            return lambda X: X[:, column]
        case ast.Name(id="pi"):
            return lambda X: np.full(len(X), np.pi)
        case ast.Name(id=name):
            raise ValueError(f"{unknown('variable', name, space.names)}. A limit on an output goes in --constraint")
        case ast.BinOp(left=left, op=op, right=right) if type(op) in OPERATORS:
            return _applied(OPERATORS[type(op)], _term(left, space), _term(right, space))
        case ast.UnaryOp(op=op, operand=operand) if type(op) in OPERATORS:
            return _applied(OPERATORS[type(op)], _term(operand, space))
        case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]) if name in FUNCTIONS:
            return _applied(FUNCTIONS[name], _term(argument, space))
    raise ValueError(f"only numbers, variables, + - * / ^ and {', '.join(FUNCTIONS)} may be used")


def _applied(function: Any, *terms: Term) -> Term:
    return lambda X: function(*(term(X) for term in terms))
