"""What `usea-minimize` prints at its end."""

import json
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from usea.driving.ledger import Ledger
from usea.files.evaluation import Evaluation
from usea.shared.shell import say
from usea.shared.words import counted, listed

from .reading.reader import FOLDER

if TYPE_CHECKING:
    from usea.optimisers.result import Result


def print_result(result: "Result", ledger: Ledger, as_json: bool, more: dict[str, Any] | None = None) -> None:
    """`more` is added to the JSON."""
    limits, best = ledger.task.goal.limits, ledger.best()
    folder = best.evaluation.outcome.extras.get(FOLDER) if best else None
    if as_json:
        content = {"x": result.x if best else None, "fun": result.fun if best else None}
        content |= {key: result[key] for key in ("nfev", "nfail", "success", "message")}
        if len(limits):
            values = dict(zip(limits.names, result.constraints.tolist(), strict=True)) if best else None
            content |= {"feasible": result.feasible, "constraints": values}
        if ledger.task.noisy:
            content["fun_error"] = result.fun_error if math.isfinite(result.fun_error) else None
        if ledger.task.goal.is_fit:
            content |= {key: _plain(result[key]) for key in ("x_error", "correlations", "undetermined", "residuals")}
        if folder:
            content[FOLDER] = folder
        print(json.dumps(content | (more or {})))
        return

    summary = f"{result.message} {result.nfev} evaluations, {result.nfail} failed."
    if best is None:
        say(summary)
        return
    title = "best value" if result.get("feasible", True) else "value at the nearest point, which is infeasible"
    error = _error(result.get("fun_error", math.nan))
    print(f"{summary}\n{title}: {result.fun!r}{error}")
    for name, value in result.x.items():
        print(f"  {name} = {value}{_error(result.get('x_error', {}).get(name, math.nan))}")
    for limit, value in zip(limits.each, result.get("constraints", np.empty(0)).tolist(), strict=True):
        print(f"{limit}: {value:.8g}{'' if limit.lower <= value <= limit.upper else ' (not met)'}")
    if folder:
        print(f"its files: {folder}")


def _error(error: float) -> str:
    if math.isnan(error):
        return ""
    return f" ± {error:.2g} (standard error)" if math.isfinite(error) else ", which the data cannot determine"


def _plain(content: Any) -> Any:
    """As JSON has it, where a number that is not finite is null."""
    if isinstance(content, dict):
        return {key: _plain(item) for key, item in content.items()}
    if isinstance(content, list | np.ndarray):
        return [_plain(item) for item in content]
    return None if isinstance(content, float) and not math.isfinite(content) else content


def print_suggestions(pending: Sequence[Evaluation], ledger: Ledger, journal: str) -> None:
    if not pending:
        return
    columns = listed(["f", *ledger.task.goal.limits.names])
    print(f"{counted(len(pending), 'point')} to try. Fill in {columns} in {journal}, and run this command again:")
    for item in pending:
        values = ledger.task.space.to_dict(item.x).items()
        shown = (f"{name} = {value:.6g}" if isinstance(value, float) else f"{name} = {value}" for name, value in values)
        print(f"  {item.number}: {', '.join(shown)}")
