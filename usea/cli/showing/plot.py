"""The plot of `usea-minimize`: its convergence, or its front."""

from pathlib import Path

import numpy as np

from usea.report import front_plots, plotting
from usea.result.result import Result
from usea.system.disk import write_atomically
from usea.task.goal import Goal


def draw(result: Result, goal: Goal, path: Path) -> None:
    succeeded = np.isfinite(result.history).reshape(result.nfev, goal.n_objectives).all(axis=1)
    feasible = result.table.get("feasible", succeeded)
    with plotting.styled():
        if goal.has_front:
            shown = front_plots.Shown(goal.names, goal.signs, result.fun, result.knee)
            figure = front_plots.pairs(shown, result.history[feasible])
        else:
            figure = plotting.progress(result.history, result.history_best, feasible)
        write_atomically(path, plotting.render(figure, path.suffix[1:].lower()))
