"""Show a run's progress as a bar in the terminal."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

from usea.task.evaluation import Evaluation

from .run_state import RunState

Display = Callable[[Evaluation], None]


@contextlib.contextmanager
def bar(state: RunState, budget: int) -> Iterator[Display]:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    def summary() -> str:
        return best_text(state) + (f" ({state.failures} failed)" if state.failures else "")

    columns: list[Any] = [BarColumn(), MofNCompleteColumn(), TimeRemainingColumn(), "{task.description}"]
    with Progress(*columns, console=Console(stderr=True), speed_estimate_period=1e7, redirect_stdout=False) as shown:
        task = shown.add_task(summary(), total=budget, completed=int(state.spent))
        yield lambda _: shown.update(task, completed=state.spent, description=summary())


def best_text(state: RunState) -> str:
    recommendation = state.best()
    if recommendation is None:
        return ""
    best = recommendation.best
    if not state.task.goal.feasible(best.outputs):
        return "none feasible yet"
    return f"{len(best.rows)} on the front" if best.front else f"best {best.outputs[0]:.6g}"
