"""Show a run's progress: a bar in a terminal, or a line for each evaluation in a log."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

from usea.files.evaluation import Evaluation
from usea.shared.shell import say
from usea.shared.text import one_line

from .ledger import Ledger

Display = Callable[[Evaluation], None]
NOTE_LENGTH = 200


@contextlib.contextmanager
def bar(ledger: Ledger, budget: int) -> Iterator[Display]:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    def state() -> str:
        return _best(ledger) + (f" ({ledger.failures} failed)" if ledger.failures else "")

    columns: list[Any] = [BarColumn(), MofNCompleteColumn(), TimeRemainingColumn(), "{task.description}"]
    with Progress(*columns, console=Console(stderr=True), speed_estimate_period=1e7, redirect_stdout=False) as shown:
        task = shown.add_task(state(), total=budget, completed=len(ledger.counted))
        yield lambda _: shown.update(task, completed=len(ledger.counted), description=state())


@contextlib.contextmanager
def lines(ledger: Ledger, budget: int) -> Iterator[Display]:
    def show(item: Evaluation) -> None:
        outcome = item.outcome
        values = " ".join(f"{value:.6g}" for value in ledger.task.goal.values(outcome.outputs))
        value = f"f = {values}" if outcome.ok else f"failed: {one_line(outcome.note)[:NOTE_LENGTH]}"
        if outcome.ok and not ledger.task.goal.feasible(outcome.outputs):
            value += " (infeasible)"
        parts = [f"evaluation {item.number}", f"{outcome.seconds:.3g} s", value, _best(ledger)]
        say(f"[{len(ledger.counted)}/{budget}] {', '.join(filter(None, parts))}")

    yield show


def _best(ledger: Ledger) -> str:
    answer = ledger.best()
    if answer is None:
        return ""
    best = answer.best
    if not ledger.task.goal.feasible(best.outputs):
        return "none feasible yet"
    return f"{len(best.rows)} on the front" if best.front else f"best {best.outputs[0]:.6g}"
