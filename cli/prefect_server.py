"""Prefect's server, in a process that stops when the one that started it is gone, however that went."""

import os
import runpy
import signal
import sys
from threading import Thread


def _stop_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)  # returns when the parent's end of the pipe closes
    signal.raise_signal(signal.SIGTERM)


if __name__ == "__main__":
    Thread(target=_stop_with_parent, daemon=True).start()
    runpy.run_module("prefect", run_name="__main__")
