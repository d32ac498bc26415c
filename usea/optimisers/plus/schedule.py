"""The order in which USEA+ tries its moves at one step."""

from collections.abc import Collection, Sequence

import numpy as np

from .moves import Move
from .state import SearchState


def move_order(moves: Sequence[Move], state: SearchState, waiting: Collection[Move]) -> list[Move]:
    """Return the first move that is due, and then the others in a random order by their weights.

    The moves in `waiting` have a point pending. Any of those that would only propose it again go last.
    """
    weights = {move: weight for move in moves if (weight := move.weight(state))}
    drawn = list(weights)
    order = [drawn[i] for i in np.argsort(state.rng.exponential(size=len(drawn)) / list(weights.values()))]
    due = next((move for move in moves if move.is_due(state)), None)
    if due is not None:
        order = [due, *(move for move in order if move is not due)]
    return sorted(order, key=lambda move: move.deterministic and move in waiting)
