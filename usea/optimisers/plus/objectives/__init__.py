"""The objectives of USEA+, one for each kind of goal. They alone tell the search what kind it has."""

from usea.models.base import Without
from usea.task.task import Task

from .base import Objective, Scalarisation
from .formula import FormulaObjective, SumOfSquares
from .hypervolume import Hypervolume

__all__ = ["Objective", "Scalarisation", "objective_of"]


def objective_of(task: Task, without: Without) -> Objective:
    if task.goal.has_front:
        return Hypervolume(task, without)
    if task.goal.is_fit:
        return SumOfSquares(task, without)
    if task.goal.formula:
        return FormulaObjective(task, without)
    return Objective(task, without)
