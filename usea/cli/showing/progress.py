"""Show a run's progress where there is no terminal: a line for each evaluation."""

import contextlib
from collections.abc import Iterator

from usea.console.shell import say
from usea.driving.progress import Display, best_text
from usea.driving.run_state import RunState
from usea.shared.text import one_line
from usea.task.evaluation import Evaluation

NOTE_LENGTH = 200


@contextlib.contextmanager
def lines(state: RunState, budget: int) -> Iterator[Display]:
    def show(item: Evaluation) -> None:
        outcome = item.outcome
        values = " ".join(f"{value:.6g}" for value in state.task.goal.values(outcome.outputs))
        value = f"f = {values}" if outcome.ok else f"failed: {one_line(outcome.note)[:NOTE_LENGTH]}"
        if outcome.ok and not state.task.goal.feasible(outcome.outputs):
            value += " (infeasible)"
        parts = [f"evaluation {item.number}", f"{outcome.seconds:.3g} s", value, best_text(state)]
        say(f"[{state.spent:.6g}/{budget}] {', '.join(filter(None, parts))}")

    yield show
