"""Where a plan runs: on this machine through joblib, or on a Dask cluster."""

import contextlib
import itertools
import warnings
from collections.abc import Callable, Generator, Sequence
from typing import Any

from usea.shared.checks import require
from usea.shared.errors import UserError
from usea_experiments.storage.spec import RunSpec

from . import clusters, sandbox
from .sandbox import Context, Failure

Outcome = tuple[RunSpec, bytes | Failure]
Lookup = Callable[[RunSpec], bytes | None]
DASK_WINDOW = 5000  # tasks that the scheduler knows of at a time


def run_locally(
    plan: Sequence[RunSpec], context: Context, n_jobs: int, lookup: Lookup
) -> Generator[Outcome, None, None]:
    from joblib import Parallel, delayed

    def one(spec: RunSpec) -> Outcome:
        return spec, lookup(spec) or sandbox.run(spec, context)

    pool = Parallel(min(n_jobs, len(plan)), backend="threading", return_as="generator_unordered", batch_size=1)
    outcomes = pool(delayed(one)(spec) for spec in plan)
    try:
        for outcome in outcomes:  # noqa: UP028 (the processes must end before the pool is closed)
            yield outcome
    finally:
        sandbox.close(context.token)
        with warnings.catch_warnings(action="ignore"):  # joblib warns of the tasks that an interrupt cancels
            outcomes.close()


def run_on_dask(
    plan: Sequence[RunSpec], context: Context, n_jobs: int, backend: dict[str, Any]
) -> Generator[Outcome, None, None]:
    """Traces come back as bytes and are stored here, so the workers need no shared disk."""
    with clusters.connect(backend, min(n_jobs, len(plan))) as (client, jobs):
        waiting = iter(plan)
        specs: dict[Any, RunSpec] = {}  # by future
        completed = require("distributed", "dask").as_completed(loop=client.loop)

        def submit(count: int) -> None:
            for spec in itertools.islice(waiting, count):
                future = client.submit(sandbox.run, spec, context, key=f"usea-{context.token}{spec.id}")
                specs[future] = spec
                completed.add(future)

        try:
            submit(DASK_WINDOW)
            with jobs.kept_up(give_up=lambda: client.cancel(list(specs))) if jobs else contextlib.nullcontext():
                for future in completed:
                    try:
                        outcome = future.result()
                    except Exception as error:
                        if jobs and jobs.error:
                            raise jobs.error from None
                        if client.status != "running" or future.cancelled():
                            message = f"lost the Dask scheduler ({error}); the same command resumes the sweep"
                            raise UserError(message) from None
                        outcome = Failure(f"Dask could not run it: {type(error).__name__}: {error}")
                    if jobs:
                        jobs.note_progress()
                    yield specs.pop(future), outcome
                    future.release()
                    submit(1)
        finally:
            with contextlib.suppress(Exception):  # the scheduler may be gone
                client.run(sandbox.close, context.token, on_error="ignore", callback_timeout=3)
