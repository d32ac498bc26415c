"""Optuna with any of its samplers; TPE by default."""

import warnings
from typing import Any

import numpy as np

from usea.shared.checks import check_choice, require
from usea.shared.types import Array, Objective

from ._common import Budgeted

TPE = {"multivariate": True, "constant_liar": True}  # the defaults of Optuna 5; in Optuna 4 both are off


def solve(
    fun: Objective,
    bounds: Array,
    budget: int,
    seed: int,
    sampler: str = "TPESampler",
    options: dict[str, Any] | None = None,
) -> None:
    """`sampler` names a class of `optuna.samplers`, with or without "Sampler" and in any case; `options` go to it."""
    optuna = require("optuna", "peers")
    classes = {_short(name): name for name in optuna.samplers.__all__ if name.endswith("Sampler")}
    check_choice("sampler", _short(sampler), sorted(classes.keys() - {"base"}))
    objective = Budgeted(fun, bounds, budget)
    variables = {f"x{i}": optuna.distributions.FloatDistribution(0.0, 1.0) for i in range(objective.dim)}
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    try:
        defaults = TPE if _short(sampler) == "tpe" else {}
        with warnings.catch_warnings(action="ignore", category=optuna.exceptions.ExperimentalWarning):
            chosen = getattr(optuna.samplers, classes[_short(sampler)])(seed=seed, **defaults | (options or {}))
        study = optuna.create_study(sampler=chosen)
        while objective.left:
            trial = study.ask(variables)
            point = trial.params
            study.tell(trial, objective.unit(np.array([point[name] for name in variables])))
    finally:
        optuna.logging.set_verbosity(verbosity)


def _short(name: str) -> str:
    return str(name).lower().removesuffix("sampler")
