"""Cheap constraints in the forms that users give them."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from usea.shared.checks import check_choice
from usea.shared.types import Array
from usea.shared.values import parse_numbers
from usea.space.box import Space
from usea.space.variables import Choice

STRICT = 1e-300  # as a bound, it makes an inequality with 0 strict


class Rule(NamedTuple):
    """A rule demands lower ≤ values(X) ≤ upper, where `values` gives one row for each point."""

    values: Callable[[Array], Array]
    lower: Any
    upper: Any


def parse_rule(space: Space, constraint: Any) -> Rule:
    if isinstance(constraint, Rule):
        return constraint
    if hasattr(constraint, "A"):
        return Rule(_linear(space, constraint.A), constraint.lb, constraint.ub)
    if hasattr(constraint, "fun"):
        return Rule(_pointwise(space, constraint.fun, ()), constraint.lb, constraint.ub)
    if isinstance(constraint, Mapping) and callable(constraint.get("fun")):
        check_choice("constraint type", kind := str(constraint.get("type")).lower(), ["ineq", "eq"])
        values = _pointwise(space, constraint["fun"], constraint.get("args", ()), truth=0 if kind == "eq" else 1)
        return Rule(values, 0, 0 if kind == "eq" else np.inf)
    if callable(constraint) and _is_truth(constraint(space.to_user(space.from_unit(np.full(space.dim, 0.5))))):
        return Rule(_pointwise(space, constraint, (), truth=1), 0, np.inf)
    raise ValueError(
        f"constraints takes scipy's LinearConstraint, NonlinearConstraint or dicts, or a function that returns True or "
        f"False, got {constraint!r}. "
        "For constraints that the objective computes, set n_constraints"
    )


def _linear(space: Space, matrix: Any) -> Callable[[Array], Array]:
    A = np.array(matrix.toarray() if hasattr(matrix, "toarray") else matrix, float, ndmin=2)
    if A.shape[1] != len(space.names):
        raise ValueError(f"a LinearConstraint needs {len(space.names)} columns, one a variable, got {A.shape[1]}")
    for i in np.flatnonzero(A.any(axis=0)):
        if isinstance(space.variables[i], Choice):
            raise ValueError(f"a LinearConstraint cannot use {space.names[i]}, whose options are not numbers")
        if space.variables[i].when:
            raise ValueError(f"a LinearConstraint cannot use {space.names[i]}, which can be absent; use a function")
    return lambda X: X @ A.T


def _pointwise(
    space: Space, function: Callable[..., Any], args: Any, truth: float | None = None
) -> Callable[[Array], Array]:
    """Wrap a function of one point so that it takes rows.

    `truth` is the value that True stands for. False is then −1, since as 0 it would pass.
    """

    def values(x: Array) -> Array:
        returned = function(space.to_user(x), *args)
        parts = returned if isinstance(returned, list | tuple) else [returned]
        parts = [np.where(part, truth, -1.0) if truth is not None and _is_truth(part) else part for part in parts]
        return parse_numbers(parts, "a constraint's value")

    return lambda X: np.array([values(x) for x in X])


def _is_truth(content: Any) -> bool:
    if isinstance(content, list | tuple):
        return all(map(_is_truth, content))
    return isinstance(content, bool) or getattr(content, "dtype", None) == np.dtype(bool)
