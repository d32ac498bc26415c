"""A ledger as the result that users get. Importing this loads scipy."""

from typing import Any

import numpy as np

from usea.files.evaluation import Evaluation
from usea.optimisers.result import Result, describe
from usea.shared.types import Array

from .ledger import Ledger
from .scoreboard import outputs_of
from .stopping import MESSAGES, Ending


def so_far(ledger: Ledger) -> Result:
    answer, board = ledger.best(), ledger.scoreboard
    result = describe(ledger.task, board.archive, [item.x for item in board.evaluations], answer and answer.best)
    result.update(nfev=len(ledger.counted), nfail=ledger.failures)
    return result


def for_callback(ledger: Ledger, last: Evaluation) -> Result:
    result = so_far(ledger)
    goal = ledger.task.goal
    value = goal.values(goal.outputs(last.outcome)).copy() if goal.has_front else last.outcome.f
    result.update(last_x=ledger.task.space.to_user(last.x), last_fun=value, last_note=last.outcome.note)
    return result


def with_history(ledger: Ledger) -> Result:
    result, items = so_far(ledger), ledger.counted
    space, goal = ledger.task.space, ledger.task.goal
    points = np.array([item.x for item in items]).reshape(len(items), len(space.names))
    Y = outputs_of(items, goal)
    values, G = goal.values(Y) if goal.has_front else Y[:, 0], goal.constraints(Y)
    named = [space.to_dict(x) for x in points]
    history_x = named if space.by_name else points
    result.update(history=values, history_x=history_x, history_best=_best_so_far(ledger, result.get("reference")))

    outputs: dict[str, Any] = dict(zip(goal.names, values.T, strict=True)) if goal.has_front else {"f": values}
    if len(goal.limits):
        result.update(history_constraints=G)
        outputs |= dict(zip(goal.limits.names, G.T, strict=True)) | {"feasible": goal.feasible(Y)}
    outputs["hypervolume" if goal.has_front else "best"] = result.history_best
    outputs["seconds"] = [item.outcome.seconds for item in items]
    outputs["note"] = [item.outcome.note for item in items]
    table = {f"var:{name}" if name in outputs else name: [point.get(name) for point in named] for name in space.names}
    result.update(table=table | outputs)
    return result


def final(ledger: Ledger, ending: Ending, outage: str) -> Result:
    result = with_history(ledger)
    message = f"{MESSAGES[ending]} {outage}".strip()
    if ledger.best() is None:
        cause = f" The last failure: {ledger.counted[-1].outcome.note}" if ledger.counted else ""
        where = " within the bounds and the rules" * bool(ledger.scoreboard.archive.bystanders)
        message = f"No evaluation{where} succeeded. {message}{cause}"
    elif not result.success and ledger.scoreboard.archive.feasible:
        message = f"The constraints are noisy, and no point met them on average. {message}"
    elif not result.success:
        message = f"No feasible point was found, so this is the one that comes nearest. {message}"
    elif ledger.task.goal.reference and not result.hypervolume:
        message = f"No point is better than the reference in every objective. {message}"
    elif (answer := ledger.best()) and answer.best.doubtful:
        message = f"The constraints are noisy, and this point probably met them only by luck. {message}"
    success = result.success and ending not in (Ending.INTERRUPTED, Ending.OUTAGE)
    result.update(success=success, status=int(ending), message=message)
    return result


def _best_so_far(ledger: Ledger, reference: Array | None) -> Array:
    """Among the feasible values as they were observed, those of a warm start included."""
    items = [*ledger.initial, *ledger.counted]
    Y = outputs_of(items, ledger.task.goal)
    Y[[not item.is_lawful for item in items]] = np.nan
    return ledger.task.goal.best_so_far(Y, reference)[len(ledger.initial) :]
