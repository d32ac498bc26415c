"""The space of an Optuna study, as far as its trials have shown it. Importing this needs Optuna."""

import copy
from collections.abc import Sequence
from typing import Any

import numpy as np
from optuna.distributions import BaseDistribution, CategoricalDistribution, IntDistribution
from optuna.trial import FrozenTrial, TrialState

from usea.shared.types import Array
from usea.space.box import Space
from usea.space.descriptors import MAX_OPTIONS
from usea.space.variables import Choice, Integer, Real, Variable

Distributions = dict[str, BaseDistribution]
SETTLED = 3  # trials in a row with one range, after which earlier ranges count no more
MOST_CASES = 50  # values of an integer on which a branch may depend


def union(trials: Sequence[FrozenTrial]) -> Distributions:
    """Return every parameter so far. One whose range keeps changing gets the range that spans them all."""
    seen: dict[str, list[Any]] = {}
    for trial in trials:
        for name, distribution in trial.distributions.items():
            seen.setdefault(name, []).append(distribution)
    found = {}
    for name, distributions in seen.items():
        found[name] = last = distributions[-1]
        if any(other != last for other in distributions[-SETTLED:]) and not isinstance(last, CategoricalDistribution):
            found[name] = wide = copy.copy(last)
            wide.low, wide.high = min(one.low for one in distributions), max(one.high for one in distributions)
    return {name: distribution for name, distribution in found.items() if not distribution.single()}


def space_of(distributions: Distributions, trials: Sequence[FrozenTrial]) -> Space:
    """Return a parameter that only some trials have is conditional, if another one's value tells which trials those
    are.
    """
    whole = [trial for trial in trials if trial.state == TrialState.COMPLETE]
    parents = [name for name, kind in distributions.items() if isinstance(_variable(kind), Choice) or _is_small(kind)]
    having = {name: {trial.number for trial in whole if name in trial.params} for name in distributions}
    parents.sort(key=lambda name: len(having[name]))  # the innermost branch first
    variables = []
    for name, distribution in distributions.items():
        above = (parent for parent in parents if having[name] < having[parent] and having[name])
        conditions = (_condition(parent, distributions[parent], having[name], whole) for parent in above)
        variables.append(_variable(distribution, when=next(filter(None, conditions), None)))
    return Space(tuple(variables), tuple(distributions))


def point_of(trial: FrozenTrial, distributions: Distributions) -> Array:
    """Return a trial's point, with NaN for each parameter that it lacks."""
    pairs = distributions.items()
    return np.array(
        [kind.to_internal_repr(trial.params[name]) if name in trial.params else np.nan for name, kind in pairs]
    )


def _condition(parent: str, kind: Any, having: set[int], trials: Sequence[FrozenTrial]) -> dict[str, list[int]] | None:
    values: dict[bool, set[int]] = {True: set(), False: set()}
    for trial in (trial for trial in trials if parent in trial.params):
        values[trial.number in having].add(int(kind.to_internal_repr(trial.params[parent])))
    if values[True] & values[False]:
        return None
    if isinstance(kind, IntDistribution):  # as with layers, where a third one exists from three up
        if min(values[True]) < max(values[False]):
            return None
        return {parent: list(range(max(min(values[True]), kind.low), kind.high + 1)) or [kind.high]}
    return {parent: sorted(values[True])}


def _is_small(distribution: Any) -> bool:
    is_whole = isinstance(distribution, IntDistribution) and distribution.step == 1
    return is_whole and distribution.high - distribution.low < MOST_CASES


def _variable(distribution: Any, when: dict[str, list[int]] | None = None) -> Variable:
    """Turn a distribution into a variable. More categories than a choice takes are searched by their index."""
    if isinstance(distribution, CategoricalDistribution):
        count = len(distribution.choices)
        return Choice(range(count), when=when) if count <= MAX_OPTIONS else Integer(0, count - 1, when=when)
    if isinstance(distribution, IntDistribution) and distribution.step == 1:
        return Integer(distribution.low, distribution.high, log=distribution.log, when=when)
    return Real(distribution.low, distribution.high, log=distribution.log, step=distribution.step, when=when)
