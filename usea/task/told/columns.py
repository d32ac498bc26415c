"""Put told values in order, where they carry names: in a DataFrame, a Series, a dict or a list of dicts."""

from collections.abc import Mapping, Sequence
from typing import Any

from usea.shared.words import listed
from usea.task.goal import Goal


class ToldColumns:
    """Values go by the goal's names, such as f0 or g1. Titles of the user's own keep the order that they first had."""

    def __init__(self, goal: Goal) -> None:
        self._goal = goal
        self._first_orders: dict[frozenset[Any], list[Any]] = {}

    def arranged(self, X: Any, y: Any, constraints: Any) -> tuple[Any, Any]:
        """Return `y` and `constraints` with their columns in the goal's order, and their rows in that of `X`."""
        y, constraints = _aligned(X, y), _aligned(X, constraints)
        if self._goal.has_front or (self._goal.is_fit and hasattr(y, "columns")):
            y = self._ordered(y, self._goal.names)
        return y, self._ordered(constraints, self._goal.limits.names)

    def _ordered(self, content: Any, names: Sequence[str]) -> Any:
        if isinstance(content, list | tuple) and any(isinstance(row, Mapping) for row in content):
            return [self._ordered(row, names) for row in content]
        is_row = hasattr(content, "iloc") and len(names) > 1  # a Series. For one output it is a column
        if not (isinstance(content, Mapping) or hasattr(content, "columns") or is_row):
            return content
        titles = list(content.keys())
        if set(titles) == set(names):
            order = list(names)
        elif set(titles) & set(names):
            raise ValueError(f"expected values named {listed(names)}, got {listed(list(map(str, titles)))}")
        elif len(set(titles)) < len(titles):
            return content
        else:
            order = self._first_orders.setdefault(frozenset(titles), titles)
        return [content[title] for title in order] if isinstance(content, Mapping) else content[order]


def _aligned(X: Any, values: Any) -> Any:
    """Return pandas' rows in the order of the points' index, if they have the same labels."""
    if not (hasattr(X, "columns") and hasattr(X, "iloc") and hasattr(values, "iloc") and X.index.is_unique):
        return values
    shuffled = len(values) == len(X) and set(values.index) == set(X.index)
    return values.loc[X.index] if shuffled and type(values.index).__name__ != "RangeIndex" else values
