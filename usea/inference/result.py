"""The result that users get. Importing this loads scipy."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.optimize import OptimizeResult

from usea.shared.types import Array
from usea.shared.words import counted, listed
from usea.space.box import Space
from usea.task.archive import Archive
from usea.task.task import Task

from .best import Best, Front
from .fit import Fit, fit_at

if TYPE_CHECKING:
    import pandas as pd


class Result(OptimizeResult):
    """This is scipy's result, which prints as a short summary. `dict(result)` shows every field."""

    def __repr__(self) -> str:
        lines = [self.message] if "message" in self else []
        lines.append(f"evaluations: {self.nfev} ({self.nfail} failed)")
        if "hypervolume" in self:
            lines += self._front_lines() if len(self.fun) else []
        elif np.isfinite(self.fun):
            error = f" ± {self.fun_error:.2g} (standard error)" if np.isfinite(self.get("fun_error", np.nan)) else ""
            title = "best value" if self.get("feasible", True) else "value at the nearest point, which is infeasible"
            lines.append(f"{title}: {self.fun:.8g}{error}")
            lines.append(f"at: {_shown(self.x)}")
            if "x_error" in self:
                lines.append(f"standard errors: {_shown(self.x_error, digits=2)}")
            if not self.get("measured", True) and "message" not in self:
                lines.append("It comes from the initial data, and was not measured in this study.")
            if self.get("undetermined"):
                lines.append(f"the data cannot determine: {listed(self.undetermined)}")
            if "constraints" in self:
                lines.append(f"constraints: {_shown(self.constraints)}")
        return "\n".join(lines)

    def _front_lines(self) -> list[str]:
        if not self.get("feasible", True):
            return [f"nearest point, which is infeasible: {_shown(self.fun[0])}", f"at: {_shown(self.x[0])}"]
        return [
            f"front: {counted(len(self.fun), 'point')}",
            f"hypervolume: {self.hypervolume:.6g}, up to the reference {_shown(self.reference)}",
            f"knee: {_shown(self.fun[self.knee])}",
            f"at: {_shown(self.x[self.knee])}",
        ]

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each evaluation: the variables, `f`, any constraints, `feasible`, `best`, `seconds` and
        `note`.
        """
        import pandas as pd

        if "table" not in self:
            raise ValueError("only a finished result of minimize, or one of a Campaign, has the evaluations")
        return pd.DataFrame(self.table, index=pd.RangeIndex(1, self.nfev + 1, name="evaluation"))


def describe(task: Task, archive: Archive, points: Sequence[Array], best: Best | None) -> Result:
    """Build the result that a user gets.

    `points` has one for each row of the archive. There is no `best` if nothing has succeeded.
    """
    space, goal = task.space, task.goal
    if goal.has_front:
        return _describe_front(task, archive, points, best.front if best else None)
    x = _by_variable(space, np.full(len(space.names), np.nan)) if best is None else space.to_user(points[best.row])
    outputs = np.full(goal.n_outputs, np.nan) if best is None else best.outputs
    feasible = bool(goal.feasible(outputs))
    result = Result(x=x, fun=float(outputs[0]), nfev=len(archive), nfail=len(archive.failed), success=feasible)
    if len(goal.limits):
        result.update(feasible=feasible, constraints=goal.constraints(outputs).copy())
    if task.noisy:
        result.update(fun_error=np.nan if best is None else best.error)
    if goal.is_fit:
        fit = (best and fit_at(space, archive, best.row)) or Fit.unknown(space, np.empty(0))
        result.update(residuals=fit.residuals.copy(), x_error=_by_variable(space, fit.errors))
        result.update(correlations=fit.correlations, undetermined=[space.names[i] for i in fit.undetermined])
    return result


def _describe_front(task: Task, archive: Archive, points: Sequence[Array], front: Front | None) -> Result:
    space, goal = task.space, task.goal
    if front is None:
        reference = np.array(goal.reference or [np.nan] * goal.n_objectives)
        front = Front(np.empty(0, int), np.empty((0, goal.n_outputs)), reference, 0.0, 0)
    X = np.array([points[row] for row in front.rows]).reshape(len(front.rows), len(space.names))
    feasible = bool(goal.feasible(front.outputs).any())
    result = Result(x=[space.to_dict(x) for x in X] if space.by_name else X, fun=goal.values(front.outputs).copy())
    result.update(hypervolume=front.hypervolume, reference=front.reference.copy(), knee=front.knee)
    result.update(nfev=len(archive), nfail=len(archive.failed), success=feasible)
    if len(goal.limits):
        result.update(feasible=feasible, constraints=goal.constraints(front.outputs).copy())
    return result


def _by_variable(space: Space, numbers: Array) -> Any:
    return dict(zip(space.names, numbers.tolist(), strict=True)) if space.by_name else numbers


def _shown(values: Any, digits: int = 6) -> str:
    def text(value: Any) -> str:
        return f"{value:.{digits}g}" if isinstance(value, float) else str(value)

    if isinstance(values, dict):
        return listed([f"{name} = {text(value)}" for name, value in values.items()], most=20)
    return f"[{listed([text(value) for value in values.tolist()], most=12)}]"
