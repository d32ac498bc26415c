"""The result that users get. Importing this loads scipy."""

from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.optimize import OptimizeResult

from usea.shared.types import Array
from usea.shared.words import listed
from usea.task.task import Task

from .best import Best

if TYPE_CHECKING:
    import pandas as pd


class Result(OptimizeResult):
    """scipy's result, which prints as a short summary. `dict(result)` shows every field."""

    def __repr__(self) -> str:
        lines = [self.message] if "message" in self else []
        lines.append(f"evaluations: {self.nfev} ({self.nfail} failed)")
        if np.isfinite(self.fun):
            error = f" ± {self.fun_error:.2g} (standard error)" if "fun_error" in self else ""
            title = "best value" if self.get("feasible", True) else "value at the nearest point, which is infeasible"
            lines.append(f"{title}: {self.fun:.8g}{error}")
            lines.append(f"at: {_shown(self.x)}")
            if "constraints" in self:
                lines.append(f"constraints: {_shown(self.constraints)}")
        return "\n".join(lines)

    def to_frame(self) -> "pd.DataFrame":
        """One row an evaluation: the variables, `f`, any constraints and `feasible`, `best`, `seconds`, `note`."""
        import pandas as pd

        if "table" not in self:
            raise ValueError("only a finished result of minimize, or one of a Campaign, has the evaluations")
        return pd.DataFrame(self.table, index=pd.RangeIndex(1, self.nfev + 1, name="evaluation"))


def describe(task: Task, point: Array | None, best: Best | None, nfev: int, nfail: int) -> Result:
    """`point` is the best evaluation's. Both are None if nothing has succeeded."""
    space, goal = task.space, task.goal
    if point is None or best is None:
        x: Any = dict.fromkeys(space.names, np.nan) if space.by_name else np.full(len(space.names), np.nan)
        best = Best(-1, np.full(goal.n_outputs, np.nan))
    else:
        x = space.to_user(point)
    feasible = bool(goal.feasible(best.outputs))
    result = Result(x=x, fun=float(best.outputs[0]), nfev=nfev, nfail=nfail, success=feasible)
    if len(goal.limits):
        result.update(feasible=feasible, constraints=goal.constraints(best.outputs).copy())
    if task.noisy:
        result.update(fun_error=best.error)
    return result


def _shown(values: Any) -> str:
    def text(value: Any) -> str:
        return f"{value:.6g}" if isinstance(value, float) else str(value)

    if isinstance(values, dict):
        return listed([f"{name} = {text(value)}" for name, value in values.items()], most=20)
    return f"[{listed([text(value) for value in values.tolist()], most=12)}]"
