"""Read values that come in the goal's order: numbers, vectors of residuals, and the constraints beside them."""

import math
from collections.abc import Sized
from typing import Any

import numpy as np

from usea.shared.types import Array
from usea.shared.values import parse_numbers, parse_values
from usea.task.goal import Goal
from usea.task.outcome import MAX_RESPONSES, RESIDUALS, Outcome, Responses, each


def read_told(goal: Goal, y: Any, constraints: Any, count: int) -> list[Outcome]:
    """Read the arguments of `tell`, for `count` points."""
    values, responses = (
        _residuals(goal, y, count) if goal.is_fit else (_values(goal, y, count), [{} for _ in range(count)])
    )
    if goal.n_outputs == 1 and constraints is None:
        return [Outcome(values[row : row + 1], responses=responses[row]) for row in range(count)]
    G = np.full((count, len(goal.limits)), np.nan)
    if constraints is not None:
        G = _constraints(goal, constraints, responses)
    elif len(goal.limits) and np.isfinite(values).reshape(count, -1).all(axis=1).any():
        raise ValueError(f"n_constraints is {len(goal.limits)}, so each value needs its constraint values")
    Y = np.column_stack([values, G])
    return [goal.settled(Outcome(outputs, responses=own)) for outputs, own in zip(Y, responses, strict=True)]


def read_returned(goal: Goal, returned: Any) -> Outcome:
    """Read what `fun` gave for one point."""
    if not len(goal.limits):
        return read_told(goal, returned, None, 1)[0]
    is_pair = isinstance(returned, tuple | list) and len(returned) == 2
    y, constraints = returned if is_pair else (returned, None)
    return read_told(goal, y, constraints, 1)[0]


def expected(goal: Goal) -> str:
    """Describe what `fun` must return, for a message."""
    value = (
        "a vector of residuals"
        if goal.is_fit
        else f"{goal.n_objectives} numbers"
        if goal.has_front
        else "one real number"
    )
    if not len(goal.limits):
        return f"{value} or None"
    return f"a pair: {value}, and the {len(goal.limits)} constraint value(s) that n_constraints says"


def _values(goal: Goal, y: Any, count: int) -> Array:
    """Read the objectives, a row for each point if there are several. One NaN or None may stand for a failure's row."""
    if not goal.has_front:
        return parse_values(y, count)
    rows = [y] if count == 1 else y.to_numpy() if hasattr(y, "to_numpy") else y
    if not (np.iterable(rows) and isinstance(rows, Sized)) or len(rows) != count:
        raise ValueError(f"expected a row of {goal.n_objectives} objective values for each of the {count} points")
    values = np.empty((count, goal.n_objectives))
    for i, row in enumerate(rows):
        numbers = parse_numbers(row, "an objective value")
        if len(numbers) != goal.n_objectives and (len(numbers) != 1 or np.isfinite(numbers).all()):
            raise ValueError(f"expected {goal.n_objectives} objective values a point, got {len(numbers)}")
        values[i] = numbers
    return values


def _residuals(goal: Goal, y: Any, count: int) -> tuple[Array, list[Responses]]:
    rows = [y] if count == 1 else y.to_numpy() if hasattr(y, "to_numpy") else y
    if (
        not (np.iterable(rows) and isinstance(rows, Sized))
        or len(rows) != count
        or (count > 1 and _are_all_numbers(rows))
    ):
        raise ValueError(f"expected a row of residuals for each of the {count} points")
    values, responses = np.empty(count), []
    for i, row in enumerate(rows):
        residuals = goal.loss.apply(residuals_of(goal, row))
        if not 0 < len(residuals) <= MAX_RESPONSES:
            raise ValueError(f"expected 1 to {MAX_RESPONSES:,} residuals, got {len(residuals):,}")
        with np.errstate(over="ignore"):
            values[i] = (residuals**2).sum()
        responses.append({RESIDUALS: residuals} if math.isfinite(values[i]) else {})
    return values, responses


def residuals_of(goal: Goal, row: Any) -> Array:
    """Read one evaluation's residuals, without the gaps. Complex ones give their real parts, and then the imaginary."""
    parts = [row]
    if isinstance(row, list | tuple) and any(map(np.iscomplexobj, row)):
        row = np.ma.concatenate([np.ma.ravel(part) for part in row])
    if not isinstance(row, list | tuple) and getattr(getattr(row, "dtype", None), "kind", "") == "c":
        parts = [np.real(row), np.imag(row)]
    numbers = [parse_numbers(part, "a residual") for part in parts]
    if goal.gaps and len(numbers[0]) == len(goal.gaps):
        numbers = [part[~np.array(goal.gaps)] for part in numbers]
    elif goal.gaps and (len(numbers[0]) != 1 or np.isfinite(numbers[0]).all()):
        raise ValueError(f"mask has {len(goal.gaps):,} entries, and there are {len(numbers[0]):,} residuals")
    return np.concatenate(numbers)


def _are_all_numbers(rows: Any) -> bool:
    """Return True if single numbers were told in place of rows of residuals. Only failures may be told so."""
    return not any(map(np.iterable, rows)) and bool(np.isfinite(parse_numbers(rows, "a residual")).any())


def _constraints(goal: Goal, constraints: Any, responses: list[Responses]) -> Array:
    """Read the constraint values.

    A constraint may be a list of values. Its output is then the worst, and the list is added to the `responses`.
    """
    limits, count = goal.limits, len(responses)
    try:
        return limits.read(constraints, count)
    except ValueError:
        rows = [constraints] if count == 1 and _is_row(constraints, len(limits)) else constraints
        if not _is_row(rows, count) or not all(row is None or _is_row(row, len(limits)) for row in rows):
            raise
    G = np.full((count, len(limits)), np.nan)
    for g, row, own in zip(G, rows, responses, strict=True):
        for j, (limit, entry) in enumerate(zip(limits.each, row or [], strict=False)):
            if not 0 < len(numbers := parse_numbers(entry, "a constraint value")) <= MAX_RESPONSES:
                raise ValueError(f"a constraint's list must have 1 to {MAX_RESPONSES:,} values, got {len(numbers):,}")
            g[j] = limit.worst(numbers)
            if len(numbers) > 1:
                own[each(limit.name)] = numbers
    return G


def _is_row(content: Any, length: int) -> bool:
    return isinstance(content, list | tuple) and len(content) == length
