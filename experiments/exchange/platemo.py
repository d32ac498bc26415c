"""Read a run that PlatEMO saved, as ALGORITHM_PROBLEM_M1_D30_RUN.mat."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from usea.shared.types import Array

from .curves import PLATEMO, Curve

NAME = re.compile(r"(?P<names>.+_.+)_M(?P<objectives>\d+)_D(?P<dim>\d+)_(?P<run>\d+)")


def read_run(path: Path) -> Curve:
    """Return the run in a file's `result`, which has a row for each saved generation: its evaluations and population.

    Only MATLAB can open a population of PlatEMO's objects. So the values come from `metric.Min_value`, or else from
    populations that were saved as structs.
    """
    from scipy.io import loadmat

    if not (name := NAME.fullmatch(path.stem)):
        raise ValueError(f"{path} is not named as PlatEMO names a run: ALGORITHM_PROBLEM_M1_D30_1.mat")
    if int(name["objectives"]) != 1:
        raise ValueError(f"{path} has {name['objectives']} objectives, and only runs of one can be imported")
    try:
        content = loadmat(path, variable_names=["result", "metric"])
    except NotImplementedError:
        raise ValueError(f"{path} is in MATLAB's format 7.3; save it with the option -v7") from None
    except Exception as error:  # scipy raises many kinds for a damaged file
        raise ValueError(f"{path} is damaged, or no MATLAB file: {error}") from None
    result = content.get("result")
    if result is None or result.dtype != object or result.ndim != 2 or result.shape[1] != 2:
        raise ValueError(f"{path} has no variable result with PlatEMO's two columns")
    saved = [row for row in result if np.size(row[0])]
    evaluations = np.array([int(np.ravel(row[0])[0]) for row in saved])
    values = _field(content.get("metric"), "Min_value")
    if values is None:
        values = np.array([_least_feasible(path, row[1]) for row in saved])
    if not len(saved) or len(values) not in (1, len(saved)):
        raise ValueError(f"{path} has {len(saved)} generations in result and {len(values)} values in metric.Min_value")
    # A name may hold an underscore, but PlatEMO keeps each algorithm's runs in a folder of that name.
    algorithm = path.parent.name if name["names"].startswith(f"{path.parent.name}_") else name["names"].split("_")[0]
    problem = name["names"].removeprefix(f"{algorithm}_")
    best = np.minimum.accumulate(np.where(np.isfinite(values), values, np.inf))
    return Curve(
        str(path), algorithm, problem, int(name["dim"]), name["run"], evaluations[-len(best) :], best, form=PLATEMO
    )


def _field(structs: Any, name: str) -> Array | None:
    """Return the numbers of this field, over all the elements of a struct array."""
    if structs is None or name not in (structs.dtype.names or ()) or not structs.size:
        return None
    return np.concatenate([np.ravel(item) for item in structs[name].ravel()]).astype(float)


def _least_feasible(path: Path, population: Any) -> float:
    values, constraints = _field(population, "obj"), _field(population, "con")
    if values is None:
        raise ValueError(
            f"{path} has no metric.Min_value, and only MATLAB can open its populations. "
            "Show the metric Min_value in PlatEMO's experiment module, which adds it to the files"
        )
    if constraints is not None and len(constraints):
        values = values[(constraints.reshape(len(values), -1) <= 0).all(axis=1)]
    return float(values.min(initial=np.inf))
