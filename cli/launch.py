"""Starts a flow, on Prefect or directly."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from importlib import import_module
from pkgutil import resolve_name
from typing import Any

from runoff.cli.server import configure_prefect, find_server, local_server
from runoff.errors import BlockedError
from runoff.run import check_request
from runoff.workspace import Workspace

_SLOW_IMPORTS = ("runoff.flows.valuation", "runoff.checks.expectations")


def launch(name: str, workspace: Workspace, days: Sequence[date], direct: bool, **parameters: Any) -> str:
    """Run the flow `module:function`, and give the run's identifier, whether it completed or was blocked.

    `days` are the dates among its parameters that must be period ends.
    """
    check_request(workspace, *days)
    with orchestration(workspace, direct):
        flow = resolve_name(f"runoff.flows.{name}")
        try:
            return str((flow.fn if direct else flow)(str(workspace.folder), **parameters))
        except BlockedError as blocked:
            return blocked.run_id


@contextmanager
def orchestration(workspace: Workspace, direct: bool) -> Iterator[None]:
    """Within the block there is a Prefect server, unless `direct`: a temporary one if no other is running."""
    configure_prefect(workspace)
    if direct or find_server(workspace):
        yield
        return
    # Temporary servers share the workspace's Prefect database, so they take turns.
    with workspace.locked("server"), local_server(workspace, meanwhile=_import_libraries):
        try:
            yield
        finally:
            send_logs_and_events()


def _import_libraries() -> None:
    for module in _SLOW_IMPORTS:
        import_module(module)


def send_logs_and_events() -> None:
    """Prefect would otherwise try at exit, when the server has gone."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all(timeout=10)
    EventsWorker.drain_all(timeout=10)
