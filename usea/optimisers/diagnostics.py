"""Measure what goes on in a generation of USEA. Nothing here changes a run's points."""

from collections.abc import Callable
from typing import Any

import numpy as np

from usea.operators import Population
from usea.shared.types import Array
from usea.task.task import Task
from usea.task.told.values import read_returned


class Diagnostics:
    """Pass each generation's figures to `log`. Those that need true values are measured only if there is an `oracle`.

    docs/method.md defines the figures.
    """

    def __init__(self, task: Task, log: Callable[..., object] | None, oracle: Callable[[Any], Any] | None) -> None:
        if log is None:
            raise ValueError("oracle only serves the diagnostics, so it needs log too")
        if not callable(log):
            raise ValueError(f"log must be a function that takes the diagnostics as keywords, got {log!r}")
        if oracle is not None and not callable(oracle):
            raise ValueError(f"oracle must be the function that gives a point's true value, got {oracle!r}")
        if oracle is not None and task.goal.has_front:
            raise ValueError("oracle cannot take several objectives, since its diagnostics rank points by one value")
        self._task, self._log, self._oracle = task, log, oracle
        self._known: dict[bytes, Array] = {}  # the true outputs of the last generation's points

    def record(self, evaluated: Population, unevaluated: Population, offspring: Population) -> None:
        """Log one generation's figures. The offspring come best predicted first, so the first one is evaluated."""
        parents = np.concatenate([evaluated.X, unevaluated.X])
        figures = {"diversity": float(np.sqrt(parents.var(axis=0).mean()))}
        if len(unevaluated):
            distances = ((parents - offspring.X[0]) ** 2).sum(axis=1)
            figures["unevaluated_wins"] = float(distances.argmin() >= len(evaluated))
        if self._oracle is not None:
            ranks = self._true_ranks(np.concatenate([parents, offspring.X]))
            of_evaluated, of_unevaluated, of_offspring = np.split(ranks, [len(evaluated), len(parents)])
            figures["rank_correlation"] = _rank_correlation(offspring.f, of_offspring)
            figures["offspring_better"] = _chance_of_beating(of_offspring, of_evaluated)
            if len(unevaluated):
                figures["unevaluated_better"] = _chance_of_beating(of_unevaluated, of_evaluated)
        self._log(**figures)

    def _true_ranks(self, U: Array) -> Array:
        """Rank as the archive does: by violation, then by value, and failures last. Equal points share a rank."""
        assert self._oracle is not None
        space, goal = self._task.space, self._task.goal
        points = space.from_unit(U)
        for x in points:
            if x.tobytes() not in self._known:
                self._known[x.tobytes()] = goal.outputs(read_returned(goal, self._oracle(space.to_user(x))))
        self._known = {x.tobytes(): self._known[x.tobytes()] for x in points}
        Y = np.array([self._known[x.tobytes()] for x in points])
        keys = np.full((len(Y), 2), np.inf)
        if (succeeded := goal.succeeded(Y)).any():
            keys[succeeded] = np.column_stack([goal.violation(Y[succeeded]), goal.objective(Y[succeeded])])
        return np.unique(keys, axis=0, return_inverse=True)[1].ravel()


def _rank_correlation(predicted: Array, true: Array) -> float:
    """Return Spearman's coefficient, or NaN if either side is constant."""
    if not (np.ptp(predicted) and np.ptp(true)):
        return np.nan
    ranks = [np.sign(values[:, None] - values).sum(axis=1) for values in (predicted, true)]
    return float(np.corrcoef(*ranks)[0, 1])


def _chance_of_beating(ranks: Array, others: Array) -> float:
    """Return Vargha and Delaney's A12, in which a tie counts half."""
    return float(0.5 + 0.5 * np.sign(others - ranks[:, None]).mean())
