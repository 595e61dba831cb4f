"""A run ends with the process whose Prefect server it depends on.

Left behind, it would try that server for minutes while it held the workspace's locks.
"""

import os
from threading import Thread
from time import sleep

_VARIABLE = "RUNOFF_SERVER_OWNER"


def offer() -> None:
    """Called by the process that has the server, before it starts any run."""
    os.environ[_VARIABLE] = str(os.getpid())


def hold() -> None:
    """Called by a run. It does nothing under a server that Runoff did not start."""
    parent = os.getppid()
    if os.environ.get(_VARIABLE) == str(parent):
        Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        sleep(0.5)
    os._exit(1)  # as if it had been killed too, which the next run knows how to clear up
