"""Finds a Prefect server, or starts one on loopback. Prefect reads its settings when it is imported."""

import logging
import os
import socket
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from time import monotonic, sleep

import httpx
from filelock import FileLock

from runoff.errors import InputError
from runoff.operation import lifeline
from runoff.workspace import Workspace

_START_SECONDS = 180

log = logging.getLogger("runoff")


def configure_prefect(workspace: Workspace) -> None:
    """The user's own environment prevails over these defaults."""
    defaults = {
        # Runoff says in one line why a run failed; Prefect's tracebacks go to its own log.
        "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
        "PREFECT_RUNNER_POLL_FREQUENCY": "2",
        "PREFECT_HOME": str(workspace.scratch / "prefect"),
    }
    workspace.make_scratch()
    for name, value in defaults.items():
        os.environ.setdefault(name, value)
    # A company's proxy cannot reach this machine's loopback.
    for name in ("NO_PROXY", "no_proxy"):
        if "127.0.0.1" not in (bypassed := os.environ.get(name, os.environ.get(name.swapcase(), ""))):
            os.environ[name] = f"{bypassed},127.0.0.1".lstrip(",")


def find_server(workspace: Workspace) -> str | None:
    """The API named by PREFECT_API_URL, or else the one that `runoff serve` is running for this workspace."""
    if address := os.environ.get("PREFECT_API_URL"):
        if not _answers(address, local=False):
            raise InputError(
                "The Prefect server at PREFECT_API_URL does not answer. Start it, or unset the variable."
            )
        return address
    noted = _address_file(workspace)
    if noted.is_file() and _answers(served := noted.read_text(), local=True):
        os.environ["PREFECT_API_URL"] = served
        return served
    return None


@contextmanager
def local_server(
    workspace: Workspace, port: int | None = None, meanwhile: Callable[[], None] = lambda: None
) -> Iterator[str]:
    """Run a server until the block ends, with PREFECT_API_URL set to it. `meanwhile` is done as it starts.

    Given a port (0 for any), it has its user interface and other commands can find it; else it is temporary.
    """
    lasting, port = port is not None, _free_port(port or 0)
    address, log_file = f"http://127.0.0.1:{port}/api", workspace.scratch / "server.log"
    os.environ["PREFECT_API_URL"] = address
    command = [sys.executable, "-m", "runoff.cli.prefect_server", "server", "start", "--host", "127.0.0.1"]
    command += ["--port", str(port), "--ui" if lasting else "--no-ui"]
    environment = os.environ | {
        "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
        "PREFECT_UI_STATIC_DIRECTORY": str(workspace.scratch / "prefect-ui"),
    }
    log.info(
        "Starting a Prefect server"
        if lasting
        else "Starting a temporary Prefect server (--direct does without)"
    )
    # Two servers that set up one Prefect database at the same time would both fail.
    starting = FileLock(Path(os.environ["PREFECT_HOME"]).expanduser() / "starting.lock")
    starting.acquire()
    with log_file.open("wb") as output:
        server = subprocess.Popen(
            command,
            env=environment,
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    try:
        meanwhile()
        deadline = monotonic() + _START_SECONDS
        while not _answers(address, local=True):
            if server.poll() is not None or monotonic() > deadline:
                raise RuntimeError(f"The Prefect server did not start. Its log is {log_file}.")
            sleep(0.25)
        starting.release()
        if lasting:
            _address_file(workspace).write_text(address)
            lifeline.offer()
        yield address
    finally:
        starting.release()
        del os.environ["PREFECT_API_URL"]
        if lasting:
            _address_file(workspace).unlink(missing_ok=True)
        try:
            server.communicate(timeout=15)  # closing its input tells it to stop
        except subprocess.TimeoutExpired:
            server.kill()


def _free_port(port: int) -> int:
    try:
        with socket.create_server(("127.0.0.1", port)) as probe:
            return int(probe.getsockname()[1])
    except (OSError, OverflowError):
        raise InputError(f"Port {port} is not free. Choose another with --port.") from None


def _address_file(workspace: Workspace) -> Path:
    return workspace.scratch / "server.url"


def _answers(address: str, local: bool) -> bool:
    """Any reply will do from the user's own server, which may want a key that Prefect's client supplies."""
    try:
        response = httpx.get(f"{address.rstrip('/')}/health", timeout=10)
    except (httpx.HTTPError, httpx.InvalidURL):
        return False
    return response.is_success or not local
