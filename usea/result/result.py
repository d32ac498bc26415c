"""The result that users get. Importing this loads scipy."""

from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.optimize import OptimizeResult

from usea.answers.alternatives import DIFFERENT, alternatives
from usea.answers.model import Model
from usea.answers.one_run import OneRun
from usea.answers.outlook import Outlook
from usea.inference.best import Best, Front, t_factor
from usea.inference.fit import Fit, fit_at
from usea.journal import Setup
from usea.shared.types import Array
from usea.shared.words import counted, listed
from usea.space.box import Space
from usea.task.archive import Archive

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class Result(OptimizeResult):
    """This is scipy's result, which prints as a short summary. `dict(result)` shows every field."""

    _run: OneRun  # which is no field, so it is set past scipy's `__setattr__`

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
                lines += self._fit_lines()
            if not self.get("measured", True) and "message" not in self:
                lines.append("It comes from the initial data, and was not measured in this study.")
            if "constraints" in self:
                lines.append(f"constraints: {_shown(self.constraints)}")
        if "history" in self and "_run" in vars(self) and (outlook := self.outlook()):
            lines.append(str(outlook))
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        """Show the summary in a notebook, as a table."""
        cells = (line.partition(": ") for line in escape(repr(self)).splitlines())
        rows = (
            f"<th>{title}</th><td>{text}</td>" if text else f'<td colspan="2">{title}</td>' for title, _, text in cells
        )
        table = "".join(f"<tr>{row}</tr>" for row in rows).replace("<td", '<td style="text-align:left"')
        return f"<table>{table}</table>"

    def model(self) -> Model:
        """Return a model of every output, fitted to the evaluations. It can be pickled."""
        return self._run.model

    def outlook(self) -> Outlook | None:
        """Say what the `last` evaluations `gained`, with `go_on` False if `more` are unlikely to gain over 1%.

        Of a front, the gains are in hypervolume. It is None under noise, and while there are too few evaluations.
        """
        return self._run.outlook()

    def alternatives(self, count: int = 3, distance: float = DIFFERENT) -> list[OptimizeResult]:
        """Return up to `count` good, feasible designs that really differ, the best first. Each has `x` and `fun`.

        Any two have another option, or lie more than `distance` of some variable's range apart. All were evaluated.
        """
        run, found = self._run, []
        space, goal = run.setup.space, run.setup.goal
        for row, outputs in alternatives(run, count, distance):
            fun = goal.values(outputs) if goal.has_front else float(outputs[0])
            found.append(OptimizeResult(x=space.to_user(run.X[row]), fun=fun))
            found[-1].update({"constraints": goal.constraints(outputs)} if len(goal.limits) else {})
        return found

    def plot(self) -> "list[Figure]":
        """Return matplotlib figures: the convergence, and then the slices, the fitted curves or the front."""
        from usea.report.notebook import figures_of

        return figures_of(self._run)

    def _fit_lines(self) -> list[str]:
        lines = [f"standard errors: {_shown(self.x_error, digits=2)}"]
        if self.error_message:
            lines = [f"no standard errors: {self.error_message}"]
        if np.isfinite(self.reduced_chi_square):
            lines.append(f"reduced chi-square: {self.reduced_chi_square:.4g}")
        if self.undetermined:
            lines.append(f"the data cannot determine: {listed(self.undetermined)}")
        if self.at_bound:
            lines.append(f"at a bound, where the errors do not hold: {listed(self.at_bound)}")
        return lines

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


def describe(run: OneRun, archive: Archive, points: Sequence[Array], best: Best | None) -> Result:
    """Build the result that a user gets.

    `points` has one for each row of the archive. There is no `best` if nothing has succeeded.
    """
    if run.setup.goal.has_front:
        result = _describe_front(run.setup, archive, points, best.front if best else None)
    else:
        result = _describe_point(run.setup, archive, points, best)
    object.__setattr__(result, "_run", run)
    return result


def _describe_point(setup: Setup, archive: Archive, points: Sequence[Array], best: Best | None) -> Result:
    space, goal = setup.space, setup.goal
    x = _by_variable(space, np.full(len(space.names), np.nan)) if best is None else space.to_user(points[best.row])
    outputs = np.full(goal.n_outputs, np.nan) if best is None else best.outputs
    feasible = bool(goal.feasible(outputs))
    result = Result(x=x, fun=float(outputs[0]), nfev=len(archive), nfail=len(archive.failed), success=feasible)
    if len(goal.limits):
        result.update(feasible=feasible, constraints=goal.constraints(outputs).copy())
    if setup.noisy:
        error, reach = (best.error, best.error * t_factor(best.freedom)) if best else (np.nan, np.nan)
        result.update(fun_error=error, fun_interval=(result.fun - reach, result.fun + reach))
    if goal.is_fit:
        fit = (best and fit_at(space, archive, best.row)) or Fit.unknown(space, np.empty(0))
        reaches = np.where(np.isinf(fit.errors), np.inf, fit.coverage * fit.errors)
        intervals = (points[best.row] if best else np.nan) + np.array([-reaches, reaches])
        result.update(residuals=goal.loss.undo(fit.residuals).copy(), reduced_chi_square=fit.reduced_chi_square)
        result.update(x_error=_by_variable(space, fit.errors), x_interval=_by_variable(space, intervals.T))
        result.update(correlations=fit.correlations, error_message=fit.reason)
        result.update(undetermined=[space.names[i] for i in fit.undetermined])
        result.update(at_bound=[space.names[i] for i in fit.at_bound])
    return result


def _describe_front(setup: Setup, archive: Archive, points: Sequence[Array], front: Front | None) -> Result:
    space, goal = setup.space, setup.goal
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
