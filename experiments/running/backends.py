"""Where a plan runs: on this machine through joblib, or on a Dask cluster."""

import contextlib
import itertools
import logging
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Any

from usea.shared.checks import require
from usea.shared.errors import UserError
from usea_experiments.planning.targets import instantiate
from usea_experiments.storage.spec import RunSpec

from . import sandbox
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
    distributed = require("distributed", "dask")
    with _client(backend, min(n_jobs, len(plan))) as client:
        waiting = iter(plan)
        specs = {}
        completed = distributed.as_completed(loop=client.loop)

        def submit(count: int) -> None:
            for spec in itertools.islice(waiting, count):
                future = client.submit(sandbox.run, spec, context, key=f"usea-{context.token}{spec.id}")
                specs[future.key] = spec
                completed.add(future)

        try:
            submit(DASK_WINDOW)
            for future in completed:
                try:
                    outcome = future.result()
                except Exception as error:
                    if client.status != "running" or future.cancelled():
                        raise UserError("lost the Dask scheduler; the same command resumes the sweep") from None
                    outcome = Failure(f"Dask could not run it: {type(error).__name__}: {error}")
                yield specs.pop(future.key), outcome
                future.release()
                submit(1)
        finally:
            with contextlib.suppress(Exception):  # the scheduler may be gone
                client.run(sandbox.close, context.token, on_error="ignore", callback_timeout=3)


def make_cluster(backend: dict[str, Any], n_jobs: int) -> Any:
    if backend["cluster"] is None:  # threads are enough: each only supervises a process
        options = {"n_workers": 1, "threads_per_worker": n_jobs, "processes": False, "dashboard_address": None}
        return require("distributed", "dask").LocalCluster(silence_logs=logging.ERROR, **options)
    require("dask_jobqueue", "dask")
    return instantiate(backend["cluster"])


@contextlib.contextmanager
def _client(backend: dict[str, Any], n_jobs: int) -> Iterator[Any]:
    with contextlib.ExitStack() as stack:
        try:
            target = backend["address"] or stack.enter_context(make_cluster(backend, n_jobs))
            if backend["cluster"] is not None:
                _scale(target, backend["jobs"])
            client = stack.enter_context(require("distributed", "dask").Client(target))
        except (OSError, RuntimeError, TypeError, ValueError) as error:
            what = f"reach the Dask scheduler at {backend['address']}" if backend["address"] else "start the cluster"
            raise UserError(f"cannot {what}: {error}") from None
        yield client


def _scale(cluster: Any, jobs: int) -> None:
    """Dask only logs a job that the batch system refuses, and then waits for ever. So await each one here."""
    unit = "jobs" if hasattr(cluster, "job_script") else "n"

    async def submit(count: int) -> None:
        cluster.scale(**{unit: count})
        await cluster

    logging.getLogger("tornado.application").disabled = True  # it would print the same error as a traceback
    for count in range(1, jobs + 1):
        accepted = set(cluster.worker_spec)
        try:
            cluster.sync(submit, count)
        except Exception as error:
            # Forget the refused job. Scaling down could cancel another, and closing asserts that all had started.
            for name in set(cluster.worker_spec) - accepted:
                del cluster.worker_spec[name]
                cluster.workers.pop(name, None)
            cluster._created.intersection_update(cluster.workers.values())
            if count == 1:
                raise
            cause = str(error).strip().splitlines()[-1]
            message = f"going on with {count - 1} of {jobs} batch jobs; the next was refused: {cause}"
            warnings.warn(message, stacklevel=1)
            return
    logging.getLogger("tornado.application").disabled = False
