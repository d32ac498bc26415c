"""Rules that pick USEA's un-evaluated solutions, its training set and its population."""

from usea.shared.checks import check_choice

from ._base import Rule
from ._base import checked_indices as checked_indices
from ._builtin import Aged, Best, Distance, Nearest, Random, Recent

__all__ = ["Aged", "Best", "Distance", "Nearest", "Random", "Recent", "Rule"]

_ANYWHERE: dict[str, type[Rule]] = {"best": Best, "distance": Distance, "nearest": Nearest, "random": Random}
_BY_AGE: dict[str, type[Rule]] = {"recent": Recent, "aged": Aged}


def make_rule(part: str, rule: str | Rule) -> Rule:
    """Return the rule that was given or named for a `part`: "selection", "training" or "survival"."""
    if part == "selection" and (isinstance(rule, Recent | Aged) or rule in tuple(_BY_AGE)):
        raise ValueError(f"selection cannot be {rule!r}, since all offspring have the same age")
    if callable(rule) and not isinstance(rule, type):
        return rule
    named = _ANYWHERE if part == "selection" else _ANYWHERE | _BY_AGE
    check_choice(part, rule, named)
    return named[str(rule)]()
