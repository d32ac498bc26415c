"""What `usea-minimize` prints at its end."""

import json
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from usea.console.shell import say
from usea.driving.run_state import RunState
from usea.inference.tracker import LEAST_TRUST
from usea.shared.words import counted
from usea.simulator.reading.reader import FOLDER

from .front import print_front

if TYPE_CHECKING:
    from usea.result.result import Result

# These are a result's fields, where it has them.
JSON_FIELDS = ["nfev", "nfail", "success", "message", "feasible", "fun_error", "fun_interval", "measured", "cost"]
JSON_FIELDS += ["x_error", "x_interval", "error_message", "reduced_chi_square", "correlations", "undetermined"]
JSON_FIELDS += ["at_bound", "residuals", "hypervolume", "reference", "knee", "trust"]


def print_result(result: "Result", state: RunState, as_json: bool, more: dict[str, Any] | None = None) -> None:
    """Print the result as text or as JSON. `more` is added to the JSON."""
    cost = "" if state.task.space.fidelity is None else f" at a cost of {result.cost:.6g}"
    summary = f"{result.message} {counted(result.nfev, 'evaluation')}{cost}, {result.nfail} failed."
    if as_json:
        print(json.dumps(_plain(_content(result, state)) | (more or {})))
    elif state.best() is None:
        say(summary)
    else:
        print(summary)
        if state.task.goal.has_front:
            print_front(state)
        else:
            _print_best(result, state)
        if outlook := result.outlook():
            say(str(outlook))
        for name, trust in result.get("trust", {}).items():
            print(f"correlation with {name}: {trust:.2f}{'' if trust >= LEAST_TRUST else ', so it was set aside'}")


def _content(result: "Result", state: RunState) -> dict[str, Any]:
    """Return the result's fields for JSON. Of a front, `x`, `fun`, each constraint and `folder` are lists."""
    goal, winners = state.task.goal, state.tracker.winners()
    content = {"x": result.x if winners else None, "fun": result.fun if winners else None}
    content |= {key: result[key] for key in JSON_FIELDS if key in result}
    if len(goal.limits):
        content["constraints"] = dict(zip(goal.limits.names, result.constraints.T, strict=True)) if winners else None
    if any(folders := [item.outcome.extras.get(FOLDER) for item in winners]):
        content[FOLDER] = folders if goal.has_front else folders[0]
    return content


def _print_best(result: "Result", state: RunState) -> None:
    limits, folder = state.task.goal.limits, state.tracker.winners()[0].outcome.extras.get(FOLDER)
    title = "best value" if result.get("feasible", True) else "value at the nearest point, which is infeasible"
    error = _error(result.get("fun_error", math.nan))
    print(f"{title}: {result.fun!r}{error}")
    for name, value in result.x.items():
        remark = ", at a bound" if name in result.get("at_bound", ()) else ""
        print(f"  {name} = {value}{_error(result.get('x_error', {}).get(name, math.nan))}{remark}")
    if math.isfinite(result.get("reduced_chi_square", math.nan)):
        print(f"reduced chi-square: {result.reduced_chi_square:.4g}")
    if result.get("error_message"):
        print(f"no standard errors: {result.error_message}")
    for limit, value in zip(limits.each, result.get("constraints", np.empty(0)).tolist(), strict=True):
        print(f"{limit}: {value:.8g}{'' if limit.lower <= value <= limit.upper else ' (not met)'}")
    if folder:
        print(f"its files: {folder}")


def _error(error: float) -> str:
    if math.isnan(error):
        return ""
    return f" ± {error:.2g} (standard error)" if math.isfinite(error) else ", which the data cannot determine"


def _plain(content: Any) -> Any:
    """Convert a value for JSON, where a number that is not finite is null."""
    if isinstance(content, dict):
        return {key: _plain(item) for key, item in content.items()}
    if isinstance(content, list | tuple | np.ndarray):
        return [_plain(item) for item in (content.tolist() if isinstance(content, np.ndarray) else content)]
    return None if isinstance(content, float) and not math.isfinite(content) else content


def print_suggestions(pending: Sequence[dict[str, Any]], task: str) -> None:
    """Print the pending points, which are given as for JSON, and what the user is to do with them."""
    print(f"{counted(len(pending), 'point')} to try. {task}, and run this command again:")
    for entry in pending:
        values = entry["x"].items()
        shown = (f"{name} = {value:.6g}" if isinstance(value, float) else f"{name} = {value}" for name, value in values)
        print(f"  {entry['evaluation']}: {', '.join(shown)}")
        if "folder" in entry:
            print(f"     in {entry['folder']}{': ' * bool(entry['commands'])}{' ; '.join(entry['commands'])}")
