"""How good a run's front is after each evaluation: its hypervolume, and IGD+ (Ishibuchi et al., 2015)."""

import math

import numpy as np

from usea.shared.types import Array
from usea.task import pareto
from usea_experiments.planning.problems import Benchmark
from usea_experiments.storage.trace import FrontTrace

REFERENCE = 1.1  # in each objective, where the true front spans 0 to 1


class Indicators:
    """Where the problem states a reference, they are in its own units. Else they are scaled to its true front."""

    def __init__(self, problem: Benchmark) -> None:
        self._goal, true, count = problem.goal, problem.front, problem.goal.n_objectives
        self._origin, self._extent, self._reference = np.zeros(count), np.ones(count), np.array(problem.goal.reference)
        if true is not None and not problem.goal.reference:
            self._origin, self._extent = true.min(axis=0), np.ptp(true, axis=0)
            self._reference = np.full(count, REFERENCE)
        self._true = None if true is None else (true - self._origin) / self._extent
        self._front = np.empty((0, count))
        self._objectives: list[Array] = []
        self._distances: list[float] = []
        self.hypervolume, self._distance = 0.0, math.inf

    def add(self, outputs: Array) -> None:
        import moocore

        self._objectives.append(self._goal.values(outputs))
        z = (self._objectives[-1] - self._origin) / self._extent
        if self._goal.feasible(outputs) and not (self._front <= z).all(axis=1).any():
            self._front = np.vstack([self._front[~(z <= self._front).all(axis=1)], z])
            self.hypervolume = pareto.hypervolume(self._front, self._reference)
            if self._true is not None:
                self._distance = moocore.igd_plus(self._front, ref=self._true)
        self._distances.append(self._distance)

    def trace(self) -> FrontTrace:
        return FrontTrace(np.array(self._objectives), np.array(self._distances), self._front)
