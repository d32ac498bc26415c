"""USEA, Algorithm 1 of the paper."""

import copy
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from usea.numerics.threads import one_thread
from usea.operators import Operator, Population, make_operator
from usea.rules import Best, Rule, checked_indices, make_rule
from usea.shared.checks import check_count, check_flag
from usea.shared.types import Array
from usea.shared.values import scaled
from usea.space.limits import EQUALITY_TOLERANCE
from usea.surrogates import Surrogate, make_surrogate
from usea.task import pareto
from usea.task.keywords import parse_task
from usea.warm_start.knowledge import with_related

from .base import MIN_SUCCESSES, Optimiser
from .diagnostics import Diagnostics
from .risk import failure_risk, safest_first


class USEA(Optimiser[None]):
    """This is the un-evaluated solutions assisted evolutionary algorithm, as published.

    >>> opt = USEA([(-5, 5)] * 10, operator="eda", surrogate="rf", seed=1)
    >>> for _ in range(200):
    ...     X = opt.ask()
    ...     opt.tell(X, (X**2).sum(axis=1))
    >>> opt.result().fun < 10
    True

    `operator` is "eda", "de", "ga" or an `Operator`. `surrogate` is "rf", "gp", "xgb", "rbf", "sklearn_rf",
    "quadratic", "ranker", "classifier", "relation", or any regressor or classifier with `fit` and `predict`, which is
    copied. `population` is N and `training_size` is τ. The ablations of section 5.5 are `evaluate_all=True` (USEA-AL)
    and `use_unevaluated=False` (USEA-NS).

    Three rules pick points: `selection` the un-evaluated solutions, `training` the surrogate's points, and `survival`
    the evaluated population. Each is "best", "distance", "nearest", "random" or a `Rule`. The last two may also be
    "recent" or "aged".

    `log` is called in each generation, with diagnostics as keywords. `oracle` is the objective itself, for those
    diagnostics that need the true values of un-evaluated points. It is called N times a generation.

    The arguments that describe the problem are those of `minimize`. Infeasible points rank behind all feasible ones,
    and the surrogate sees them with a penalty. Noise, residuals and a reference only change `result`.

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
        selection: str | Rule = "best",
        training: str | Rule = "best",
        survival: str | Rule = "best",
        log: Callable[..., object] | None = None,
        oracle: Callable[[Any], Any] | None = None,
        constraints: Any = None,
        n_constraints: int = 0,
        n_equalities: int = 0,
        equality_tolerance: float = EQUALITY_TOLERANCE,
        noisy: bool = False,
        x0: Any = None,
        residuals: bool = False,
        loss: str = "linear",
        f_scale: float = 1.0,
        absolute_sigma: bool = False,
        mask: Any = None,
        n_objectives: int = 1,
        maximize: Any = False,
        reference: Any = None,
        fixed: Mapping[str, Any] | None = None,
        related: Any = None,
    ) -> None:
        check_count("population", population, 4)
        check_count("training_size", training_size, 3)
        check_flag("use_unevaluated", use_unevaluated)
        check_flag("evaluate_all", evaluate_all)
        super().__init__(with_related(parse_task(locals()), related), seed)
        self._N = population
        self._tau = training_size
        self._keep_unevaluated = use_unevaluated and not evaluate_all
        self._evaluate_all = evaluate_all
        self._operator = make_operator(operator)
        self._surrogates = [make_surrogate(surrogate, self._rng) for _ in range(self._task.goal.n_objectives)]
        rules = {"selection": selection, "training": training, "survival": survival}
        self._rules = {part: make_rule(part, rule) for part, rule in rules.items()}
        if not (use_unevaluated or evaluate_all or self._rules["selection"] == Best()):
            raise ValueError("selection picks the un-evaluated solutions, and use_unevaluated=False keeps none")
        self._diagnostics = None if log is None and oracle is None else Diagnostics(self._task, log, oracle)
        self._population_rows: Array = np.empty(0, np.intp)  # in the archive
        self._unevaluated = Population(np.empty((0, self._dim)), np.empty(0))
        self._queue: list[Array] = []

    @property
    def _start_size(self) -> int:
        return self._N  # line 1

    def prepare(self) -> None:
        """Load the compiled loops, and try a copy of the surrogate, which may be missing or wrongly set up."""
        super().prepare()
        if self._dim:
            X = np.random.default_rng(0).random((self._N, self._dim))
            with one_thread, warnings.catch_warnings(action="ignore"):
                trial = copy.deepcopy(self._surrogates[0])
                trial.fit(X, X.mean(axis=1))
                trial.predict(X)

    def _proposals(self) -> Iterator[tuple[Array, None]]:
        while not self._evaluate_all:
            yield self._generation()[0].X, None
        while True:
            self._queue = self._queue or list(self._generation()[1].X)
            yield np.array([self._queue.pop(0)] if self._queue else []), None

    def _generation(self) -> tuple[Population, Population]:
        """Run lines 6-8 and 11. Return the offspring, best predicted first, and those of them that were selected.

        The caller evaluates the first offspring (line 9).
        """
        archive, rng = self._archive, self._rng
        if archive.goal.has_front:
            archive.rank_by(self._crowded_ranks())
        survivors = self._ranks_kept("survival", self._N)
        self._population_rows = archive.best_rows(survivors[-1] + 1)[survivors]
        training = self._ranks_kept("training", self._tau)
        used = np.union1d(survivors, training)  # their values get one scale
        rows = archive.best_rows(used[-1] + 1)[used]
        evaluated = archive.population(rows).take(used.searchsorted(survivors))

        X = self._admitted(self._operator(evaluated, self._unevaluated, self._N, rng))
        if not len(X):
            return evaluated.head(0), evaluated.head(0)
        predicted = self._predicted(rows, used.searchsorted(training), X)
        offspring = Population(X, predicted).take(safest_first(failure_risk(archive, X, rng), predicted))
        if self._diagnostics:
            self._diagnostics.record(evaluated, self._unevaluated, offspring)
        selected = offspring.take(self._apply("selection", offspring, evaluated, self._N // 2))
        if self._keep_unevaluated:
            self._unevaluated = selected
        return offspring, selected

    def _ranks_kept(self, part: str, count: int) -> Array:
        """Return the ranks in the archive, counted from 0 and ascending, of the points that a rule keeps."""
        archive = self._archive
        if type(self._rules[part]) is Best:  # without a copy of the archive, whose cost would grow with the run
            return np.arange(min(count, archive.ranked))
        rows = archive.best_rows(archive.ranked)
        candidates = archive.population(rows)
        members = np.flatnonzero(np.isin(rows, self._population_rows))
        evaluated = candidates.take(members) if len(members) else candidates.head(self._N)
        return self._apply(part, candidates, evaluated, count)

    def _apply(self, part: str, candidates: Population, evaluated: Population, count: int) -> Array:
        kept = self._rules[part](candidates, evaluated, count, self._rng)
        return checked_indices(part, kept, len(candidates), least=0 if part == "selection" else MIN_SUCCESSES)

    def _predicted(self, best: Array, training: Array, offspring: Array) -> Array:
        """Predict on the scale of the values of the `best` rows, from those of them at the indices `training`.

        Several objectives give a rank among those rows.
        """
        archive, goal = self._archive, self._archive.goal
        rows = archive.with_model_only(best)
        training = np.append(training, np.arange(len(best), len(rows)))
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
        """Rank the successes by front and crowding. An infeasible point pushes no feasible one back."""
        goal, Y = self._archive.goal, self._archive.Y[self._archive.succeeded]
        F = pareto.normalised(goal.objectives(Y))
        return pareto.crowded_ranks(F + 2 * ~self._archive.is_eligible(np.array(self._archive.succeeded))[:, None])

    def _inputs(self, U: Array) -> Array:
        return U if getattr(self._surrogates[0], "scale_x", True) else U * self._space.width
