"""Turn the state of a run into the result that users get. Importing this loads scipy."""

from typing import Any

import numpy as np

from usea.inference.result import Result, describe
from usea.inference.tracker import outputs_of
from usea.shared.types import Array
from usea.shared.words import counted
from usea.task.evaluation import Evaluation

from .run_state import RunState
from .stopping import MESSAGES, Ending


def so_far(state: RunState) -> Result:
    recommendation, tracker = state.best(), state.tracker
    result = describe(
        state.task, tracker.archive, [item.x for item in tracker.evaluations], recommendation and recommendation.best
    )
    measured = np.array([item.number > 0 for item in tracker.winners()], bool)
    result.update(nfev=len(state.counted), nfail=state.failures, cost=state.spent)
    result.update(measured=measured if state.task.goal.has_front else bool(measured.any()))
    if state.task.related or state.task.space.fidelity is not None:
        result.update(trust=state.trust)
    return result


def for_callback(state: RunState, last: Evaluation) -> Result:
    result = so_far(state)
    goal = state.task.goal
    value = goal.values(goal.outputs(last.outcome)).copy() if goal.has_front else last.outcome.f
    result.update(last_x=state.task.space.to_user(last.x), last_fun=value, last_note=last.outcome.note)
    return result


def with_history(state: RunState) -> Result:
    result, items = so_far(state), state.counted
    space, goal = state.task.space, state.task.goal
    points = np.array([item.x for item in items]).reshape(len(items), len(space.names))
    Y = outputs_of(items, goal)
    values, G = goal.values(Y) if goal.has_front else Y[:, 0], goal.constraints(Y)
    named = [space.to_dict(x) for x in points]
    history_x = named if space.by_name else points
    result.update(history=values, history_x=history_x, history_best=_best_so_far(state, result.get("reference")))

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


def final(state: RunState, ending: Ending, outage: str) -> Result:
    result = with_history(state)
    message = f"{MESSAGES[ending]} {outage}".strip()
    if state.best() is None:
        cause = f" The last failure: {state.counted[-1].outcome.note}" if state.counted else ""
        where = (
            " at the held values, or the true level," if state.task.space.held else " within the bounds and the rules"
        )
        where *= bool(state.tracker.archive.model_only)
        message = f"No evaluation{where} succeeded. {message}{cause}"
    elif not result.success and state.tracker.archive.feasible:
        message = f"The constraints are noisy, and no point met them on average. {message}"
    elif not result.success:
        message = f"No feasible point was found, so this is the one that comes nearest. {message}"
    elif state.task.goal.reference and not result.hypervolume:
        message = f"No point is better than the reference in every objective. {message}"
    elif (recommendation := state.best()) and recommendation.best.doubtful:
        message = f"The constraints are noisy, and this point probably met them only by luck. {message}"
    message = f"{message} {origin(state)}".strip()
    success = result.success and ending not in (Ending.INTERRUPTED, Ending.OUTAGE)
    result.update(success=success, status=int(ending), message=message)
    return result


def origin(state: RunState) -> str:
    """Say so if the result comes from the initial data."""
    winners = state.tracker.winners()
    if not (taken := [item for item in winners if not item.number]):
        return ""
    if len(winners) > 1:
        return f"Of the front, {counted(len(taken), 'point')} from the initial data were not measured in this study."
    return f"The result comes from the initial data ({taken[0].place}), and was not measured in this study."


def _best_so_far(state: RunState, reference: Array | None) -> Array:
    """Return the best feasible value observed after each evaluation, those of a warm start included."""
    items = [*state.initial, *state.counted]
    Y = outputs_of(items, state.task.goal)
    Y[[not (item.is_admissible and state.task.space.holds(item.x)) for item in items]] = np.nan
    return state.task.goal.best_so_far(Y, reference)[len(state.initial) :]
