"""A ledger as the result that users get. Importing this loads scipy."""

from typing import Any

import numpy as np

from usea.files.evaluation import Evaluation
from usea.optimisers.result import Result, describe
from usea.shared.types import Array

from .ledger import Ledger
from .stopping import MESSAGES, Ending


def so_far(ledger: Ledger) -> Result:
    best = ledger.best()
    point = None if best is None else (best.evaluation.x, best.value, best.evaluation.outcome.g, best.error)
    return describe(ledger.task, point, nfev=len(ledger.counted), nfail=ledger.failures)


def for_callback(ledger: Ledger, last: Evaluation) -> Result:
    result = so_far(ledger)
    result.update(last_x=ledger.task.space.to_user(last.x), last_fun=last.outcome.f, last_note=last.outcome.note)
    return result


def with_history(ledger: Ledger) -> Result:
    result, items = so_far(ledger), ledger.counted
    space, limits = ledger.task.space, ledger.task.limits
    points = np.array([item.x for item in items]).reshape(len(items), len(space.names))
    values = np.array([item.outcome.f for item in items])
    G = np.full((len(items), len(limits)), np.nan)
    for row, item in zip(G, items, strict=True):
        row[: len(item.outcome.g)] = item.outcome.g
    history_x = [space.to_dict(x) for x in points] if space.by_name else points
    result.update(history=values, history_x=history_x, history_best=_best_so_far(ledger))

    outputs: dict[str, Any] = {"f": values}
    if len(limits):
        result.update(history_constraints=G)
        outputs |= dict(zip(limits.names, G.T, strict=True)) | {"feasible": limits.met(G) & np.isfinite(values)}
    outputs["best"] = result.history_best
    outputs["seconds"] = [item.outcome.seconds for item in items]
    outputs["note"] = [item.outcome.note for item in items]
    table = {
        f"var:{name}" if name in outputs else name: [variable.value(number) for number in column]
        for name, variable, column in zip(space.names, space.variables, points.T, strict=True)
    }
    result.update(table=table | outputs)
    return result


def final(ledger: Ledger, ending: Ending, outage: str) -> Result:
    result = with_history(ledger)
    message = f"{MESSAGES[ending]} {outage}".strip()
    if not np.isfinite(result.fun):
        cause = f" The last failure: {ledger.counted[-1].outcome.note}" if ledger.counted else ""
        message = f"No evaluation succeeded. {message}{cause}"
    elif not result.success:
        message = f"No feasible point was found, so this is the one that comes nearest. {message}"
    success = result.success and ending not in (Ending.INTERRUPTED, Ending.OUTAGE)
    result.update(success=success, status=int(ending), message=message)
    return result


def _best_so_far(ledger: Ledger) -> Array:
    """Among the feasible values as they were observed, those of a warm start included."""

    def merit(item: Evaluation) -> float:
        usable = item.outcome.ok and item not in ledger.outside and ledger.task.limits.met(item.outcome.g)
        return ledger.sign * item.outcome.f if usable else np.nan

    merits = np.array([merit(item) for item in [*ledger.initial, *ledger.counted]])
    return ledger.sign * np.fmin.accumulate(merits)[len(ledger.initial) :]
