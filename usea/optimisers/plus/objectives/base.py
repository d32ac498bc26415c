"""The interface of an objective, which is also the objective of a task with one plain value."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from usea.inference.penalties import least_penalty
from usea.models.base import Observations, Without
from usea.optimisers.plus.state import SearchState
from usea.shared.types import Array
from usea.task.archive import Archive
from usea.task.task import Task

Scalarisation = Callable[[Array], Any]  # turns an evaluation's outputs into the one number that a step minimises


class Objective:
    """An objective turns outputs into one number to minimise, and predictions into scores for candidates."""

    is_fixed = True  # whether that number is the same function of the outputs at every step
    follows_trend = True  # whether the local model's trend may outrank the lowest value, on a task without noise
    starts_at_guess = False  # whether a run with a guess starts by measuring the slopes there
    least_training = 0  # points that its models should see, if that is more than usual

    def __init__(self, task: Task, without: Without) -> None:
        self._task = task
        self._without = without
        self._penalty = math.inf
        self._penalty_among = 0  # successes that it was found among

    def penalty(self, archive: Archive) -> float:
        """Return the value from which on an evaluation counts as a failure, or infinity."""
        if self._penalty_among != len(archive.succeeded):
            self._penalty_among = len(archive.succeeded)
            self._penalty = least_penalty(archive)
        return self._penalty

    def scalarise(self, archive: Archive, rng: np.random.Generator) -> Scalarisation:
        """Return the function that this step minimises, and see that the archive is ranked by it."""
        return archive.goal.objective

    def fit(self, data: Observations, rng: np.random.Generator) -> None:
        """Fit any models of its own, to the points that the search's local model has just seen."""

    def expect(self, pending: Array) -> None:
        """Take note of the points that are being evaluated, before any candidate is scored."""

    def score(self, U: Array, state: SearchState, optimism: float) -> Array:
        """Return a score for each candidate; lower is better. `optimism` is in standard deviations."""
        return state.model.predict(U).lower_bound(optimism) if optimism else state.model.mean(U)
