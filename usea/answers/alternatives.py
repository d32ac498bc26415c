"""Pick good designs that really differ."""

import numpy as np

from usea.shared.checks import check_count, check_range
from usea.shared.types import Array

from .model import LEAST_POINTS
from .one_run import OneRun

DIFFERENT = 0.2  # the share of its range by which some variable must differ


def alternatives(run: OneRun, count: int, distance: float = DIFFERENT) -> list[tuple[int, Array]]:
    """Return rows of `run.usable` with their outputs: the best, and then each best one that differs from those before.

    Under noise the others' values are the model's, since the best of many measurements is partly luck.
    """
    check_count("count", count)
    check_range("distance", distance, 0, 1)
    goal, space, Y = run.setup.goal, run.setup.space, run.Y.copy()
    if not goal.feasible(Y).any():
        return []
    if run.setup.noisy and len(Y) >= LEAST_POINTS and space.dim:
        for column, name in enumerate(run.objective_names):
            Y[:, column] = run.band(run.X, name)[1]
    Y[run.best] = run.recommendation.best.outputs
    rows = goal.front(Y) if goal.has_front else np.flatnonzero(goal.feasible(Y))
    F = goal.objectives(Y[rows])
    merit = ((F - F.min(axis=0)) / (np.ptp(F, axis=0) + 1e-300)).sum(axis=1) if len(rows) else np.empty(0)
    positions = space.to_unit(run.X)[:, : len(space.ordered)]
    options = run.X[:, list(space.choices)]
    chosen = [run.best]
    for row in rows[np.argsort(merit, kind="stable")].tolist():
        moved = np.abs(positions[chosen] - positions[row]).max(axis=1, initial=0) > distance
        if len(chosen) < count and (moved | (options[chosen] != options[row]).any(axis=1)).all():
            chosen.append(row)
    return [(row, Y[row]) for row in chosen]
