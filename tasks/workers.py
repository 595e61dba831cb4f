"""Spreads segments, charts, back-tests and studies over this machine's cores, or over Dask."""

import logging
import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any, TypeVar

from runoff.errors import InputError
from runoff.processes import on_processes
from runoff.progress import counted
from runoff.settings.execution import ExecutionSettings
from runoff.spreading import Spread, on_worker

R = TypeVar("R")

_CONNECT_SECONDS = 30
_WORKER_SECONDS = 300


@contextmanager
def open_workers(settings: ExecutionSettings) -> Iterator[Spread]:
    """The cluster is reached when there is first work for it, so a run that only checks never starts one."""
    if not settings.dask_address and not settings.local_workers:
        with on_processes(settings.processes) as local:
            yield local
        return
    with ExitStack() as cleanup:
        runner = cleanup.enter_context(_runner(settings))
        connected = cache(lambda: _client(runner))

        def spread(function: Callable[..., R], calls: Sequence[tuple[Any, ...]], noun: str) -> list[R]:
            # Plain functions, not Prefect tasks: a task costs a quarter of a second on Dask, and would
            # need every worker to reach the Prefect server. Dask gives a dead worker's share to another.
            # Pickled here, since Dask would otherwise look through the records for futures and rebuild them.
            futures = [
                connected().submit(on_worker, pickle.dumps((function, arguments)), pure=False)
                for arguments in calls
            ]
            return [future.result() for future in counted(futures, noun)]

        yield spread


def _runner(settings: ExecutionSettings) -> Any:
    try:
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise InputError(
            '[execution] needs Dask. Install it from the checkout with: pip install ".[dask]"'
        ) from None
    if settings.dask_address:
        return DaskTaskRunner(address=settings.dask_address, client_kwargs={"timeout": _CONNECT_SECONDS})
    cluster = {
        "n_workers": settings.local_workers,
        "threads_per_worker": 1,
        "processes": True,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "silence_logs": logging.ERROR,
    }
    return DaskTaskRunner(cluster_kwargs=cluster)


def _client(runner: Any) -> Any:
    try:
        runner.client.wait_for_workers(1, timeout=_WORKER_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"The Dask cluster in [execution] cannot take work: {error}") from None
    return runner.client
