"""Show a run's progress as a bar in the terminal, or as a line in a notebook."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from typing import Any

from usea.task.evaluation import Evaluation

from .run_state import RunState

Display = Callable[[Evaluation], None]
BAR_WIDTH = 30  # characters, in a notebook


@contextlib.contextmanager
def bar(state: RunState, budget: int) -> Iterator[Display]:
    def summary() -> str:
        return best_text(state) + (f" ({state.failures} failed)" if state.failures else "")

    if _in_a_notebook():
        from IPython.display import Pretty, display

        def line() -> Any:
            done = min(int(BAR_WIDTH * state.spent / budget), BAR_WIDTH)
            return Pretty(f"{'█' * done}{'░' * (BAR_WIDTH - done)} {state.spent:.4g}/{budget} {summary()}")

        handle = display(line(), display_id=True)
        yield lambda _: handle.update(line())
        return

    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns: list[Any] = [BarColumn(), MofNCompleteColumn(), TimeRemainingColumn(), "{task.description}"]
    with Progress(*columns, console=Console(stderr=True), speed_estimate_period=1e7, redirect_stdout=False) as shown:
        task = shown.add_task(summary(), total=budget, completed=int(state.spent))
        yield lambda _: shown.update(task, completed=state.spent, description=summary())


def _in_a_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return shell is not None and type(shell).__name__ != "TerminalInteractiveShell"


def best_text(state: RunState) -> str:
    recommendation = state.best()
    if recommendation is None:
        return ""
    best = recommendation.best
    if not state.task.goal.feasible(best.outputs):
        return "none feasible yet"
    return f"{len(best.rows)} on the front" if best.front else f"best {best.outputs[0]:.6g}"
