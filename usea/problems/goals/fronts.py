"""Problems of several objectives, from `pymoo` and from COCO's bbob-biobj."""

import csv
import functools
import importlib.resources
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np

from usea.shared.checks import check_choice, require
from usea.shared.types import Array

from .._base import Problem

# pymoo's name and arguments.
PYMOO: dict[str, tuple[str, dict[str, int]]] = {
    "ZDT1": ("zdt1", {"n_var": 30}),
    "ZDT2": ("zdt2", {"n_var": 10}),
    "ZDT3": ("zdt3", {"n_var": 10}),
    "ZDT6": ("zdt6", {"n_var": 6}),
    "DTLZ2": ("dtlz2", {"n_var": 8, "n_obj": 3}),
    "DTLZ2-four": ("dtlz2", {"n_var": 8, "n_obj": 4}),
    "DTLZ5": ("dtlz5", {"n_var": 8, "n_obj": 3}),
    "DTLZ7": ("dtlz7", {"n_var": 8, "n_obj": 3}),
    "WFG4": ("wfg4", {"n_var": 6, "n_obj": 2}),
    "WFG6": ("wfg6", {"n_var": 6, "n_obj": 2}),
    "WFG7": ("wfg7", {"n_var": 8, "n_obj": 3}),
    "BNH": ("bnh", {}),
    "SRN": ("srn", {}),
    "OSY": ("osy", {}),
    "TNK": ("tnk", {}),
    "Carside": ("carside", {}),
    "Truss2D": ("truss2d", {}),
    "Welded-beam-two": ("welded_beam", {}),
}
BIOBJ = {"Biobj-f01": (1, 10), "Biobj-f04": (4, 5), "Biobj-f10": (10, 5), "Biobj-f29": (29, 10), "Biobj-f46": (46, 2)}
NAMES = [*PYMOO, *BIOBJ]
# The reference points of SAMO-COBRA's authors (de Winter et al., 2021), which their algorithm is told.
STATED = {"BNH": (140, 50), "SRN": (301, 72), "OSY": (0, 386), "Carside": (42, 4.5, 13)}
WITH_REFERENCE = [f"{name}-reference" for name in STATED]
SHIFTS = (0.15, 0.85)  # the range of an optimum's new place, as a share of the box


def fronts(name: str, seed: int = 1) -> Problem:
    """Return a problem such as "ZDT1", "Carside" or "Biobj-f01".

    "BNH-reference" and the like also state a reference point.

    `seed` moves the optimum of ZDT's and DTLZ's distance variables, which lies on a bound or at the centre.

    >>> usea.problems.fronts("Carside").n_objectives
    3
    """
    check_choice("problem", name, [*NAMES, *WITH_REFERENCE])
    base = name.removesuffix("-reference")
    function, bounds, objectives, constraints = original(base)
    if base.startswith(("ZDT", "DTLZ")):
        places = np.random.default_rng([seed, zlib.crc32(name.encode())]).uniform(*SHIFTS, len(bounds) - objectives + 1)
        function = functools.partial(_shifted, function, places, base.startswith("ZDT") or base == "DTLZ7")
    reference = None if name == base else STATED[base]
    return Problem(
        function,
        bounds,
        n_objectives=objectives,
        n_constraints=constraints,
        reference=reference,
        front=_fronts().get(base),
    )


def original(name: str) -> tuple[Callable[[Array], Any], Array, int, int]:
    """Return the function, the box, and the numbers of objectives and of constraints."""
    if name in BIOBJ:
        options = "function_indices:{} dimensions:{} instance_indices:1".format(*BIOBJ[name])
        suite = require("cocoex", "suites").Suite("bbob-biobj", "", options)
        found = suite[0]
        return lambda x, _=suite: np.array(found(x)), np.tile([-5.0, 5.0], (BIOBJ[name][1], 1)), 2, 0
    key, arguments = PYMOO[name]
    problem = require("pymoo.problems", "suites").get_problem(key, **arguments)
    wanted = ["F", "G"] if problem.n_ieq_constr else ["F"]

    def evaluate(x: Array) -> Any:
        with np.errstate(all="ignore"):
            return problem.evaluate(x, return_values_of=wanted)

    return evaluate, np.column_stack(problem.bounds()).astype(float), problem.n_obj, problem.n_ieq_constr


def _shifted(function: Callable[[Array], Any], places: Array, on_a_bound: bool, x: Array) -> Any:
    """Evaluate a function whose last variables are moved to be best at their `places`. The front stays the same."""
    first = len(x) - len(places)
    offsets = (x[first:] - places) / np.maximum(places, 1 - places)
    return function(np.append(x[:first], np.abs(offsets) if on_a_bound else 0.5 + 0.5 * offsets))


@functools.cache
def _fronts() -> dict[str, Array]:
    """Read the true fronts, as scripts/reference_fronts.py has found them."""
    points: dict[str, list[list[str]]] = {}
    text = (importlib.resources.files("usea.problems") / "data/fronts.csv").read_text(encoding="utf-8")
    for name, *values in csv.reader(text.splitlines()):
        points.setdefault(name, []).append(values)
    return {name: np.array(rows, float) for name, rows in points.items()}
