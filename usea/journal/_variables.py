"""The variables, as a journal's setup stores them."""

import json
import zlib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from usea.shared.types import Array
from usea.space.box import Space
from usea.space.descriptors import MAX_OPTIONS
from usea.space.holding import with_fixed
from usea.space.variables import Choice, Fidelity, Integer, Real, Variable

DIGITS = 4  # of a descriptor's axis


def is_catalogue(variable: Variable) -> bool:
    """Return True for a choice whose options are too many to store. Its rows name those that were used."""
    return isinstance(variable, Choice) and len(variable.options) > MAX_OPTIONS


def describe(space: Space, points: Sequence[Array]) -> tuple[dict[str, dict[str, Any]], list[list[float]]]:
    """Return the variables by name, and these points in their terms.

    Of a catalogue, only the options that the points or a condition name are listed.
    """
    X = np.array(points, float).reshape(len(points), len(space.names))
    described = {name: _described(space, i) for i, name in enumerate(space.names)}
    for i, variable in enumerate(space.variables):
        if isinstance(variable, Choice) and is_catalogue(variable):
            tested = [clause[i] for own in space.conditions.values() for clause in own.clauses if i in clause]
            kept = np.unique(np.concatenate([X[:, i], *tested, [space.held[i]] if i in space.held else []])).astype(int)
            X[:, i] = np.searchsorted(kept, X[:, i])
            described[space.names[i]]["options"] = [variable.labels[option] for option in kept]
    return described, X.tolist()


def restore(content: dict[str, dict[str, Any]], options_used: Callable[[str], list[str]]) -> Space:
    """Build the space again. `options_used` gives the options that the rows have for the variable of a name."""
    variables = [_variable(own, options_used(name) if "catalogue" in own else []) for name, own in content.items()]
    fixed = {name: own["fixed"] for name, own in content.items() if "fixed" in own}
    return with_fixed(Space(tuple(variables), tuple(content)), fixed)


def _described(space: Space, i: int) -> dict[str, Any]:
    variable = space.variables[i]
    marks = {key: getattr(variable, key, None) for key in ("log", "step", "ordered")}
    marks = {"integer": isinstance(variable, Integer), **marks, "log": bool(marks["log"]), "when": _when(space, i)}
    marks = {key: value for key, value in marks.items() if value}
    if isinstance(variable, Fidelity):
        return {"options": variable.labels, "costs": list(variable.costs)}
    if i in space.held:
        marks["fixed"] = variable.labels[int(space.held[i])] if isinstance(variable, Choice) else space.held[i]
    if not isinstance(variable, Choice):
        return {"bounds": [variable.lower, variable.upper]} | marks
    if is_catalogue(variable):
        return {"catalogue": [len(variable.options), zlib.crc32(json.dumps(variable.labels).encode())]} | marks
    if variable.features is not None:
        marks["features"] = variable.layout.places[:, variable.layout.named :].round(DIGITS).tolist()
    return {"options": variable.labels} | marks


def _when(space: Space, child: int) -> Any:
    """Return a variable's condition, with each option as its label."""
    if child not in space.conditions:
        return None
    values = [kind.labels.__getitem__ if isinstance(kind, Choice) else int for kind in space.variables]
    return space.conditions[child].described(space.names, values)


def _variable(content: dict[str, Any], used: list[str]) -> Variable:
    when = content.get("when")
    if "costs" in content:
        return Fidelity(dict(zip(content["options"], content["costs"], strict=True)))
    if "options" in content:
        options = list(dict.fromkeys([*content["options"], *used])) or [""]
        features = content.get("features") if np.size(content.get("features", [])) else None
        if len(options) > MAX_OPTIONS:  # the order of their use is all that is known of them
            features = np.arange(len(options))
        return Choice(options, ordered=content.get("ordered", False), when=when, features=features)
    if content.get("integer"):
        return Integer(*content["bounds"], log=content.get("log", False), when=when)
    return Real(*content["bounds"], log=content.get("log", False), step=content.get("step"), when=when)
