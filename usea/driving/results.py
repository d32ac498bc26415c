"""Turn the state of a run into the result that users get. Importing this loads scipy."""

from usea.result.building import so_far, with_history
from usea.result.result import Result
from usea.shared.words import counted
from usea.task.evaluation import Evaluation

from .run_state import RunState
from .stopping import MESSAGES, Ending


def for_callback(state: RunState, last: Evaluation) -> Result:
    result = so_far(state)
    goal = state.task.goal
    value = goal.values(goal.outputs(last.outcome)).copy() if goal.has_front else last.outcome.f
    result.update(last_x=state.task.space.to_user(last.x), last_fun=value, last_note=last.outcome.note)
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
