"""Arithmetic on named numbers and lists. The text is parsed and interpreted here, and never run as code.

A name stands for an array with a row for each point, and a column for each of its values.
"""

import ast
import functools
import keyword
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from usea.shared.types import Array

OPERATORS: dict[type, Any] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
FUNCTIONS = {name: getattr(np, name) for name in ("abs", "sqrt", "exp", "log", "log10", "sin", "cos", "tan")}
# Each makes one number of a list.
REDUCTIONS: dict[str, Callable[[Array], Array]] = {
    "max": lambda values: values.max(axis=1),
    "min": lambda values: values.min(axis=1),
    "sum": lambda values: values.sum(axis=1),
    "mean": lambda values: values.mean(axis=1),
    "rms": lambda values: np.sqrt((values**2).mean(axis=1)),
    "first": lambda values: values[:, 0],
    "last": lambda values: values[:, -1],
}
PAIRWISE = {"max": np.maximum, "min": np.minimum}  # what these two mean with several arguments
LONGEST = 5000  # characters
_QUOTED = re.compile(r""" "[^"]*" | '[^']*' """, re.VERBOSE)
_KEYWORD = re.compile(rf"""("[^"]*"|'[^']*')|(?<![\w.])({"|".join(keyword.kwlist)})\b""")
Values = Mapping[str, Array]


class Formula:
    """A formula is text such as `CL / CD` or `max(abs(sxx))`.

    A name may be in quotes, have dots, or look like `v(out)`.
    """

    def __init__(self, text: str) -> None:
        self.text = text
        source = _KEYWORD.sub(lambda match: match[1] or f'"{match[2]}"', text.strip().replace("^", "**"))
        try:
            if len(source) > LONGEST:
                raise SyntaxError
            if "#" in _QUOTED.sub("", source):  # which Python's parser would drop, with all that follows
                raise SyntaxError
            self._tree = _as_spelt(ast.parse(source, mode="eval").body, source)
            uses = list(_names(self._tree, reduced=False))
        except (SyntaxError, RecursionError, MemoryError, OverflowError):
            raise ValueError("that is no formula; write one such as '2 * a + b'") from None
        self.names = list(dict.fromkeys(name for name, _ in uses))
        self.lists = {name for name, reduced in uses if reduced}  # the names that it reduces or indexes

    @property
    def is_a_name(self) -> bool:
        return _name(self._tree) is not None

    def __call__(self, values: Values) -> Array:
        """Evaluate it, with a row for each point. The result has one column, unless a list is left in it."""
        with np.errstate(all="ignore"):
            return _value(self._tree, values)

    def pieces(self, values: Values, largest: bool) -> Array:
        """Return smooth parts whose largest, or else least, is the formula's value.

        Those of max(abs(s)) are each s and each −s.
        """
        with np.errstate(all="ignore"):
            return np.hstack(_pieces(self._tree, values, largest))


def _as_spelt(tree: ast.expr, source: str) -> ast.expr:
    """Give the names their own letters back. Python's parser changes some, such as the micro sign."""
    spelt = {unicodedata.normalize("NFKC", word): word for word in re.findall(r"\w+", source)}
    for node in ast.walk(tree):
        if isinstance(node, ast.Name):
            node.id = spelt.get(node.id, node.id)
        elif isinstance(node, ast.Attribute):
            node.attr = spelt.get(node.attr, node.attr)
    return tree


def _name(node: ast.expr) -> str | None:
    match node:
        case ast.Name(id=name) | ast.Constant(value=str() as name):
            return name
        case ast.Attribute(value=inner, attr=last) if first := _name(inner):
            return f"{first}.{last}"
        case ast.Call(func=ast.Name(id=name), args=[ast.Name() | ast.Constant(), *_], keywords=[]):
            return None if name in FUNCTIONS or name in REDUCTIONS else re.sub(r"'|(?<=,) ", "", ast.unparse(node))
    return None


def _index(node: ast.expr) -> int | slice | None:
    if isinstance(node, ast.Slice):
        parts = [part and _index(part) for part in (node.lower, node.upper)]
        is_plain = node.step is None and all(
            isinstance(own, int) or not part for own, part in zip(parts, (node.lower, node.upper), strict=True)
        )
        return slice(*parts) if is_plain else None
    return int(text) if re.fullmatch(r"-?\d{1,9}", text := ast.unparse(node)) else None


def _names(node: ast.expr, reduced: bool) -> Iterator[tuple[str, bool]]:
    """Yield each name, and whether it is reduced or indexed. Refuse whatever is not arithmetic."""
    match node:
        case _ if name := _name(node):
            yield name, reduced
        case ast.Constant(value=int() | float() as number):
            float(number)  # which may overflow
        case ast.BinOp(left=left, op=op, right=right) if type(op) in OPERATORS:
            yield from _names(left, reduced)
            yield from _names(right, reduced)
        case ast.UnaryOp(op=op, operand=operand) if type(op) in OPERATORS:
            yield from _names(operand, reduced)
        case ast.Subscript(value=inner, slice=index) if _index(index) is not None:
            yield from _names(inner, True)
        case ast.Call(func=ast.Name(id=name), args=[inner], keywords=[]) if name in FUNCTIONS or name in REDUCTIONS:
            yield from _names(inner, reduced or name in REDUCTIONS)
        case ast.Call(func=ast.Name(id=name), args=[_, *_] as several, keywords=[]) if name in PAIRWISE:
            for inner in several:
                yield from _names(inner, reduced)
        case _:
            allowed = ", ".join([*FUNCTIONS, *REDUCTIONS])
            raise ValueError(
                f"only numbers, names, + - * / ^, an index such as u[0] or u[2:5], and {allowed} may be used"
            )


def _value(node: Any, values: Values) -> Array:
    if name := _name(node):
        return np.full((1, 1), np.pi) if name == "pi" and name not in values else values[name]
    if isinstance(node, ast.Constant):
        return np.full((1, 1), node.value, float)
    if isinstance(node, ast.BinOp):
        return _combined(OPERATORS[type(node.op)], _value(node.left, values), _value(node.right, values))
    if isinstance(node, ast.UnaryOp):
        return OPERATORS[type(node.op)](_value(node.operand, values))
    if isinstance(node, ast.Subscript):
        whole, index = _value(node.value, values), _index(node.slice) or 0
        count = whole.shape[1]
        if isinstance(index, slice):
            if not whole[:, index].size or any(abs(end or 0) > count for end in (index.start, index.stop)):
                raise ValueError(f"{ast.unparse(node)} is no part of the list's {count} values, counted from 0")
            return whole[:, index]
        if not -count <= index < count:
            raise ValueError(f"{ast.unparse(node)} lies beyond the list's {whole.shape[1]} values, counted from 0")
        return whole[:, [index]]
    name, arguments = node.func.id, [_value(argument, values) for argument in node.args]
    if len(arguments) > 1:
        return functools.reduce(functools.partial(_combined, PAIRWISE[name]), arguments)
    return FUNCTIONS[name](arguments[0]) if name in FUNCTIONS else REDUCTIONS[name](arguments[0])[:, None]


def _combined(operation: Any, left: Array, right: Array) -> Array:
    if left.shape[1] != right.shape[1] and min(left.shape[1], right.shape[1]) > 1:
        raise ValueError(f"it combines a list of {left.shape[1]} values with one of {right.shape[1]}")
    return operation(left, right)


def _pieces(node: ast.expr, values: Values, largest: bool) -> list[Array]:
    match node:
        case ast.Call(func=ast.Name(id=name), args=arguments) if name == ("max" if largest else "min"):
            return [piece for inner in arguments for piece in _pieces(inner, values, largest)]
        case ast.Call(func=ast.Name(id="abs"), args=[inner]) if largest:
            return [*_pieces(inner, values, True), *(-piece for piece in _pieces(inner, values, False))]
        case ast.UnaryOp(op=ast.USub(), operand=inner):
            return [-piece for piece in _pieces(inner, values, not largest)]
        case ast.BinOp(left=left, op=op, right=right):
            first, second = _value(left, values), _value(right, values)
            scaling, shifting = isinstance(op, ast.Mult | ast.Div), isinstance(op, ast.Add | ast.Sub)
            # A side may be taken apart if the result rises with it, and the other side is one number.
            if second.shape[1] == 1 and (shifting or (scaling and (second > 0).all())):
                parts = _pieces(left, values, largest)
                if len(parts) > 1 or parts[0].shape != first.shape:
                    return [OPERATORS[type(op)](piece, second) for piece in parts]
            if first.shape[1] == 1 and (shifting or (isinstance(op, ast.Mult) and (first > 0).all())):
                parts = _pieces(right, values, largest != isinstance(op, ast.Sub))
                return [OPERATORS[type(op)](first, piece) for piece in parts]
    return [_value(node, values)]
