"""Execute a plan: store each outcome as it arrives, under one progress bar."""

import collections
import contextlib
import datetime
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn, TimeRemainingColumn

from usea_experiments.planning.options import Options
from usea_experiments.planning.sources import Snapshot
from usea_experiments.storage import trace
from usea_experiments.storage.spec import Record, RunSpec
from usea_experiments.storage.store import Store

from . import backends
from .sandbox import Context, Failure

LOG_EVERY = 30  # seconds between progress lines when the output is not a terminal


@dataclass
class Results:
    records: list[Record] = field(default_factory=list)
    failures: list[tuple[RunSpec, str, Path]] = field(default_factory=list)
    notes: collections.Counter[tuple[str, str]] = field(default_factory=collections.Counter)  # runs with each


def execute(plan: Sequence[RunSpec], options: Options, snapshot: Snapshot, store: Store) -> Results:
    results = Results()
    if not plan:
        return results
    context = Context(uuid.uuid4().hex, snapshot, options.timeout)
    if options.backend["name"] == "dask":
        outcomes = backends.run_on_dask(plan, context, options.n_jobs, options.backend)
    else:
        outcomes = backends.run_locally(plan, context, options.n_jobs, store.lookup)
    with contextlib.closing(outcomes), _progress(len(plan)) as advance:
        for spec, outcome in outcomes:
            if isinstance(outcome, Failure):
                report = store.save_failure(spec, outcome.details or outcome.cause, outcome.partial)
                results.failures.append((spec, outcome.cause, report))
            else:
                store.save(spec, outcome)
                record, notes, _ = trace.read(outcome)
                results.records.append(record)
                results.notes.update((record.algorithm, note) for note in notes)
            advance(len(results.failures))
    return results


@contextlib.contextmanager
def _progress(total: int) -> Iterator[Callable[[int], None]]:
    console = Console(stderr=True)
    columns = [BarColumn(), MofNCompleteColumn(), "runs{task.description}", TimeElapsedColumn(), "elapsed,"]
    bar = Progress(
        *columns,  # type: ignore[arg-type]
        TimeRemainingColumn(),
        "left",
        console=console,
        refresh_per_second=2,
        speed_estimate_period=86_400,
    )
    task = bar.add_task("", total=total)
    logged = time.monotonic()

    def advance(failed: int) -> None:
        nonlocal logged
        bar.update(task, advance=1, description=f" ({failed} failed)" if failed else "")
        if not console.is_terminal and time.monotonic() - logged > LOG_EVERY:
            state = bar.tasks[0]
            logged = time.monotonic()
            left = datetime.timedelta(seconds=round(state.time_remaining or 0))
            console.out(f"{state.completed:.0f}/{total} runs{state.description}, {left} left", highlight=False)

    with bar:
        yield advance
