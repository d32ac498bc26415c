"""Reproduction operators that breed from evaluated and un-evaluated solutions (section 4.2)."""

from usea.shared.checks import check_choice

from ._base import Operator, Population
from ._de import DE
from ._eda import EDA
from ._ga import GA

__all__ = ["DE", "EDA", "GA", "Operator", "Population"]

_NAMED: dict[str, type[Operator]] = {"eda": EDA, "de": DE, "ga": GA}


def make_operator(operator: str | Operator) -> Operator:
    if callable(operator) and not isinstance(operator, type):
        return operator
    check_choice("operator", operator, _NAMED)
    return _NAMED[str(operator)]()
