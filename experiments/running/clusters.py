"""Start a Dask cluster that no stranger can send code to, or connect to one that runs."""

import contextlib
import logging
import os
import pkgutil
import ssl
from collections.abc import Iterator
from typing import Any

from usea.shared.checks import require
from usea.shared.errors import UserError
from usea_experiments.planning.targets import instantiate

from .batch_jobs import BatchJobs

LOOPBACK = "127.0.0.1:0"  # Dask serves pages without a password, even when it is told to have no dashboard


@contextlib.contextmanager
def connect(backend: dict[str, Any], n_jobs: int) -> Iterator[tuple[Any, BatchJobs | None]]:
    """A client, and the batch jobs if they are ours to look after."""
    distributed = require("distributed", "dask")
    with contextlib.ExitStack() as stack:
        try:
            target = backend["address"] or stack.enter_context(make_cluster(backend, n_jobs))
            jobs = None if backend["cluster"] is None or backend["address"] else BatchJobs(target, backend["jobs"])
            client = stack.enter_context(distributed.Client(target))
        except (ImportError, OSError, RuntimeError, TypeError, ValueError) as error:
            what = f"reach the Dask scheduler at {backend['address']}" if backend["address"] else "start the cluster"
            raise UserError(f"cannot {what}: {error}") from None
        yield client, jobs


def make_cluster(backend: dict[str, Any], n_jobs: int) -> Any:
    if backend["cluster"] is None:
        return require("distributed", "dask").LocalCluster(
            n_workers=1,
            threads_per_worker=n_jobs,
            processes=False,  # threads are enough: each only supervises a process. They talk without a port
            dashboard_address=LOOPBACK,
            worker_dashboard_address=LOOPBACK,
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.ERROR,
        )
    settings = backend["cluster"]
    kind = pkgutil.resolve_name(settings["_target_"])
    is_batch = isinstance(kind, type) and issubclass(kind, require("dask_jobqueue", "dask").JobQueueCluster)
    return instantiate(_secured(settings, kind.job_cls.config_name) if is_batch else settings)


def _secured(settings: dict[str, Any], section: str) -> dict[str, Any]:
    """TLS with temporary credentials, and pages on loopback, wherever neither our config nor Dask's says otherwise."""
    import dask

    def given(key: str) -> Any:
        return settings.get(key) or dask.config.get(f"jobqueue.{section}.{key.replace('_', '-')}", None)

    security = settings.get("security", not str(settings.get("protocol")).startswith("tcp"))
    return settings | {
        "security": _temporary_credentials() if security is True else security or None,
        "shared_temp_directory": given("shared_temp_directory") or os.getcwd(),  # for the workers' credentials
        "scheduler_options": {"dashboard_address": LOOPBACK} | (given("scheduler_options") or {}),
        "worker_extra_args": ["--dashboard-address", LOOPBACK, *(given("worker_extra_args") or [])],
    }


def _temporary_credentials() -> Any:
    from distributed import Security

    class Credentials(Security):
        def _get_tls_context(self, tls: Any, purpose: Any) -> Any:
            """OpenSSL would answer a closed connection with an alert, and fail to send it.

            On Python 3.14 that one error then breaks every other connection of the thread. Dask's messages state
            their lengths, so one that is cut short still shows.
            """
            context = super()._get_tls_context(tls, purpose)
            context.options |= getattr(ssl, "OP_IGNORE_UNEXPECTED_EOF", 0)
            return context

    return Credentials.temporary()
