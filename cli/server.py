"""Finds a Prefect server, or starts one on loopback. Prefect reads its settings when it is imported."""

import logging
import os
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from time import monotonic, sleep

import httpx

from runoff.errors import InputError
from runoff.workspace import Workspace

_START_SECONDS = 180

log = logging.getLogger("runoff")


def configure_prefect(workspace: Workspace) -> None:
    """The user's own environment prevails over these defaults."""
    defaults = {
        # Runoff says in one line why a run failed; Prefect's tracebacks go to its own log.
        "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
        "PREFECT_SERVER_ALLOW_EPHEMERAL_MODE": "true",
        "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "120",
        "PREFECT_RUNNER_POLL_FREQUENCY": "2",
        "PREFECT_HOME": str(workspace.scratch / "prefect"),
    }
    workspace.make_scratch()
    for name, value in defaults.items():
        os.environ.setdefault(name, value)


def find_server(workspace: Workspace) -> str | None:
    """The API named by PREFECT_API_URL, or else the one that `runoff serve` is running for this workspace."""
    if address := os.environ.get("PREFECT_API_URL"):
        if not _answers(address, local=False):
            raise InputError(
                "The Prefect server at PREFECT_API_URL does not answer. Start it, or unset the variable."
            )
        return address
    noted = _address_file(workspace)
    if noted.is_file() and _answers(address := noted.read_text(), local=True):
        os.environ["PREFECT_API_URL"] = address
        return address
    return None


@contextmanager
def local_server(workspace: Workspace, port: int) -> Iterator[str]:
    """Run a server until the block ends, with PREFECT_API_URL set to it. Port 0 takes any that is free."""
    try:
        with socket.create_server(("127.0.0.1", port)) as probe:
            port = probe.getsockname()[1]
    except (OSError, OverflowError):
        raise InputError(f"Port {port} is not free. Choose another with --port.") from None
    address, log_file = f"http://127.0.0.1:{port}/api", workspace.scratch / "server.log"
    os.environ["PREFECT_API_URL"] = address
    command = [sys.executable, "-m", "prefect", "server", "start", "--host", "127.0.0.1", "--port", str(port)]
    environment = os.environ | {
        "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
        "PREFECT_UI_STATIC_DIRECTORY": str(workspace.scratch / "prefect-ui"),
    }
    log.info("Starting a Prefect server")
    with log_file.open("wb") as output:
        server = subprocess.Popen(
            command,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    try:
        deadline = monotonic() + _START_SECONDS
        while not _answers(address, local=True):
            if server.poll() is not None or monotonic() > deadline:
                raise RuntimeError(f"The Prefect server did not start. Its log is {log_file}.")
            sleep(0.25)
        _address_file(workspace).write_text(address)
        yield address
    finally:
        _address_file(workspace).unlink(missing_ok=True)
        server.terminate()
        try:
            server.wait(15)
        except subprocess.TimeoutExpired:
            server.kill()


def _address_file(workspace: Workspace) -> Path:
    return workspace.scratch / "server.url"


def _answers(address: str, local: bool) -> bool:
    """Any reply will do from the user's own server, which may want a key that Prefect's client supplies."""
    try:
        response = httpx.get(f"{address.rstrip('/')}/health", timeout=10, trust_env=not local)
    except (httpx.HTTPError, httpx.InvalidURL):
        return False
    return response.is_success or not local
