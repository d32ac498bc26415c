"""Learn from a source: a related study, or a cheaper level of today's problem.

A few of its points are evaluated again. Those pairs show how far to trust it, and give each of its outputs the offset
and the scale that turn it into today's, as in the first-order model of Kennedy and O'Hagan (2000). What still differs
is left to the search's models, for which the source's points lie apart on an axis that is not searched.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from usea.inference.tracker import LEAST_TRUST
from usea.shared.types import Array
from usea.space.descriptors import CHOSEN
from usea.task.archive import lies_apart
from usea.task.goal import Goal
from usea.task.pareto import crowded_ranks
from usea.task.task import Task

MOST_POINTS = 120  # of a source that are used: its best ones, and as many from all other ranks
DISTINCT = 0.003  # the distance within which only the best point is used, as a search's last ones add nothing
PAIRS = 4  # points that are evaluated again: the best one, and others far from it and from each other
SPREAD = 0.7  # each of those is the best point that lies this share of the greatest distance from those before
SHRINKAGE = 1e-3  # the weight of the prior scale of 1, as a share of the variance of the source's output


class Source:
    """`U` and `Y` are some of its points and their outputs, best first. `trust` is NaN until there are pairs enough."""

    def __init__(self, name: str, goal: Goal, U: Array, Y: Array, searched: int) -> None:
        self.name = name
        self._goal = goal
        self._searched = searched  # axes
        rows = _representatives(goal, U, Y)
        self.U, self.Y = U[rows], Y[rows]
        self.trust = math.nan

    @classmethod
    def of_study(cls, task: Task, place: int) -> "Source":
        study, space = task.related[place], task.space
        U = space.to_unit(study.X)
        U[:, space.dim - space.related + place] = CHOSEN
        return cls(study.name, task.goal, U, study.Y, space.searched)

    @property
    def is_trusted(self) -> bool:
        return not self.trust < LEAST_TRUST

    def pairs(self) -> list[Array]:
        """Return the points to evaluate again. Each after the first lies far from those before."""
        V = np.clip(self.U[:, : self._searched], 0, 1)
        chosen = [0]
        while len(chosen) < min(PAIRS, len(V)):
            distances = np.linalg.norm(V[:, None] - V[chosen], axis=2).min(axis=1)
            chosen.append(int(np.argmax(distances >= SPREAD * distances.max())))
        return list(np.clip(self.U[chosen], 0, 1))

    def translated(self, U: Array, Y: Array) -> Array:
        """Return its outputs in today's terms, and set `trust`. These are today's points that lie apart, best first."""
        from scipy.interpolate import RBFInterpolator

        known, first = np.unique(self.U[:, : self._searched], axis=0, return_index=True)
        if len(known) < 2:
            return self.Y - self.Y[0] + Y[0]
        theirs = RBFInterpolator(known, self.Y[first], kernel="linear", degree=0)(U[:, : self._searched])
        sizes = np.abs(np.vstack([self.Y, Y])).max(axis=0) + 1e-300  # divided out, so that no square overflows
        a, b = ((values - values.mean(axis=0)) / sizes for values in (theirs, Y))
        prior = SHRINKAGE * (self.Y / sizes).var(axis=0) + 1e-300
        scales = ((a * b).sum(axis=0) + prior) / ((a * a).sum(axis=0) + prior)
        if len(U) >= PAIRS:
            spreads = np.linalg.norm(a, axis=0) * np.linalg.norm(b, axis=0)
            correlations = np.divide((a * b).sum(axis=0), spreads, out=np.zeros(len(sizes)), where=spreads > 0)
            self.trust = float(self._goal.values(correlations).min())
        return Y[0] + scales * (self.Y - theirs[0])


def first_points(sources: Sequence[Source], dim: int) -> Array:
    """Return the points that are to be evaluated again: each source's best, and then others to make up the pairs."""
    turns = itertools.chain(*itertools.zip_longest(*(source.pairs() for source in sources)))
    return np.array([u for u in turns if u is not None][: len(sources) + PAIRS - 1]).reshape(-1, dim or 1)[:, :dim]


def _representatives(goal: Goal, U: Array, Y: Array) -> Array:
    merit = crowded_ranks(goal.objectives(Y)) if goal.has_front else goal.objective(Y)
    kept: list[int] = []
    for row in np.lexsort((merit, goal.violation(Y))).tolist():
        if lies_apart(U[row], U[kept[-MOST_POINTS:]], DISTINCT):
            kept.append(row)
    others = np.linspace(MOST_POINTS // 2, len(kept) - 1, MOST_POINTS // 2).astype(int)
    return np.array(kept if len(kept) <= MOST_POINTS else kept[: MOST_POINTS // 2] + [kept[i] for i in others])
