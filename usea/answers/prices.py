"""Estimate what each binding limit costs: its Lagrange multiplier, from the model's slopes at the best point."""

import numpy as np
from scipy.optimize import nnls

from usea.shared.types import Array

from .one_run import OneRun

STEP = 0.002  # of the central differences, as a share of each range
MOST_UNEXPLAINED = 0.3  # the share of the objective's slope that may be left, for the point to count as an optimum


def limit_prices(run: OneRun) -> dict[str, float]:
    """Return what the objective gains if a binding limit is loosened by one of its units.

    At an optimum the objective's slope is balanced by those of the binding limits (Nocedal and Wright, 2006, section
    12.8). Where it is not, the search has not converged, and no price is given.
    """
    space, goal, x = run.setup.space, run.setup.goal, run.X[run.best]
    states = zip(goal.limits.each, run.best_constraints, run.constraint_states(), strict=True)
    binding = [(limit, value) for limit, value, state in states if state == "binds"]
    u, touched = space.to_unit(x), run.bounds_touched()
    axes = [k for k, i in enumerate(space.ordered) if space.slides(u)[k] and not space.spacing[i] and i not in touched]
    if not binding or len(axes) < len(binding):
        return {}
    steps = np.zeros((len(axes), len(x)))
    steps[np.arange(len(axes)), space.ordered[axes]] = STEP * space.slopes_at(u)[axes]

    def slopes(output: str | None) -> Array:
        return run.band(x + steps, output)[1] - run.band(x - steps, output)[1]

    downhill = -goal.signs[0] * slopes(None)
    outwards = [slopes(own.name) * (1 if own.upper - value < value - own.lower else -1) for own, value in binding]
    prices, unexplained = nnls(np.transpose(outwards), downhill)
    if not unexplained <= MOST_UNEXPLAINED * np.linalg.norm(downhill):
        return {}
    return {limit.name: float(price) for (limit, _), price in zip(binding, prices, strict=True)}
