"""USEA+ with the simpler uses of an earlier study or a cheap level, against which its own use of them is measured."""

from typing import Any

import numpy as np

import usea
from usea.shared.checks import check_choice
from usea.shared.types import Array

CHEAP_SHARE = 1 / 3  # of the budget


def solve(
    fun: Any,
    bounds: Array,
    budget: int,
    seed: int,
    use: str = "best",
    related: tuple[Array, Array] | None = None,
    cheap_cost: float | None = None,
) -> None:
    """Start from the "best" point of the source, take a study as rows at another "fixed" value, or use "nothing".

    A cheap level is searched first, with a third of the budget.
    """
    check_choice("use", use, ["best", "fixed", "nothing"])
    guess = None
    if related and use == "fixed":
        X, y = related
        initial, held = (np.column_stack([X, np.zeros(len(X))]), y), {f"x{len(bounds)}": 1}
        usea.minimize(
            lambda x: fun(x[:-1]), [*bounds, (0, 2)], budget, seed, initial=initial, fixed=held, outage_after=0
        )
        return
    if related and use == "best":
        guess = related[0][related[1].argmin()]
    elif cheap_cost and use == "best" and (share := int(CHEAP_SHARE * budget)):
        guess = usea.minimize(fun.cheap, bounds, int(share / cheap_cost + 1e-9), seed, outage_after=0).x
        budget -= share
    usea.minimize(fun, bounds, budget, seed, x0=guess, outage_after=0)
