"""The parts of USEA+ that `without` can switch off, for ablations."""

from collections.abc import Collection

from usea.models.base import Without
from usea.shared.checks import check_choice

from .moves import MOVES

OTHER_PARTS = ("trend", "zoom", "restarts", "quadratic", "noise", "warp", "metric")
PARTS = (*(move.name for move in MOVES if move.name), *OTHER_PARTS)

LOCAL_MOVES = ("newton", "gaussian", "jumps")


def parse_without(names: str | Collection[str] | None) -> Without:
    without = frozenset([names] if isinstance(names, str) else names or ())
    for part in without:
        check_choice("part", part, PARTS)
    if without >= set(LOCAL_MOVES):
        raise ValueError(f"without must leave one of the moves {', '.join(LOCAL_MOVES)}")
    return without
