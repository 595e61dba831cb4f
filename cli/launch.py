"""Starts a flow, on Prefect or directly, and says how it ended."""

import logging
import os
from collections.abc import Sequence
from datetime import date
from pkgutil import resolve_name
from typing import Any

from runoff.errors import BlockedError, InputError
from runoff.run import check_request
from runoff.workspace import Workspace

log = logging.getLogger("runoff")


def configure_prefect(workspace: Workspace) -> None:
    """Defaults for Prefect, which reads them when it is imported. The user's own environment prevails."""
    defaults = {
        # Runoff says in one line why a run failed; Prefect's tracebacks go to its own log.
        "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
        "PREFECT_SERVER_ALLOW_EPHEMERAL_MODE": "true",
        "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "120",
        "PREFECT_HOME": str(workspace.scratch / "prefect"),
    }
    for name, value in defaults.items():
        os.environ.setdefault(name, value)


def launch(name: str, workspace: Workspace, days: Sequence[date], direct: bool, **parameters: Any) -> str:
    """Run the flow `module:function`, and give the run's identifier, whether it completed or was blocked.

    `days` are the dates among its parameters that must be period ends.
    """
    check_request(workspace, *days)
    configure_prefect(workspace)
    flow = resolve_name(f"runoff.flows.{name}")
    if not direct:
        _reach_prefect()
    try:
        return str((flow.fn if direct else flow)(str(workspace.folder), **parameters))
    except BlockedError as blocked:
        return blocked.run_id


def _reach_prefect() -> None:
    from prefect.client.orchestration import get_client
    from prefect.settings import get_current_settings

    if get_current_settings().api.url is None:
        log.info("Starting a temporary Prefect server (--direct does without one)")
        return
    with get_client(sync_client=True) as client:
        if client.api_healthcheck() is not None:
            raise InputError(
                "The Prefect server at PREFECT_API_URL does not answer. Start it, unset the variable, "
                "or pass --direct."
            )
