"""Turn a model of the package `bocode` into a `Problem`."""

import functools
import inspect
import re
import textwrap
import types
import warnings
from typing import Any

import numpy as np

from usea.shared.checks import require
from usea.shared.types import Array
from usea.space.variables import Choice, Integer, Real, Variable

from .._base import Problem

# The models whose lists of values stand for materials, shapes or operations. All other lists are of sizes.
WITHOUT_ORDER = ("Car", "ColumnBuckling", "EulerBeamMixed", "HOIP", "NASBench201", "PestControl")
FOLDED_EQUALITY = re.compile(r"np\.abs\(h\) - 1e-?\d+")


def model_problem(source: str, mixed: bool = False, integers: range = range(0)) -> Problem:
    """Build the problem of minimising a model's first objective, which `bocode` maximises.

    It is a plain box, unless it is `mixed`: it then has the model's own integers and lists of values, and the further
    `integers` that the model only rounds. A measured table gives the value of its nearest row.
    """
    model, equalities = load(source)
    torch = require("torch", "applied")

    def evaluate(x: Array) -> Any:
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            values, constraints = model.evaluate(torch.tensor(x[None], dtype=torch.float64))
        value = -float(values[0, 0])
        return (value, np.roll(constraints[0].numpy(), -equalities)) if model.num_constraints else value

    box = np.sort(np.array(model.bounds, float))  # some are given upper bound first
    if not mixed:
        return Problem(evaluate, box, n_constraints=model.num_constraints, n_equalities=equalities)
    kinds = ["integer" if i in integers else kind for i, kind in enumerate(model.resolved_variable_types())]
    variables = {f"x{i}": _variable(kind, box[i], source not in WITHOUT_ORDER) for i, kind in enumerate(kinds)}
    return Problem(
        lambda point: evaluate(np.array([point[name] for name in variables], float)),
        variables,
        n_constraints=model.num_constraints,
        n_equalities=equalities,
    )


@functools.cache
def load(source: str) -> tuple[Any, int]:
    """Return the model, and how many equalities come first among its constraints."""
    with warnings.catch_warnings():  # since importing it would silence every warning of the process
        model = require("bocode", "applied").get_problem(source)()
        if not (source.startswith("CEC2020") and model.num_constraints):
            return model, 0
        # Only this private method keeps the equalities apart.
        equalities = model._evaluate_implementation(model.sample(1, seed=0))[0]
    count = 0 if equalities is None else equalities.shape[1]
    if count:
        _keep_signs(model)
    return model, count


def _keep_signs(model: Any) -> None:
    """Make a model return each equality h = 0 as h itself.

    The package returns |h| less a tolerance, which hides the side that a point is on, and it has no switch for that.
    So the model's method is compiled again without that one expression.
    """
    method = type(model)._evaluate_implementation
    source, changes = FOLDED_EQUALITY.subn("h", textwrap.dedent(inspect.getsource(method)))
    if changes != 1:
        raise RuntimeError(f"cannot find the equalities of {type(model).__name__}; install the extra `applied` anew")
    defined: dict[str, Any] = {}
    exec(source, method.__globals__, defined)
    model._evaluate_implementation = types.MethodType(defined[method.__name__], model)


def _variable(kind: Any, bounds: Array, ordered: bool) -> Variable:
    lower, upper = bounds
    if kind == "continuous":
        return Real(lower, upper)
    if kind == "integer":
        return Integer(int(np.ceil(lower)), int(np.floor(upper)))
    return Choice([float(value) for value in kind], ordered=ordered)
