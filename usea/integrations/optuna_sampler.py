"""USEA+ as a sampler for Optuna. Importing this needs Optuna."""

import math
import threading
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from usea.shared.checks import check_count, require
from usea.task.goal import MOST_OBJECTIVES

require("optuna", "peers")

from optuna import Study  # noqa: E402
from optuna.distributions import CategoricalDistribution  # noqa: E402
from optuna.samplers import BaseSampler, RandomSampler  # noqa: E402
from optuna.study import StudyDirection  # noqa: E402
from optuna.trial import FrozenTrial, TrialState  # noqa: E402

from .optuna_search import CONSTRAINTS, Shape, StudySearch, constraints_of  # noqa: E402
from .optuna_space import Distributions, space_of, union  # noqa: E402

MOST_STUDIES = 16  # whose searches are kept. Each bracket of a Hyperband pruner looks like a study of its own


class OptunaSampler(BaseSampler):
    """`optuna.create_study(sampler=usea.OptunaSampler())` runs a study with USEA+.

    It searches all the parameters that trials have had, and learns which of them belong to a branch. A parameter is
    drawn at random only when it is not expected. A pruned trial counts with the value that it was heading for, and a
    failed one as a place to avoid. The sampler's state is rebuilt from the study's trials, so a study can be loaded
    from its storage, or shared among processes.

    Where ranges change it goes on in the new ones, and still learns from the old trials. A pruned trial without a
    reported value is a failure, and a constraint that a trial does not set is met. Over 200 categories are searched by
    their place in the list.

    >>> import optuna
    >>> study = optuna.create_study(sampler=usea.OptunaSampler(seed=1))
    >>> study.optimize(lambda trial: (trial.suggest_float("x", -5, 5) - 1) ** 2, n_trials=20)
    >>> round(study.best_params["x"], 1)
    1.0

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
        self._searches: dict[Any, StudySearch] = {}
        self._proposed: dict[tuple[str, int], dict[str, Any]] = {}  # for each running trial
        self._lock = threading.Lock()

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in self.__dict__.items() if key != "_lock"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update({"_searches": {}, "_proposed": {}} | state, _lock=threading.Lock())

    def reseed_rng(self) -> None:
        """Reseed all draws, so that copies of this sampler go different ways."""
        self._random.reseed_rng()
        with self._lock:
            self._seed = None
            for search in self._searches.values():
                search.reseed()

    def infer_relative_search_space(self, study: Study, trial: FrozenTrial) -> Distributions:
        check_count("the number of objectives", len(study.directions), 1, MOST_OBJECTIVES)
        return union([other for other in study.get_trials(deepcopy=False) if other.state.is_finished()])

    def sample_relative(self, study: Study, trial: FrozenTrial, search_space: Distributions) -> dict[str, Any]:
        trials = [other for other in study.get_trials(deepcopy=False) if other.number != trial.number]
        if not (search_space and trials):
            return {}
        keys = sorted({key for other in trials if other.state.is_finished() for key in constraints_of(other)})
        maximize = [direction == StudyDirection.MAXIMIZE for direction in study.directions]
        shape = Shape(search_space, space_of(search_space, trials).variables, keys, maximize)
        identity = study.study_name, trials[0].number, trials[0].datetime_start  # a name may be used again
        with self._lock:
            search = self._searches.pop(identity, None)
            if search is None or search.shape != shape:
                search = StudySearch(shape, self._seed, self._noisy)
            self._searches = dict(list(self._searches.items())[1 - MOST_STUDIES :]) | {identity: search}
            search.catch_up(trials)
            proposed = self._proposed[study.study_name, trial.number] = search.ask(trial.number)
        return proposed

    def sample_independent(self, study: Study, trial: FrozenTrial, name: str, distribution: Any) -> Any:
        """Return the proposed value, moved into this trial's own range, or else a random one."""
        value = self._proposed.get((study.study_name, trial.number), {}).get(name)
        if value is None or isinstance(distribution, CategoricalDistribution):
            return self._random.sample_independent(study, trial, name, distribution)
        nearest = _nearest(value, distribution)
        # Many proposals may fall onto one end of a range that depends on another parameter.
        params = trial.params | {name: nearest}
        if nearest != value and any(other.params == params for other in study.get_trials(deepcopy=False)):
            return self._random.sample_independent(study, trial, name, distribution)
        return nearest

    def after_trial(self, study: Study, trial: FrozenTrial, state: TrialState, values: Sequence[float] | None) -> None:
        self._proposed.pop((study.study_name, trial.number), None)
        if self._constraints_func is not None and state in (TrialState.COMPLETE, TrialState.PRUNED):
            try:
                found = [float(value) for value in self._constraints_func(trial)]
            except (KeyError, TypeError):
                if state == TrialState.PRUNED:  # before it had set what the function reads
                    return
                raise
            if any(map(math.isnan, found)):
                raise ValueError(f"constraints_func gave NaN for trial {trial.number}")
            # Optuna gives a sampler no public way to store them; its own samplers do just this.
            study._storage.set_trial_system_attr(trial._trial_id, CONSTRAINTS, found)


def _nearest(value: float, distribution: Any) -> Any:
    low, high, step = distribution.low, distribution.high, distribution.step
    value = low + round((value - low) / step) * step if step else value
    return distribution.to_external_repr(float(np.clip(value, low, high)))
