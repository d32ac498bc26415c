"""USEA, Algorithm 1 of the paper."""

import copy
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from usea.numerics.threads import one_thread
from usea.operators import Operator, Population, make_operator
from usea.shared.checks import check_count, check_flag
from usea.shared.types import Array
from usea.shared.values import scaled
from usea.space.limits import EQUALITY_TOLERANCE
from usea.surrogates import Surrogate, make_surrogate
from usea.task import pareto
from usea.task.goal import Goal

from .base import Optimiser, task_of
from .risk import failure_risk, safest_first


class USEA(Optimiser[None]):
    """The un-evaluated solutions assisted evolutionary algorithm, as published.

    >>> opt = USEA([(-5, 5)] * 10, operator="eda", surrogate="rf", seed=1)
    >>> for _ in range(200):
    ...     X = opt.ask()
    ...     opt.tell(X, (X**2).sum(axis=1))
    >>> opt.result().fun < 10
    True

    `operator` is "eda", "de", "ga" or an `Operator`. `surrogate` is "rf", "gp", "xgb", "rbf", "sklearn_rf" or any
    regressor with `fit` and `predict`, which is copied. `population` is N and `training_size` is τ. The ablations of
    section 5.5 are `evaluate_all=True` (USEA-AL) and `use_unevaluated=False` (USEA-NS). The arguments that describe the
    problem are those of `minimize`. Infeasible points rank behind all feasible ones, and the surrogate sees them
    with a penalty. Noise, residuals and a reference only change `result`.

    Several objectives are our extension: each has a surrogate, and points rank by non-dominated sorting and crowding.
    """

    def __init__(
        self,
        bounds: Any,
        operator: str | Operator = "eda",
        surrogate: str | Surrogate = "rf",
        seed: int | np.random.Generator | None = None,
        *,
        integrality: Any = None,
        population: int = 50,
        training_size: int = 100,
        use_unevaluated: bool = True,
        evaluate_all: bool = False,
        constraints: Any = None,
        n_constraints: int = 0,
        n_equalities: int = 0,
        equality_tolerance: float = EQUALITY_TOLERANCE,
        noisy: bool = False,
        x0: Any = None,
        residuals: bool = False,
        n_objectives: int = 1,
        maximize: Any = False,
        reference: Any = None,
    ) -> None:
        check_count("population", population, 4)
        check_count("training_size", training_size, 3)
        check_flag("use_unevaluated", use_unevaluated)
        check_flag("evaluate_all", evaluate_all)
        goal = Goal.parse(n_constraints, n_equalities, equality_tolerance, maximize, residuals, n_objectives, reference)
        super().__init__(task_of(bounds, integrality, goal, constraints, noisy, x0, equality_tolerance), seed)
        self._N = population
        self._tau = training_size
        self._keep_unevaluated = use_unevaluated and not evaluate_all
        self._evaluate_all = evaluate_all
        self._operator = make_operator(operator)
        self._surrogates = [make_surrogate(surrogate, self._rng) for _ in range(self._task.goal.n_objectives)]
        self._unevaluated = Population(np.empty((0, self._dim)), np.empty(0))
        self._queue: list[Array] = []

    @property
    def _start_size(self) -> int:
        return self._N  # line 1

    def prepare(self) -> None:
        """Also try a copy of the surrogate, whose library may be missing or whose settings may be wrong."""
        super().prepare()
        if self._dim:
            X = np.random.default_rng(0).random((self._N, self._dim))
            with one_thread, warnings.catch_warnings(action="ignore"):
                trial = copy.deepcopy(self._surrogates[0])
                trial.fit(X, X.mean(axis=1))
                trial.predict(X)

    def _proposals(self) -> Iterator[tuple[Array, None]]:
        while not self._evaluate_all:
            yield self._generation(), None
        while True:
            self._queue = self._queue or list(self._generation()[: self._N // 2])
            yield np.array([self._queue.pop(0)] if self._queue else []), None

    def _generation(self) -> Array:
        """Lines 6-8 and 11: the offspring, best predicted first. The caller evaluates the first (line 9)."""
        archive = self._archive
        if archive.goal.has_front:
            archive.rank_by(self._crowded_ranks())
        rows = archive.best_rows(max(self._N, self._tau))
        evaluated = archive.population(rows).head(self._N)
        offspring = self._admitted(self._operator(evaluated, self._unevaluated, self._N, self._rng))
        if not len(offspring):
            return offspring
        predicted = self._predicted(rows, offspring)
        order = safest_first(failure_risk(self._archive, offspring, self._rng), predicted)
        ranked = Population(offspring[order], predicted[order])
        if self._keep_unevaluated:
            self._unevaluated = ranked.head(self._N // 2)
        return ranked.X

    def _predicted(self, best: Array, offspring: Array) -> Array:
        """On the scale of the values of the `best` rows. Several objectives are ranked among theirs."""
        archive, goal = self._archive, self._archive.goal
        rows = archive.with_bystanders(best)
        training = np.r_[: min(self._tau, len(best)), len(best) : len(rows)]
        if goal.has_front:
            F = pareto.normalised(goal.objectives(archive.Y[rows])) + archive.violation(rows)[:, None]
        else:
            F = archive.population(rows).f[:, None]
        predicted = np.empty((len(offspring), F.shape[1]))
        for j, surrogate in enumerate(self._surrogates):
            surrogate.fit(self._inputs(archive.U[rows[training]]), F[training, j])
            predicted[:, j] = np.ravel(surrogate.predict(self._inputs(offspring)))
        return scaled(pareto.crowded_ranks(np.vstack([F, predicted])))[len(F) :] if goal.has_front else predicted[:, 0]

    def _crowded_ranks(self) -> Array:
        """Of the successes. An infeasible point pushes no feasible one back."""
        goal, Y = self._archive.goal, self._archive.Y[self._archive.succeeded]
        F = pareto.normalised(goal.objectives(Y))
        return pareto.crowded_ranks(F + 2 * ~self._archive.is_eligible(np.array(self._archive.succeeded))[:, None])

    def _inputs(self, U: Array) -> Array:
        return U if getattr(self._surrogates[0], "scale_x", True) else U * self._space.width
