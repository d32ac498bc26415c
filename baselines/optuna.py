"""Optuna with any of its samplers; TPE by default."""

import contextlib
import warnings
from collections.abc import Callable, Sequence
from types import ModuleType
from typing import Any

import numpy as np

import usea
from usea import Choice, Integer
from usea.shared.checks import check_choice, check_flag, require
from usea.shared.types import Array
from usea.space.box import Space
from usea.space.limits import Limits
from usea.space.points import read_point
from usea.space.variables import Variable

from ._common import Budgeted, free_variables

TPE = {"multivariate": True, "constant_liar": True}  # the defaults of Optuna 5; in Optuna 4 both are off


def solve(
    fun: Callable[[Array], Any],
    bounds: Array,
    budget: int,
    seed: int,
    sampler: str = "TPESampler",
    options: dict[str, Any] | None = None,
    variables: Sequence[Variable] | None = None,
    n_constraints: int = 0,
    n_equalities: int = 0,
    shortcuts: bool = True,
    n_objectives: int = 1,
    x0: Array | None = None,
) -> None:
    """`sampler` names a class of `optuna.samplers`, with or without "Sampler" and in any case; `options` go to it.

    "usea" is our own `OptunaSampler`.

    `shortcuts` saves the GP sampler most of its time. Only the rounding differs.
    """
    check_flag("shortcuts", shortcuts)
    optuna = require("optuna", "peers")
    limits = Limits.parse(n_constraints, n_equalities)
    objective = Budgeted(fun, bounds, budget, limits, n_objectives=n_objectives)
    if variables is None:
        distributions = [optuna.distributions.FloatDistribution(0.0, 1.0)] * objective.dim
        evaluate: Callable[[Array], float] = objective.unit
    else:
        distributions = [_distribution(optuna, variable) for variable in free_variables(bounds, variables)]
        evaluate = objective.or_infinity
    named = {f"x{i}": distribution for i, distribution in enumerate(distributions)}
    # The GP sampler would draw a branch's parameters at random, so it is asked for all of them, active or not.
    branching = Space(tuple(variables), tuple(f"x{i}" for i in range(len(variables)))) if variables else None
    branching = branching if branching and branching.conditions and _short(sampler) != "gp" else None
    if branching and _short(sampler) == "tpe":
        options = {"group": True} | (options or {})

    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    try:
        with warnings.catch_warnings(), contextlib.ExitStack() as stack:
            for category in (optuna.exceptions.ExperimentalWarning, FutureWarning):
                warnings.simplefilter("ignore", category)
            chosen = _sampler(optuna, sampler, seed, options or {})
            study = optuna.create_study(sampler=chosen, directions=["minimize"] * n_objectives)
            if shortcuts and _short(sampler) == "gp":
                from . import _optuna_gp  # which loads numba

                stack.enter_context(_optuna_gp.shortcuts(study.sampler))
            if x0 is not None:
                start = objective.searched(x0) if variables else objective.to_unit(x0)
                pairs = zip(named.items(), start, strict=True)
                study.enqueue_trial({name: kind.to_external_repr(value) for (name, kind), value in pairs})
            while objective.left:
                trial = study.ask(None if branching else named)
                point = _drawn(optuna, trial, branching) if branching else [trial.params[name] for name in named]
                value = evaluate(np.array(point, float))
                if n_constraints:
                    # Optuna clips an infinite value to the finite ones, but a huge one would overflow in its GP.
                    for i, excess in enumerate(objective.excess()):
                        trial.set_constraint(f"g{i}", np.inf if np.isnan(excess) else excess)
                study.tell(trial, objective.last_objectives.tolist() if np.isfinite(value) else [value] * n_objectives)
    finally:
        optuna.logging.set_verbosity(verbosity)


def _drawn(optuna: ModuleType, trial: Any, space: Space) -> Array:
    """As an objective with `if` would: only the active variables are asked for."""

    def suggest(i: int) -> float:
        name, kind = space.names[i], _distribution(optuna, space.variables[i])
        if isinstance(kind, optuna.distributions.CategoricalDistribution):
            return trial.suggest_categorical(name, kind.choices)
        draw = trial.suggest_int if isinstance(kind, optuna.distributions.IntDistribution) else trial.suggest_float
        return draw(name, kind.low, kind.high, step=kind.step, log=kind.log)

    return read_point(space, suggest)[space.free]


def _sampler(optuna: ModuleType, name: str, seed: int, options: dict[str, Any]) -> Any:
    classes = {_short(title): title for title in optuna.samplers.__all__ if title.endswith("Sampler")}
    check_choice("sampler", _short(name), sorted(classes.keys() - {"base"} | {"usea"}))
    chosen = usea.OptunaSampler if _short(name) == "usea" else getattr(optuna.samplers, classes[_short(name)])
    if _short(name) == "tpe":
        options = TPE | options
    if _short(name) == "gp":
        require("torch", "hebo")
    return chosen(seed=seed, **options)


def _distribution(optuna: ModuleType, variable: Variable) -> Any:
    kinds = optuna.distributions
    if isinstance(variable, Choice) and variable.ordered:  # a category would only be the same as another, or not
        return kinds.IntDistribution(variable.lower, variable.upper)
    if isinstance(variable, Choice):
        return kinds.CategoricalDistribution(range(len(variable.options)))
    if isinstance(variable, Integer):
        return kinds.IntDistribution(variable.lower, variable.upper, log=variable.log)
    # Optuna has no log scale with steps.
    return kinds.FloatDistribution(
        variable.lower, variable.upper, log=variable.log and not variable.step, step=variable.step
    )


def _short(name: str) -> str:
    return str(name).lower().removesuffix("sampler")
