"""BayBE (Fitzner et al., 2025) with its default recommender. An earlier study is another task to it."""

import contextlib
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from usea import Choice, Real
from usea.shared.checks import check_count, require
from usea.shared.types import Array, Objective
from usea.space.variables import Variable

from ._common import Budgeted, Spent, free_variables


def solve(
    fun: Objective,
    bounds: Array,
    budget: int,
    seed: int,
    start: int = 5,
    variables: Sequence[Variable] | None = None,
    related: tuple[Array, Array] | None = None,
    noisy: bool = False,
    x0: Array | None = None,
) -> Array | None:
    """Begin with `start` random points, or with one if there is an earlier study.

    Under noise it returns the evaluated point that its model rates best.
    """
    check_count("start", start)
    with warnings.catch_warnings(action="ignore"):
        baybe = require("baybe", "rivals")
        from baybe import objectives, parameters, recommenders, searchspace, targets
    import pandas as pd

    objective = Budgeted(fun, bounds, budget)
    free = free_variables(bounds, variables)
    names = [f"x{i}" for i in range(len(free))]
    chosen = [_parameter(parameters, name, own) for name, own in zip(names, free, strict=True)]
    if related:
        chosen.append(parameters.TaskParameter("task", ["today", "earlier"], active_values=["today"]))
    known = len(related[1]) if related else 0
    recommender = recommenders.TwoPhaseMetaRecommender(switch_after=known + 1 if related else start)
    goal = objectives.SingleTargetObjective(targets.NumericalTarget("value", minimize=True))
    with baybe.Settings(random_seed=seed), contextlib.suppress(Spent):
        campaign = baybe.Campaign(searchspace.SearchSpace.from_product(chosen), goal, recommender)
        if related:
            earlier = pd.DataFrame(related[0][:, bounds[:, 0] < bounds[:, 1]], columns=names)
            campaign.add_measurements(earlier.assign(task="earlier", value=related[1]))
        if all(isinstance(own, Choice) for own in free):
            campaign.allow_recommending_already_measured = False
        given = [] if x0 is None else [_row(chosen, objective.searched(x0))]
        rows = []
        while objective.left:
            rows.append(given.pop() if given else campaign.recommend(batch_size=1))
            campaign.add_measurements(rows[-1].assign(value=objective.finite(rows[-1][names].to_numpy(float)[0])))
        if noisy and len(rows) > start:
            means = campaign.posterior_stats(pd.concat(rows, ignore_index=True), ["mean"]).to_numpy()
            return objective.whole(rows[means.argmin()][names].to_numpy(float)[0])
    return None


def _row(chosen: list[Any], x: Array) -> Any:
    """Return a point as the library would recommend it. An option is named by its index."""
    import pandas as pd

    values = {own.name: value if own.is_numerical else str(int(value)) for own, value in zip(chosen, x, strict=False)}
    return pd.DataFrame([values | {own.name: "today" for own in chosen[len(x) :]}])


def _parameter(parameters: Any, name: str, variable: Variable) -> Any:
    import pandas as pd

    if variable.when or getattr(variable, "log", False):
        raise ValueError("it cannot take conditions or log scales")
    if isinstance(variable, Real) and not variable.step:
        return parameters.NumericalContinuousParameter(name, (variable.lower, variable.upper))
    if not isinstance(variable, Choice) or variable.ordered:
        step = getattr(variable, "step", 1)
        return parameters.NumericalDiscreteParameter(name, np.arange(variable.lower, variable.upper + step / 2, step))
    labels = [str(place) for place in range(len(variable.options))]
    if variable.features is None:
        return parameters.CategoricalParameter(name, labels)
    # It refuses options with the same descriptors, so those are moved a hair apart.
    features = np.array(variable.features, float)
    features += 1e-6 * features.std(axis=0) * np.random.default_rng(0).random(features.shape)
    table = pd.DataFrame(features, index=labels).rename(columns=str)
    return parameters.CustomDiscreteParameter(name, table)
