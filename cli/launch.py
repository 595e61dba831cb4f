"""Starts a flow, on Prefect or directly."""

import logging
from collections.abc import Sequence
from datetime import date
from pkgutil import resolve_name
from typing import Any

from runoff.cli.server import configure_prefect, find_server
from runoff.errors import BlockedError
from runoff.run import check_request
from runoff.workspace import Workspace

log = logging.getLogger("runoff")


def launch(name: str, workspace: Workspace, days: Sequence[date], direct: bool, **parameters: Any) -> str:
    """Run the flow `module:function`, and give the run's identifier, whether it completed or was blocked.

    `days` are the dates among its parameters that must be period ends.
    """
    check_request(workspace, *days)
    configure_prefect(workspace)
    if not direct and find_server(workspace) is None:
        log.info("Starting a temporary Prefect server (--direct does without one)")
    flow = resolve_name(f"runoff.flows.{name}")
    try:
        return str((flow.fn if direct else flow)(str(workspace.folder), **parameters))
    except BlockedError as blocked:
        return blocked.run_id
