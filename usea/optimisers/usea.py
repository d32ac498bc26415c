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
from usea.space.limits import EQUALITY_TOLERANCE
from usea.surrogates import Surrogate, make_surrogate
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
    with a penalty. Noise and residuals only change `result`.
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
    ) -> None:
        check_count("population", population, 4)
        check_count("training_size", training_size, 3)
        check_flag("use_unevaluated", use_unevaluated)
        check_flag("evaluate_all", evaluate_all)
        goal = Goal.parse(n_constraints, n_equalities, equality_tolerance, residuals=residuals)
        super().__init__(task_of(bounds, integrality, goal, constraints, noisy, x0), seed)
        self._N = population
        self._tau = training_size
        self._keep_unevaluated = use_unevaluated and not evaluate_all
        self._evaluate_all = evaluate_all
        self._operator = make_operator(operator)
        self._surrogate = make_surrogate(surrogate, self._rng)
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
                trial = copy.deepcopy(self._surrogate)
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
        best = self._archive.population(self._archive.best_rows(max(self._N, self._tau)))
        evaluated = best.head(self._N)
        training = best.head(self._tau)
        offspring = self._admitted(self._operator(evaluated, self._unevaluated, self._N, self._rng))
        if not len(offspring):
            return offspring
        self._surrogate.fit(self._inputs(training.X), training.f)
        predicted = np.ravel(self._surrogate.predict(self._inputs(offspring)))
        order = safest_first(failure_risk(self._archive, offspring, self._rng), predicted)
        ranked = Population(offspring[order], predicted[order])
        if self._keep_unevaluated:
            self._unevaluated = ranked.head(self._N // 2)
        return ranked.X

    def _inputs(self, U: Array) -> Array:
        return U if getattr(self._surrogate, "scale_x", True) else U * self._space.width
