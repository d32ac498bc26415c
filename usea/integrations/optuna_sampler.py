"""USEA+ as a sampler for Optuna. Importing this needs Optuna."""

import math
import threading
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from usea.optimisers.base import SpaceExhaustedError
from usea.optimisers.usea_plus import USEAPlus
from usea.shared.checks import check_count, require
from usea.shared.types import Array
from usea.space.box import Space
from usea.space.points import belongs
from usea.space.variables import Choice, Integer, Real, Variable
from usea.task.goal import MOST_OBJECTIVES

require("optuna", "peers")

from optuna import Study  # noqa: E402
from optuna.distributions import BaseDistribution, CategoricalDistribution, IntDistribution  # noqa: E402
from optuna.samplers import BaseSampler, RandomSampler  # noqa: E402
from optuna.search_space import intersection_search_space  # noqa: E402
from optuna.study import StudyDirection  # noqa: E402
from optuna.trial import FrozenTrial, TrialState  # noqa: E402

CONSTRAINTS = "constraints"  # the system attribute in which Optuna looks for them
Distributions = dict[str, BaseDistribution]


class OptunaSampler(BaseSampler):
    """`optuna.create_study(sampler=usea.OptunaSampler())` runs a study with USEA+.

    It searches the parameters that all complete trials share; others, as in a branch, are drawn at random. Failed and
    pruned trials are failed evaluations, whose surroundings it avoids. Its state is rebuilt from the study's trials,
    so a study can be loaded from its storage, or shared among processes.

    Args:
        seed: Makes a serial study repeatable. Processes that share a study need different seeds, or none.
        constraints_func: As for Optuna's own samplers: a trial is feasible where each of its values is at most 0.
            Constraints that a trial sets itself are used too.
        noisy: As in `usea.minimize`.
    """

    def __init__(
        self,
        *,
        seed: int | None = None,
        constraints_func: Callable[[FrozenTrial], Sequence[float]] | None = None,
        noisy: bool = False,
    ) -> None:
        if seed is not None:
            check_count("seed", seed, 0)
        self._seed = seed
        self._constraints_func = constraints_func
        self._noisy = noisy
        self._random = RandomSampler(seed)
        self._search: _Search | None = None
        self._lock = threading.Lock()

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in self.__dict__.items() if key != "_lock"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _lock=threading.Lock())

    def reseed_rng(self) -> None:
        self._random.reseed_rng()

    def infer_relative_search_space(self, study: Study, trial: FrozenTrial) -> Distributions:
        check_count("the number of objectives", len(study.directions), 1, MOST_OBJECTIVES)
        shared = intersection_search_space(study.get_trials(deepcopy=False))
        return {name: distribution for name, distribution in shared.items() if not distribution.single()}

    def sample_relative(self, study: Study, trial: FrozenTrial, search_space: Distributions) -> dict[str, Any]:
        if not search_space:
            return {}
        with self._lock:
            trials = [other for other in study.get_trials(deepcopy=False) if other.number != trial.number]
            keys = sorted(
                {key for other in trials if other.state == TrialState.COMPLETE for key in _constraints(other)}
            )
            search = self._search
            if search is None or search.problem != (study.study_name, search_space, keys):
                search = self._search = _Search(study, search_space, keys, self._seed, self._noisy)
            search.catch_up(trials)
            return search.ask(trial.number)

    def sample_independent(self, study: Study, trial: FrozenTrial, name: str, distribution: BaseDistribution) -> Any:
        return self._random.sample_independent(study, trial, name, distribution)

    def after_trial(self, study: Study, trial: FrozenTrial, state: TrialState, values: Sequence[float] | None) -> None:
        if self._constraints_func is not None and state == TrialState.COMPLETE:
            found = [float(value) for value in self._constraints_func(trial)]
            if any(map(math.isnan, found)):
                raise ValueError(f"constraints_func gave NaN for trial {trial.number}")
            # Optuna gives a sampler no public way to store them; its own samplers do just this.
            study._storage.set_trial_system_attr(trial._trial_id, CONSTRAINTS, found)


class _Search:
    """One optimiser, for as long as the study's parameters and constraints stay the same."""

    def __init__(
        self, study: Study, distributions: Distributions, keys: list[str], seed: int | None, noisy: bool
    ) -> None:
        self.problem = (study.study_name, distributions, keys)
        self._distributions = distributions
        self._keys = keys
        maximize = [direction == StudyDirection.MAXIMIZE for direction in study.directions]
        self._space = Space(tuple(map(_variable, distributions.values())), tuple(distributions))
        self._optimiser = USEAPlus(
            self._space, seed, n_constraints=len(keys), noisy=noisy, n_objectives=len(maximize), maximize=maximize
        )
        self._pending: dict[int, Array] = {}  # by trial
        self._told: set[int] = set()

    def ask(self, number: int) -> dict[str, Any]:
        try:
            (x,) = self._optimiser.ask()
        except SpaceExhaustedError:
            return {}  # Optuna goes on to its number of trials, so they repeat at random
        self._pending[number] = x
        values = self._space.to_dict(x)
        return {name: kind.to_external_repr(values[name]) for name, kind in self._distributions.items()}

    def catch_up(self, trials: Sequence[FrozenTrial]) -> None:
        """Learn the trials that have ended. Those of other processes, or of an earlier one, are replayed."""
        for trial in trials:
            number = trial.number
            if number in self._told or (number in self._pending and not trial.state.is_finished()):
                continue
            x = self._point(trial)
            if number not in self._pending:
                if x is None:
                    continue
                self._optimiser.assume_asked(x)
                self._pending[number] = x
            if trial.state.is_finished():
                self._tell(trial, self._pending.pop(number), x)

    def _tell(self, trial: FrozenTrial, asked: Array, x: Array | None) -> None:
        """`x` is None if the trial ended before it had drawn every parameter, and not `asked` if some were fixed."""
        self._told.add(trial.number)
        if x is not None and not np.allclose(x, asked, rtol=1e-9, atol=0):
            self._optimiser.cancel(asked)
            asked = x
        value = None
        if trial.state == TrialState.COMPLETE and x is not None:
            value = trial.values
        constraints = _constraints(trial)
        self._optimiser.tell(asked, value, [[constraints.get(key) for key in self._keys]])

    def _point(self, trial: FrozenTrial) -> Array | None:
        if any(trial.distributions.get(name) != kind for name, kind in self._distributions.items()):
            return None
        x = np.array([kind.to_internal_repr(trial.params[name]) for name, kind in self._distributions.items()], float)
        return self._space.nearest(x) if belongs(self._space, x) else None


def _variable(distribution: Any) -> Variable:
    if isinstance(distribution, CategoricalDistribution):
        return Choice(range(len(distribution.choices)))
    if isinstance(distribution, IntDistribution) and distribution.step == 1:
        return Integer(distribution.low, distribution.high, log=distribution.log)
    return Real(distribution.low, distribution.high, log=distribution.log, step=distribution.step)


def _constraints(trial: FrozenTrial) -> dict[str, float]:
    if hasattr(trial, "constraints"):  # from Optuna 5
        return trial.constraints
    return {str(i): value for i, value in enumerate(trial.system_attrs.get(CONSTRAINTS) or [])}
