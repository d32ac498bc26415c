"""The parts of USEA+ that `without` can switch off, for ablations."""

from collections.abc import Collection

from usea.models.base import Without
from usea.shared.checks import check_choice

from .moves import MOVES
from .moves.offspring import LOCAL_MOVES

SEARCH_PARTS = ("basins", "bandit", "trend", "zoom", "restarts")
MODEL_PARTS = ("quadratic", "additive", "noise", "warp", "metric")
PARTS = (*(move.name for move in MOVES if move.name), *SEARCH_PARTS, *MODEL_PARTS)
RETIRED_PARTS = ("coordinates", "unevaluated")  # which `without` accepts, although USEA+ does not have them


def parse_without(names: str | Collection[str] | None) -> Without:
    without = frozenset([names] if isinstance(names, str) else names or ())
    for part in without.difference(RETIRED_PARTS):
        check_choice("part", part, PARTS)
    if without >= {*LOCAL_MOVES, "coordinates"}:
        raise ValueError(f"without must leave one of the moves {', '.join(LOCAL_MOVES)}")
    return without
