"""Build a result from a run that is going on, or from its record. Importing this loads scipy."""

from typing import Any, Protocol

import numpy as np

from usea.answers.one_run import OneRun
from usea.inference.tracker import BestTracker, outputs_of

from .result import Result, describe


class Run(Protocol):
    @property
    def tracker(self) -> BestTracker: ...

    def record(self) -> OneRun:
        """Return the run as it is now. Later evaluations do not change that."""


def so_far(state: Run) -> Result:
    run, tracker = state.record(), state.tracker
    recommendation = tracker.best()
    result = describe(
        run, tracker.archive, [item.x for item in tracker.evaluations], recommendation and recommendation.best
    )
    measured = np.array([item.number > 0 for item in tracker.winners()], bool)
    result.update(nfev=len(run.counted), nfail=run.failures, cost=run.spent)
    result.update(measured=measured if run.setup.goal.has_front else bool(measured.any()))
    if run.setup.related or run.setup.space.fidelity is not None:
        result.update(trust=run.trust)
    return result


def with_history(state: Run) -> Result:
    result = so_far(state)
    run = result._run
    space, goal, items = run.setup.space, run.setup.goal, run.counted
    points = np.array([item.x for item in items]).reshape(len(items), len(space.names))
    Y = outputs_of(items, goal)
    values, G = goal.values(Y) if goal.has_front else Y[:, 0], goal.constraints(Y)
    named = [space.to_dict(x) for x in points]
    history_x = named if space.by_name else points
    result.update(history=values, history_x=history_x, history_best=run.best_so_far(result.get("reference")))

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
